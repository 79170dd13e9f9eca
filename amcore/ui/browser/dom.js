// What the custom elements share.

import { messages } from "./messages.js";

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// place.js gives it `data` from the server, and `send` for a message back. A subclass has `connect` and `receive`.
export class ServerElement extends HTMLElement {
  connectedCallback() {
    this.listeners = new AbortController();
    this.replaceChildren();
    this.connect();
    this.receive();
  }

  disconnectedCallback() {
    this.listeners.abort();
    messages.done(this);
  }

  connect() {}

  // For as long as the element is on the page.
  listen(target, type, handler, capture = false) {
    target.addEventListener(type, handler, { capture, signal: this.listeners.signal });
  }
}
