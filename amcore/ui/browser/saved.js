// A saved file's page: its heading, and the nodes of the view at the address. saving/nodes.py makes them.

import { element, toast, unpacked } from "./dom.js";
import { offerFigures } from "./figures.js";
import { followMarks } from "./marks.js";
import { address } from "./saved-address.js";
import { SavedChart, SavedControls, SavedPlayer, SavedTable } from "./saved-elements.js";
import { holdStill } from "./steady.js";
import { Note, PlayerText } from "./text.js";

const ELEMENTS = { controls: SavedControls, player: SavedPlayer, text: PlayerText, note: Note, chart: SavedChart, table: SavedTable };

// Elements that stay are kept, and with them the focus, the scrolling and the charts that are drawn.
function patch(parent, numbers) {
  const spare = [...parent.children].filter((child) => child.identity);
  const children = numbers.map((number) => {
    const node = address.file.nodes[number];
    const identity = String([node.box, node.key, node.place?.tag, "html" in node]);
    const at = spare.findIndex((child) => child.identity === identity);
    return drawNode(at < 0 ? Object.assign(boxFor(node), { identity }) : spare.splice(at, 1)[0], node);
  });
  for (const child of spare) child.remove();
  const first = parent.localName === "details" ? 1 : 0; // its summary stays
  children.forEach((child, i) => parent.children[first + i] === child || parent.insertBefore(child, parent.children[first + i]));
}

function boxFor({ box: kind, key, fold, border }) {
  const made = fold ? element("details", {}, element("summary", {}, fold)) : element("div");
  made.className = [kind, key && `st-key-${key}`, border && "bordered"].filter(Boolean).join(" ");
  made.dataset.testid = kind;
  return made;
}

function drawNode(made, node) {
  const { width = "", height, style = {}, children, html, place } = node;
  if (made.node !== node) {
    [made.dataset.width, made.style.cssText] = [width, ""];
    const size = { width: width.endsWith("px") ? width : null, height };
    for (const [name, value] of Object.entries({ ...size, ...style })) if (value) made.style.setProperty(name, value);
    if (html) made.innerHTML = html; // our own Markdown, in which every name is escaped
  }
  if (children) patch(made, children);
  if (place && (made.node !== node || ["am-player", "am-controls"].includes(place.tag))) {
    hand(made, place.tag === "am-player" ? { ...place, reel: address.viewAt().reel } : place);
  }
  return Object.assign(made, { node });
}

// As place.js does in the live app.
function hand(parent, data) {
  const present = parent.firstChild;
  if (present) Object.assign(present, { data }).receive();
  else parent.append(Object.assign(document.createElement(data.tag), { data }));
}

function wayThrough(steps, index) {
  const items = steps.map(({ title }, step) => ({ label: `${step + 1}. ${title}`, to: { step } }));
  return [
    { kind: "button", label: "←", help: "Previous step", to: { step: index - 1 }, disabled: !index },
    { kind: "menu", label: `Step ${index + 1} of ${steps.length}`, items, width: "auto" },
    { kind: "button", label: "Next step →", to: { step: index + 1 }, disabled: index + 1 === steps.length },
  ];
}

function elsewhere({ app, name }) {
  const why = element("p", {}, `This step is on the page ${name}, which needs the live app.`);
  const link = element("a", { href: address.href(), target: "_blank" }, "Open it in the live app ↗");
  const path = ["Ask your lecturer for the app's address, and add this to it: ", element("code", {}, address.href())];
  return element("div", { className: "elsewhere bordered" }, why, element("p", {}, ...(app ? [link] : path)));
}

async function openFile() {
  const file = await unpacked(document.getElementById("steps").textContent);
  const [title, about, note, page] = ["h1", "small", "div", "div"].map((tag) => element(tag));
  const steps = element("div", { className: "st-key-lesson-steps" });
  const live = element("a", { className: "live", target: "_blank" }, "Open in the live app ↗");
  const bar = element("div", { className: "bar" }, title, file.title && steps, about, live);
  let shown;

  function show() {
    const [{ step, index }, view] = [address, address.viewAt()];
    if (step !== shown) {
      page.replaceChildren(view ? "" : elsewhere(step));
      document.querySelector("[data-testid=stMain]").scrollTo(0, 0);
      [title.textContent, about.textContent] = [file.title || `Print or Wait: ${step.name}`, step.about];
      [shown, document.body.dataset.about, live.hidden] = [step, step.about, !step.app || !view];
      note.hidden = !step.title && !step.note;
      hand(note, { tag: "am-note", title: step.title, text: step.note });
      hand(steps, { tag: "am-controls", controls: wayThrough(file.steps, index) });
    }
    document.getElementById("page-style").textContent = file.nodes[view?.style ?? file.style];
    if (view) patch(page, [view.root]);
    live.href = address.href();
  }

  address.start(file);
  address.addEventListener("view", show);
  address.addEventListener("move", () => (live.href = address.href()));
  address.addEventListener("missing", () => toast("This file does not hold that view. The live app can show it."));
  for (const [name, kind] of Object.entries(ELEMENTS)) customElements.define(`am-${name}`, kind);
  followMarks();
  holdStill();
  offerFigures();
  document.getElementById("opening").replaceWith(element("header", { className: "st-key-top" }, bar, note), page);
  show();
}

openFile();
