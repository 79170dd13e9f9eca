// Messages from an element to its fragment on the server, one at a time and only while the server is idle.
//
// Streamlit runs only one fragment for messages that are sent together. And a message that arrives just as a run ends
// makes it drop the rest of that run's output.

export const MOUNTING = 1000; // ms that a reply's element may need to appear once its run has ended
const STARTING = 8000; // ms that a crowded server may need to begin a run

const app = () => document.querySelector("[data-testid=stApp]");
export const isIdle = () => app().dataset.testScriptState === "notRunning";
export const isCutOff = () => Boolean(app()) && app().dataset.testConnectionState !== "CONNECTED";

// Call `handler` whenever this attribute of Streamlit's root changes.
export function watchApp(attribute, handler) {
  new MutationObserver(() => handler(app().getAttribute(attribute))).observe(app(), { attributeFilter: [attribute] });
}

export const messages = {
  queued: new Map(), // each element's latest
  sender: null, // whose reply is awaited
  sent: null, // the latest message, and its element

  start() {
    watchApp("data-test-script-state", () => (this.insist(MOUNTING), this.sendNext()));
  },

  // If the server stays idle so long without a reply, Streamlit has dropped the message. An element that is drawn late
  // can take its data for a reply, and so let a second message go out along with the first.
  insist(patience) {
    clearTimeout(this.check);
    const { sent } = this;
    const again = () => sent === this.sent && sent.element === this.sender && this.send(sent.element, sent.message);
    if (sent && isIdle()) this.check = setTimeout(again, patience);
  },

  // It is dropped if the element goes or falls behind the address meanwhile, since new data then follows anyway.
  post(element, message) {
    this.queued.set(element, message);
    this.sendNext();
  },

  // `element` has new data, or has gone. Without one, the whole page is being drawn, which answers everyone.
  done(element = this.sender) {
    this.queued.delete(element);
    if (element === this.sender) this.sender = null;
    this.sendNext();
  },

  sendNext() {
    for (const [element, message] of this.queued) {
      if (this.sender || !isIdle()) return;
      this.queued.delete(element);
      if (element.isConnected && element.isCurrent) this.send(element, message);
    }
  },

  send(element, message) {
    [this.sender, this.sent] = [element, { element, message }];
    element.send({ ...message, id: Math.random() });
    this.insist(STARTING);
  },
};
