// Reruns its fragment after a while. Streamlit's `run_every` also fires on the way to another page, and blanks it.

import { address } from "./address.js";
import { ServerElement } from "./dom.js";
import { messages } from "./messages.js";

export class Timer extends ServerElement {
  get isCurrent() {
    return address.isAnswered(this.data);
  }

  receive() {
    messages.done(this);
    clearTimeout(this.timeout);
    this.timeout = setTimeout(() => messages.post(this, {}), 1000 * this.data.seconds);
  }
}
