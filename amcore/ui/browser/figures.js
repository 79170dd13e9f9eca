// A menu on every chart that saves it as SVG, PNG or CSV. All of it is done here, and costs the server nothing.

import { element } from "./dom.js";

const CHART = "[data-testid=stVegaLiteChart]";
const [PLOT_WIDTH, LEAST_HEIGHT, MARGIN] = [760, 240, 20]; // of a saved figure, whatever the window's size
const SLIDE_WIDTH = 1920; // of a PNG
const [FONT, TEXT_COLOUR] = ["Arial, Helvetica, 'Liberation Sans', sans-serif", "#111"];
const NARROWER = 0.92; // that font is on every computer, but runs wider than the one that the chart was laid out in

export function offerFigures() {
  const offer = () => {
    for (const chart of document.querySelectorAll(CHART)) {
      if (!chart.parentNode.querySelector(":scope > .figure-menu")) chart.parentNode.append(figureMenu());
    }
  };
  new MutationObserver(offer).observe(document.body, { childList: true, subtree: true });
  document.addEventListener("click", ({ target }) => {
    for (const each of document.querySelectorAll(".figure-menu[open]")) each.open = each.contains(target);
  });
  offer();
}

function figureMenu() {
  const made = element("details", { className: "figure-menu" });
  const item = (label, ending, make) => {
    const onclick = async (event) => {
      event.stopPropagation();
      made.open = false;
      const figure = figureOf(made.parentNode.querySelector(CHART));
      const href = URL.createObjectURL(await make(figure));
      element("a", { href, download: `${figure.name}.${ending}` }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    };
    return element("button", { onclick }, label);
  };
  const items = [item("PNG for a slide", "png", asPng), item("SVG", "svg", asSvg), item("Data (CSV)", "csv", asCsv)];
  made.append(element("summary", { title: "Save this chart", ariaLabel: "Save this chart" }), element("div", {}, ...items));
  made.onkeydown = ({ key }) => {
    if (key === "Escape") (made.open = false), made.firstChild.focus();
  };
  return made;
}

// A chart's description begins with its title, and then says how to read it.
function figureOf(chart) {
  const view = chart.querySelector("svg .role-frame > g").__data__.context.dataflow; // Vega's own
  const [, title, reading] = chart.getAttribute("aria-label").match(/^(.*?)(?:\. (?![^“]*”)(.*))?$/s);
  const live = chart.closest("[class*=st-key-live-]")?.className.match(/st-key-live-(\S+)/)[1];
  const frame = document.body.value;
  const when = live && (document.querySelector(`.st-key-${live}-heading .past .note`)?.textContent || frame.clock);
  const [heading, about] = [when ? `${title}, ${when}` : title, document.body.dataset.about ?? ""];
  const name = `${heading} ${about.split(". Money")[0]}`.toLowerCase().match(/[\p{L}\p{N}]+/gu).join("-").slice(0, 100);
  const saved = view.signal("saved"); // see `tabled` in charts/base.py
  const notes = [[reading, saved.note].filter(Boolean).join(" "), about].filter(Boolean);
  return { chart, view, heading, notes, name, saved, rows: live ? (frame[live] ?? []) : view.data("source") };
}

// Data

// Text that a spreadsheet would run as a formula gets a leading apostrophe, as in files/export.py.
function csvCell(value) {
  if (typeof value !== "string") return typeof value === "number" ? String(Number(value.toPrecision(10))) : (value ?? "");
  const text = /^('*[-=+@]|[\t\r])/.test(value) ? `'${value}` : value;
  return /[",;\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function asCsv({ rows, saved: { kinds, columns } }) {
  const records = rows.filter(({ kind }) => kind in kinds).map((row) => ({ ...row, kind: kinds[row.kind] }));
  const all = [...(new Set(records.map(({ kind }) => kind)).size > 1 ? [["kind", "What"]] : []), ...columns];
  const used = all.filter(([name]) => !records.length || records.some((row) => row[name] != null));
  const lines = [used.map(([, heading]) => heading), ...records.map((row) => used.map(([name]) => row[name]))];
  return new Blob(["\ufeff", ...lines.map((cells) => `${cells.map(csvCell).join(",")}\n`)], { type: "text/csv" }); // Excel needs that mark
}

// Pictures

function svgNode(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

// The chart is laid out at the figure's size, copied, and put back before the browser paints.
async function plotOf({ chart, view }) {
  const svg = chart.querySelector("svg.marks");
  const [width, height] = ["width", "height"].map((name) => Number(svg.getAttribute(name)));
  await view.width(PLOT_WIDTH).height(Math.max(height, LEAST_HEIGHT)).resize().runAsync();
  const plot = svg.cloneNode(true);
  await view.width(width).height(height).resize().runAsync();
  for (const name of ["style", "class"]) plot.removeAttribute(name); // the theme's background
  for (const node of plot.querySelectorAll("*")) {
    if (node.hasAttribute("font-family")) {
      node.setAttribute("font-family", FONT);
      node.setAttribute("font-size", (NARROWER * parseFloat(node.getAttribute("font-size"))).toFixed(1));
    }
    if (node.parentNode.matches(".role-axis-grid")) node.setAttribute("stroke", "#e0e2e6");
    for (const paint of ["fill", "stroke"]) if (node.getAttribute(paint) === "currentColor") node.setAttribute(paint, TEXT_COLOUR);
  }
  return plot;
}

function textWidth(text, size, weight = 400) {
  const pen = (textWidth.pen ??= element("canvas").getContext("2d"));
  pen.font = `${weight} ${size}px ${FONT}`;
  return pen.measureText(text).width;
}

function wrapped(text, size, weight) {
  const lines = [];
  for (const word of text.split(" ")) {
    if (lines.length && textWidth(`${lines.at(-1)} ${word}`, size, weight) <= PLOT_WIDTH) lines.push(`${lines.pop()} ${word}`);
    else lines.push(word);
  }
  return lines;
}

// Lines whose names stand beside the chart on the page get a legend of their own.
function legendOf({ rows, saved }, top) {
  const series = new Map(saved.unnamed ? rows.filter((row) => row.kind in saved.kinds).map((row) => [row.name, row]) : []);
  let [x, y] = [0, top];
  const nodes = [...series].flatMap(([name, { colour, kind }]) => {
    const width = 44 + textWidth(name, 13);
    if (x && x + width > PLOT_WIDTH) [x, y] = [0, y + 18];
    const [left, look] = [MARGIN + x, { stroke: colour, "stroke-width": 2.5, "stroke-dasharray": kind === "dashed" ? "6 4" : "none" }];
    x += width;
    return [svgNode("path", { d: `M${left},${y + 11}h26`, ...look }), svgNode("text", { x: left + 30, y: y + 15, "font-size": 13 }, name)];
  });
  return { nodes, bottom: nodes.length ? y + 20 : top };
}

async function asSvg(figure) {
  const [plot, texts] = [await plotOf(figure), []];
  let y = MARGIN / 2;
  for (const [text, size, weight] of [[figure.heading, 18, 700], ...figure.notes.map((note) => [note, 13, 400])]) {
    for (const line of wrapped(text, size, weight)) {
      texts.push(svgNode("text", { x: MARGIN, y: (y += 1.35 * size), "font-size": size, "font-weight": weight }, line));
    }
  }
  const legend = legendOf(figure, y + 4);
  const [width, height] = [PLOT_WIDTH + 2 * MARGIN, Math.ceil(legend.bottom + 10 + Number(plot.getAttribute("height")) + MARGIN / 2)];
  const svg = svgNode(
    "svg",
    { width, height, viewBox: `0 0 ${width} ${height}` },
    svgNode("title", {}, figure.heading),
    svgNode("rect", { width, height, fill: "#fff" }),
    svgNode("g", { "font-family": FONT, fill: TEXT_COLOUR }, ...texts, ...legend.nodes),
    svgNode("g", { transform: `translate(${MARGIN},${legend.bottom + 10})` }, ...plot.children),
  );
  const text = new XMLSerializer().serializeToString(svg).replace(/[\0-\b\v\f\x0e-\x1f\ufffe\uffff]/g, "\ufffd"); // not in XML
  return new Blob([text], { type: "image/svg+xml" });
}

async function asPng(figure) {
  const image = element("img", { src: URL.createObjectURL(await asSvg(figure)) });
  await image.decode();
  const canvas = element("canvas", { width: SLIDE_WIDTH, height: Math.round((SLIDE_WIDTH * image.height) / image.width) });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return new Promise((resolve) => canvas.toBlob(resolve));
}
