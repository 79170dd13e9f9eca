// The address owns the view: the page, every option and the player's position.
//
// A control changes it at once, and then asks the server to draw it. Each request holds the whole address, so it does
// not matter if Streamlit skips or merges some. A reply names its request, and only one to the latest counts.
// shell/address.py is the server's side.

import { ServerElement, Stored } from "./dom.js";
import { isIdle, messages, MOUNTING, watchApp } from "./messages.js";
import { changed, Route } from "./route.js";

const STREAMLITS_OWN = ["embed", "embed_options"]; // parameters that the server never sees
// Browsers refuse more than 100 changes of the address bar in ten seconds. Steps may use up a part of that.
const BAR = { period: 10_000, steps: 30, retry: 300 };

const lastVisit = new Stored("sessionStorage", "visit"); // this tab's: see shell/returning.py

const inBar = () => location.pathname + location.search;
const same = (a, b) => Object.keys({ ...a, ...b }).every((name) => a[name] === b[name]);

class Address extends Route {
  request = ""; // the id of the latest; the first, which Streamlit makes, has none
  heard = 0; // how many of the server's own changes it has taken over
  written = []; // when the address bar was changed lately

  start(pages) {
    this.pages = pages;
    this.read();
    this.asked = this.agreed = this.opening = this.params;
    this.visit = lastVisit.read();
    // Streamlit would put back the page of an older reply.
    this.pushState = history.pushState.bind(history);
    history.pushState = () => {};
    addEventListener("popstate", () => this.followBar());
    // Streamlit drops what is sent while the connection is down.
    watchApp("data-test-connection-state", (state) => (state === "CONNECTED" ? this.ask() : this.dispatchEvent(new Event("connection"))));
    watchApp("data-test-script-state", () => this.insist());
  }

  // An idle server must have left the answer to the latest request on the page. But a late message from the page that
  // was left makes Streamlit clear the new one. Then it asks once more.
  insist() {
    clearTimeout(this.check);
    this.check = setTimeout(() => {
      const isShown = [...document.querySelectorAll("am-reply")].some(({ data }) => this.isAnswered(data));
      if (isShown || !isIdle() || this.insisted) return;
      this.insisted = true;
      this.askAgain();
    }, MOUNTING);
  }

  askAgain() {
    if (this.request) this.send();
    else this.ask();
  }

  // Whether Back or Forward has changed the address bar, which it then takes over. Another listener may draw a reply
  // before ours hears of that, so `write` asks too.
  followBar() {
    if (inBar() === this.seen) return false;
    this.newEntry = false;
    this.read();
    this.ask();
    return true;
  }

  read() {
    this.seen = inBar();
    const segments = location.pathname.replace(/\/$/, "").split("/");
    this.page = this.pages.includes(segments.at(-1)) ? segments.pop() : "";
    this.root = `${segments.join("/")}/`;
    const entries = [...new URLSearchParams(location.search)];
    this.embedding = entries.filter(([name]) => STREAMLITS_OWN.includes(name));
    this.params = Object.fromEntries(entries.filter(([name]) => ![...STREAMLITS_OWN, "request"].includes(name)));
  }

  href({ page, params } = this) {
    const query = String(new URLSearchParams([...Object.entries(params), ...this.embedding]));
    return `${this.root}${page}${query && `?${query}`}`;
  }

  // Go there, with an entry in the browser's history unless it is to `replace` the present one.
  open(where, replace = false) {
    const [left, before, target] = [this.href(), this.params, this.target(where)];
    const isEdit = target.page === this.page;
    if (this.retry) this.write(); // the entry that is left should hold its last position
    Object.assign(this, target);
    this.newEntry ||= !replace && this.href() !== left;
    this.ask(isEdit ? before : undefined);
  }

  // A step of the player. The server need not know.
  move(changes) {
    this.params = changed(this.params, changes);
    this.written = this.written.filter((time) => time > performance.now() - BAR.period);
    if (this.written.length < BAR.steps) this.write();
    else this.writeSoon();
    this.dispatchEvent(new Event("move"));
  }

  // If the server refuses the new address, it goes back to `before`.
  ask(before) {
    this.request = Math.random().toString(36).slice(2);
    this.insisted = false;
    this.asked = this.agreed = this.params;
    this.note = JSON.stringify({ id: this.request, heard: this.heard, before, ...this.visit });
    document.body.dataset.waiting = "reply";
    this.send();
    this.dispatchEvent(new Event("change"));
  }

  send() {
    this.unsent = true;
    messages.sender = this;
    this.write();
  }

  // Streamlit reruns a page with the address bar's query when the history changes. So that is how a request is sent.
  write() {
    this.retry = clearTimeout(this.retry);
    if (this.followBar()) return;
    if (this.unsent) {
      const request = this.href({ page: this.page, params: { ...this.asked, request: this.note } });
      if (!this.show(request, this.newEntry)) return this.writeSoon();
      this.unsent = this.newEntry = false;
      dispatchEvent(new PopStateEvent("popstate"));
    }
    if (!this.show(this.href())) return this.writeSoon();
    // On Community Cloud the app runs in a frame, whose host owns the address bar.
    if (parent !== window) {
      parent.postMessage({ stCommVersion: 1, type: "SET_QUERY_PARAM", queryParams: location.search }, "*");
    }
  }

  writeSoon() {
    this.retry ??= setTimeout(() => this.write(), BAR.retry);
  }

  // Whether the address bar now shows it.
  show(href, newEntry) {
    try {
      if (inBar() === href) return true;
      this.written.push(performance.now());
      if (newEntry) this.pushState({}, "", href);
      else history.replaceState({}, "", href);
    } catch {
      // Safari and Firefox throw at their limit, while Chromium ignores the call.
    }
    this.seen = inBar();
    return this.seen === href;
  }

  // Whether an element's data was drawn for the latest request.
  isAnswered({ request, page }) {
    return request === this.request && page === this.page;
  }

  // The server replies as it begins a page and as it ends it, with the parameters that it has drawn.
  hear(reply) {
    if (!this.isAnswered(reply) || (!this.request && !same(reply.asked, this.asked))) {
      // The latest request is probably on its way, but Streamlit may have dropped it for this one.
      if (!reply.last) this.askAgain();
      return;
    }
    if (reply.leads) return this.open(reply.leads, true);
    // A page's first load names no earlier visit. That matters if it held something, or if newcomers have to wait.
    if (!this.request && this.visit.visit && this.visit.visit !== reply.visit && (this.visit.held || !reply.visit)) return this.ask();
    if (reply.visit) lastVisit.write((this.visit = { visit: reply.visit, held: reply.held }));
    if (!reply.last) messages.done();
    this.insisted = false;
    const [mine, theirs] = [this.params, reply.params];
    const moved = Object.keys({ ...mine, ...this.agreed }).filter((name) => mine[name] !== this.agreed[name]);
    this.params = changed(theirs, Object.fromEntries(moved.map((name) => [name, mine[name]])));
    [this.agreed, this.heard] = [theirs, reply.updates];
    if (reply.last) delete document.body.dataset.waiting;
    else if (document.body.dataset.waiting) document.body.dataset.waiting = "page";
    this.write();
    this.dispatchEvent(new Event("change"));
  }
}

export const address = new Address();

export class Reply extends ServerElement {
  connect() {
    // A request carries none of Streamlit's own widgets. One that was just used is sent again, in case they are merged.
    const use = ({ target }) => (this.widgetUsed ||= target !== document.body && !target.closest?.("am-controls, am-player"));
    for (const type of ["pointerup", "keyup"]) this.listen(document, type, use, true);
    this.listen(address, "change", () => {
      if (!this.widgetUsed || this.data.last || this.data.page !== address.page || address.isAnswered(this.data)) return;
      this.widgetUsed = false;
      this.send({ after: address.request });
    });
  }

  receive() {
    document.body.dataset.about = this.data.about; // for a saved chart's heading
    address.hear(this.data);
  }
}
