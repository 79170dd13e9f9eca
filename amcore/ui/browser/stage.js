// What the player and the game share: each puts one frame at a time on show.
//
// The frame on show is `document.body.value`, and the event `frame-NAME` says that the view NAME has changed. Charts
// bind a Vega parameter to that. The body is used because it exists before any chart does.

import { address } from "./address.js";
import { ServerElement } from "./dom.js";

export class Stage extends ServerElement {
  connect() {
    Object.assign(this, { shown: {}, timers: {} });
    // Vega writes its parameter back, which must not undo a later step.
    Object.defineProperty(document.body, "value", { get: () => this.shown, set() {}, configurable: true });
  }

  disconnectedCallback() {
    super.disconnectedCallback();
    if (document.body.value === this.shown) delete document.body.value;
  }

  // Whether its data is that of the address. Until then nothing is drawn or fetched.
  get isCurrent() {
    return address.isAnswered(this.data);
  }

  show(frame) {
    const changed = Object.keys({ ...this.shown, ...frame }).filter((name) => frame[name] !== this.shown[name]);
    this.shown = frame;
    for (const name of changed) document.body.dispatchEvent(new Event(`frame-${name}`));
  }

  after(name, delay, action) {
    clearTimeout(this.timers[name]);
    this.timers[name] = setTimeout(() => this.isConnected && action(), delay);
  }
}
