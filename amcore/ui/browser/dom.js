// What the custom elements share.

import { messages } from "./messages.js";

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// A message at the foot of the window, which outlasts a change of page.
export function toast(text, ms = 10_000) {
  document.querySelector("body > .toast")?.remove();
  const shown = document.body.appendChild(element("div", { className: "toast", role: "alert" }, text));
  setTimeout(() => shown.remove(), ms);
}

// JSON that the server has deflated and put into base 64.
export function unpacked(text) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length).map((_, i) => letters.charCodeAt(i));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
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

// One object in the browser's storage. Where that is refused or full, the page goes on without.
export class Stored {
  static PREFIX = "print-or-wait ";

  constructor(storage, name) {
    [this.storage, this.name] = [storage, Stored.PREFIX + name];
  }

  read() {
    return quietly(() => JSON.parse(window[this.storage].getItem(this.name))) ?? {};
  }

  write(value) {
    quietly(() => window[this.storage].setItem(this.name, JSON.stringify(value)));
  }

  static forget(storage, isOld) {
    quietly(() => {
      for (const [name, text] of Object.entries(window[storage])) {
        if (name.startsWith(Stored.PREFIX) && isOld(JSON.parse(text))) window[storage].removeItem(name);
      }
    });
  }
}

function quietly(action) {
  try {
    return action();
  } catch {
    return undefined;
  }
}
