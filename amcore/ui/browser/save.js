// The button that saves the view as one file. It asks saving/button.py until that has it ready.

import { address } from "./address.js";
import { element, ServerElement, toast } from "./dom.js";
import { messages } from "./messages.js";

const LABEL = "Save as a file";
const HELP = "One HTML file of this view, which steps and plays without a server or a network";
const CHANGED = "The view changed before its file was ready, so nothing was saved.";
const FILE = ".st-key-unseen-file button"; // Streamlit's own download button, which is hidden

export class Save extends ServerElement {
  connect() {
    this.button = element("button", { title: HELP, onclick: ({ detail }) => detail > 1 || this.toggle() }, LABEL);
    this.append(this.button);
  }

  disconnectedCallback() {
    super.disconnectedCallback();
    if (this.wanted) this.end(CHANGED);
  }

  get isCurrent() {
    return address.isAnswered(this.data);
  }

  toggle() {
    this.wanted = this.wanted ? null : { params: address.params, request: address.request };
    this.ask(0);
  }

  // A new view ends the wish, since the server knows only the present one.
  receive() {
    const { error, ready, progress = 0, poll = 0 } = this.data;
    messages.done(this);
    if (this.wanted && this.wanted.request !== address.request) this.end(CHANGED);
    else if (this.wanted && error) this.end(`${error}.`);
    else if (this.wanted && ready) this.download();
    else this.ask(1000 * poll, progress);
  }

  ask(delay, progress = 0) {
    clearTimeout(this.timer);
    this.button.textContent = this.wanted ? `Saving… ${Math.floor(100 * progress)}%` : LABEL;
    if (!this.wanted) return;
    const message = { ...this.wanted, run: this.data.run, app: location.origin + address.root };
    this.timer = setTimeout(() => messages.post(this, message), delay);
  }

  download() {
    clearTimeout(this.timer);
    const file = document.querySelector(FILE);
    if (!file) return void (this.timer = setTimeout(() => this.isConnected && this.receive(), 50));
    file.click();
    this.end("");
  }

  end(problem) {
    this.wanted = null;
    if (problem) toast(problem);
    this.ask();
  }
}
