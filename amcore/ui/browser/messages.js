// Messages from an element to its fragment on the server, one at a time and only while the server is idle.
//
// Streamlit runs only one fragment for messages that are sent together. And a message that arrives just as a run ends
// makes it drop the rest of that run's output.

const app = () => document.querySelector("[data-testid=stApp]");
export const isIdle = () => app().dataset.testScriptState === "notRunning";

// Call `handler` whenever this attribute of Streamlit's root changes.
export function watchApp(attribute, handler) {
  new MutationObserver(() => handler(app().getAttribute(attribute))).observe(app(), { attributeFilter: [attribute] });
}

export const messages = {
  queued: new Map(), // each element's latest
  sender: null, // whose reply is awaited

  start() {
    watchApp("data-test-script-state", () => this.sendNext());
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
      if (!element.isConnected || !element.isCurrent) continue;
      this.sender = element;
      element.send({ ...message, id: Math.random() });
    }
  },
};
