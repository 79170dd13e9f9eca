// The elements of a saved file: the app's own player and controls, fed from the file, and charts drawn without Streamlit.

import { Controls } from "./controls.js";
import { element, ServerElement, unpacked } from "./dom.js";
import { nearest } from "./frames.js";
import { Player } from "./player.js";
import { address } from "./saved-address.js";
import { build } from "./text.js";

// As Streamlit's theme has them
const LOOK = {
  font: '"Source Sans", sans-serif',
  background: "transparent",
  view: { stroke: "transparent" },
  axis: { ticks: false, domain: false, gridColor: "#8c939d40", titleFontWeight: 400, labelOverlap: true, labelSeparation: 4 },
  legend: { padding: 8, columnPadding: 8, rowPadding: 4 },
};

// It unpacks the whole reel, beginning where the reader is. A long search is kept only in part, and it skips the gaps.
export class SavedPlayer extends Player {
  get reel() {
    return address.file.reels[this.data.reel];
  }

  get position() {
    const [wanted, { kept }] = [super.position, this.reel];
    return kept.includes(wanted) ? wanted : nearest(kept, wanted);
  }

  go(wanted) {
    const { kept } = this.reel;
    const found = wanted < this.position ? kept.findLast((at) => at <= wanted) : kept.find((at) => at >= wanted);
    super.go(found ?? wanted);
    if (found !== undefined && found !== wanted) this.say("This file holds only some of the later steps, and skips the others.");
  }

  async fetch() {
    const [{ kept, blocks, block }, { frames }] = [this.reel, this];
    frames.left ??= blocks.map((_, i) => i);
    this.dataset.loading = Boolean(frames.left.length || frames.busy);
    if (frames.busy || !frames.left.length) return;
    const next = nearest(frames.left, Math.floor(kept.indexOf(this.position) / block));
    [frames.left, frames.busy] = [frames.left.filter((i) => i !== next), true];
    await frames.add(blocks[next], "");
    frames.busy = false;
    if (this.isConnected) this.draw();
  }

  onClick(event) {
    if (this.frames.get(this.position)?.picks) super.onClick(event); // without them, only the engine can answer
  }
}

// Only the controls, and the choices, whose views the file holds.
export class SavedControls extends Controls {
  offered(specs) {
    const holds = (spec, value) => address.holds({ changes: { [spec.name]: value } });
    return specs.flatMap((spec) => {
      if (spec.kind === "note" || spec.items) return [spec];
      if (spec.to) return spec.kind === "button" && address.holds(spec.to) ? [spec] : [];
      if (!(spec.name in address.step.usual)) return [];
      return [spec.choices ? { ...spec, choices: spec.choices.filter(([value]) => holds(spec, value)) } : spec];
    });
  }
}

export class SavedTable extends ServerElement {
  receive() {
    this.className = "player-text";
    this.replaceChildren(build(this.data.text));
  }
}

// Each module of Vega imports others by name. Here they are blobs, so each name is replaced by its blob's address.
async function loadVega() {
  const blobs = new Map();
  for (const [name, text] of await unpacked(document.getElementById("vega").textContent)) {
    const linked = text.replace(/(from|import)"\.\/([\w.-]+\.js)"/g, (_, word, other) => `${word}"${blobs.get(other)}"`);
    blobs.set(name, URL.createObjectURL(new Blob([linked], { type: "text/javascript" })));
  }
  const exported = await import([...blobs.values()].at(-1));
  return Object.values(exported).find((each) => each?.vegaLite).default; // the names of its exports are minified
}

const vegaEmbed = loadVega();

export class SavedChart extends ServerElement {
  connect() {
    this.sizes = new ResizeObserver(() => this.receive());
    this.sizes.observe(this);
  }

  disconnectedCallback() {
    super.disconnectedCallback();
    this.sizes.disconnect();
    this.drawn = this.drawn?.then((chart) => chart?.finalize());
  }

  // One drawing at a time. A chart that is folded away, or far down the page, waits until it has a size.
  receive() {
    this.drawn = Promise.resolve(this.drawn).then((chart) => this.draw(chart));
  }

  async draw(chart) {
    const [{ data, clientWidth: width, clientHeight: height }, embed] = [this, await vegaEmbed];
    if (!this.isConnected || !width || !height) return chart;
    if (chart?.data === data) {
      if (String(chart.size) !== String([width, height])) await chart.view.width(width).height(height).resize().runAsync();
      return Object.assign(chart, { size: [width, height] });
    }
    const { config, ...spec } = structuredClone(address.file.nodes[data.spec]);
    if (data.rows !== null) spec.data = { name: "source", values: structuredClone(address.file.nodes[data.rows]) };
    const place = element("div");
    place.dataset.testid = "stVegaLiteChart";
    chart?.finalize();
    this.replaceChildren(place);
    const theme = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    const options = { config: LOOK, actions: false, defaultStyle: false, renderer: "svg", tooltip: { theme } };
    const made = await embed(place, { ...spec, config, width, height, description: data.alt }, options);
    return { ...made, data, size: [width, height] };
  }
}
