// The address in a saved file, which takes the place of address.js. It picks one of the views that the file holds.
//
// The step and what the reader has changed stand after the #, so that a reload, Back and a link to a step all work.

import { changed, Route } from "./route.js";

const SETTLED = 300; // ms after the player's last move; browsers limit how often the address bar may change

class SavedAddress extends Route {
  request = 0;

  // See saving/document.py for `file`.
  start(file) {
    this.file = file;
    this.read();
    addEventListener("popstate", () => (this.read(), this.announce()));
  }

  read() {
    const { "lesson-step": number, ...own } = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
    this.enter(this.file.steps[number - 1] ? number - 1 : 0);
    const params = changed(this.params, Object.fromEntries(Object.entries(own).map(([name, text]) => [name, text || null])));
    if (this.viewAt(params)) this.params = params;
  }

  enter(index) {
    this.step = this.file.steps[index];
    Object.assign(this, { index, page: this.step.page, params: this.step.params });
  }

  viewAt(params = this.params) {
    const { views, usual } = this.step;
    return views.find(({ when }) => Object.entries(when).every(([name, text]) => (params[name] ?? usual[name]) === text));
  }

  // Whether the file holds the view that a control leads to.
  holds(where) {
    if ("step" in where) return true;
    const { page, params } = this.target(where);
    const isFollowed = Object.keys(where.changes ?? {}).every((name) => name in this.step.usual);
    return page === this.page && !where.keep && isFollowed && Boolean(this.viewAt(params));
  }

  // Besides a control's usual target, `where` may name a `step` of the lesson.
  open(where) {
    if (!this.holds(where)) return this.dispatchEvent(new Event("missing"));
    this.write("replaceState");
    if ("step" in where) this.enter(where.step);
    else this.params = this.target(where).params;
    this.write("pushState");
    this.announce();
  }

  move(changes) {
    this.params = changed(this.params, changes);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.write("replaceState"), SETTLED);
    this.dispatchEvent(new Event("move"));
  }

  announce() {
    this.request++;
    this.dispatchEvent(new Event("view"));
    this.dispatchEvent(new Event("change"));
  }

  write(how) {
    const names = Object.keys({ ...this.step.params, ...this.params });
    const own = names.filter((name) => this.params[name] !== this.step.params[name]).map((name) => [name, this.params[name] ?? ""]);
    try {
      history[how]({}, "", `#${new URLSearchParams([["lesson-step", this.index + 1], ...own])}`);
    } catch {
      // A course site may show the file in a frame that has no address of its own.
    }
  }

  // The same view in the live app. Where its address is not known, that is only the path, short enough to type.
  href() {
    const params = changed(this.params, { orders: null, "study-file": null, ...(this.step.app ? {} : { title: null, note: null }) });
    return `${this.step.app || "/"}${this.page}?${new URLSearchParams(Object.entries(params).filter(([, text]) => text))}`;
  }

  isAnswered() {
    return true;
  }
}

export const address = new SavedAddress();
