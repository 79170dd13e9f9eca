// One text that follows the player. See player/text.py for the format, and player.js for the feed.

import { element, ServerElement } from "./dom.js";

export function build(text) {
  if (typeof text === "string") return text;
  const [tag, className, colour, ...children] = text;
  const made = element(tag, { className }, ...children.map(build));
  made.style.background = colour;
  if (className === "scroll") made.tabIndex = 0; // so that a keyboard can scroll it
  return made;
}

export class PlayerText extends ServerElement {
  connect() {
    this.className = "player-text";
    this.listen(document.body, `frame-${this.data.key}`, () => this.receive());
  }

  receive() {
    const { key } = this.data;
    this.replaceChildren(build(document.body.value?.[key] ?? ""));
    this.closest(`.st-key-${key}`).toggleAttribute("data-past", Boolean(this.querySelector(".past")));
  }
}

// The title and the note above a view. See shell/notes.py.
export class Note extends ServerElement {
  receive() {
    const { title, text } = this.data;
    this.replaceChildren(title && element("b", {}, title), " ", text);
  }
}
