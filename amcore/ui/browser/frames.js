// The frames of one reel that the browser has, and which to ask for next. player/reel.py packs them.

import { unpacked } from "./dom.js";

const SHORT_REEL = 12; // blocks; a reel up to this long is fetched whole

export const range = (from, to) => Array.from({ length: Math.max(to - from + 1, 0) }, (_, i) => from + i);
export const nearest = (list, to) => list.reduce((a, b) => (Math.abs(b - to) < Math.abs(a - to) ? b : a));

let serial = 0; // numbers the rows, so that a chart keeps the marks of those that stay

export class Frames {
  #frames = new Map(); // by "position|pick"

  constructor(reel) {
    this.reel = reel;
  }

  async add(packed, pick) {
    const [pool, deltas] = await unpacked(packed);
    for (const row of pool) row.serial = serial++;
    const filled = (view) => {
      if (view?.constructor !== Object) return view;
      if (view.rows) return view.rows.map((index) => pool[index]);
      return Object.fromEntries(Object.entries(view).map(([name, each]) => [name, filled(each)]));
    };
    let frame = {};
    for (const [position, changes] of deltas) {
      frame = { ...frame, ...filled(changes) };
      if (!this.#frames.has(`${position}|${pick}`)) this.#frames.set(`${position}|${pick}`, frame);
    }
  }

  // `pick` is the mark that was clicked.
  get(position, pick = "") {
    const plain = this.#frames.get(`${position}|`);
    if (!plain || !pick) return plain;
    return plain.picks ? { ...plain, ...plain.picks[pick] } : this.#frames.get(`${position}|${pick}`);
  }

  // The most urgent block of positions that is missing. `latest` is the visitor's latest move.
  missing(data, position, latest) {
    const lacking = (positions) => positions.filter((at) => at <= data.known && !this.get(at));
    const worthHaving = data.sparing && !latest.touring ? ahead(data, position, latest, lacking) : blocks(data, position, latest);
    return [...worthHaving, [position]].map(lacking).find((positions) => positions.length);
  }
}

// On a crowded server: one block in the direction of the latest move, once half of the last one is used up.
function ahead({ block }, position, { stride, backwards }, lacking) {
  if (backwards === undefined) return []; // no move yet
  const positions = range(0, block - 1).map((i) => position + i * (backwards ? -stride : stride)).filter((at) => at >= 0);
  return lacking(positions.slice(0, block / 2)).length ? [positions] : [];
}

// The blocks of positions that are worth having, the most urgent first.
function blocks({ block, last, tour }, position, { touring, stride, backwards }) {
  const around = (length, index, reach) =>
    [0, ...range(1, reach).flatMap((step) => [step, -step])]
      .map((offset) => (Math.floor(index / block) + offset) * block)
      .map((start) => range(Math.max(start, 0), Math.min(start + block, length) - 1));
  if (!tour.length) return around(last + 1, position, last < SHORT_REEL * block ? SHORT_REEL : 2);
  const stops = (index, reach) => around(tour.length, index, reach).map((indices) => indices.map((i) => tour[i]));
  if (touring) return stops(tour.indexOf(nearest(tour, position)), SHORT_REEL);
  // Off the tour, the visitor will most likely go on by the same stride.
  const offset = position % stride;
  const strides = around(Math.floor((last - offset) / stride) + 1, Math.floor(position / stride), 1);
  return [...strides.slice(0, backwards === false ? 2 : 3).map((indices) => indices.map((i) => i * stride + offset)), ...stops(0, 0)];
}
