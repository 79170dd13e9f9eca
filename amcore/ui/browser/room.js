// The class game. A shared server may restart at any time, so the browsers keep all that it needs to go on.
// ui/room/ is the server's side.

import { address } from "./address.js";
import { element, ServerElement, Stored } from "./dom.js";
import { messages } from "./messages.js";

const KEPT_FOR = 2 * 24 * 3600 * 1000; // ms, which is longer than any room lasts

const secret = () => [...crypto.getRandomValues(new Uint8Array(16))].map((byte) => byte.toString(16).padStart(2, "0")).join("");

function ofRoom(kind, code) {
  Stored.forget("localStorage", ({ until }) => until < Date.now());
  const stored = new Stored("localStorage", `${kind} ${code.trim().toUpperCase()}`);
  return Object.assign(stored, { lasting: { until: Date.now() + KEPT_FOR } });
}

// A student's token, nickname, round and moves. Each tab has its own moves, and the server brings them together.
export class Seat {
  constructor(room) {
    [this.room, this.stored] = [room, ofRoom("seat", room)];
    this.keep({ token: secret(), moves: "", ...this.stored.read(), ...this.stored.lasting });
  }

  keep(changes) {
    this.stored.write((this.held = { ...this.held, ...changes }));
  }
}

// The lecturer's side: it shows the way in and the counts, and keeps the room's key and its backup.
export class Projector extends ServerElement {
  connect() {
    this.code = address.params.room;
    // The lecturer's link has the key. The server's first reply takes it out of the address bar.
    const linked = address.opening.room === this.code && address.opening.key;
    this.held = this.code ? { ...ofRoom("room", this.code).read(), ...(linked && { key: linked }) } : { key: secret() };
    const copy = element("button", { onclick: () => this.copyLink(copy) }, "Copy the lecturer's link");
    this.parts = {
      qr: element("img", { alt: "QR code of the link", hidden: true }),
      link: element("p", { className: "address" }),
      counts: element("p", { className: "counts", role: "status" }),
      copy: element("div", { className: "control button", hidden: true }, copy),
    };
    const { qr, link, counts, copy: copying } = this.parts;
    const isLocal = ["localhost", "127.0.0.1"].includes(location.hostname);
    const warning = "Only this computer can open that link. For a class, open the app at its network address first.";
    this.append(qr, element("div", {}, link, element("p", { className: "local", hidden: !isLocal }, warning), counts, copying));
  }

  get isCurrent() {
    return address.isAnswered(this.data);
  }

  receive() {
    messages.done(this);
    clearTimeout(this.timeout);
    if (!this.isCurrent) return;
    if (address.params.room !== this.code) return this.connectedCallback(); // the page is now for another room
    if (!this.held.key) return void address.open({ changes: { projector: null } }, true); // a student's browser
    const { code, backup, version, answered, problem, poll } = this.data;
    if (code) {
      const stored = ofRoom("room", (this.code = code));
      if (backup) stored.write(Object.assign(this.held, { backup, version }, stored.lasting));
      address.move({ room: code });
    }
    this.draw();
    // Only a server that lacks the room is sent the backup.
    const page = `${location.origin}${address.root.replace("/~/+/", "/")}${address.page}`; // as outside Cloud's frame
    const message = { request: address.request, key: this.held.key, page, version: this.held.version };
    const post = () => messages.post(this, code ? message : { ...message, backup: this.held.backup ?? "" });
    if (!problem) this.timeout = setTimeout(post, code && answered ? 1000 * poll : 0);
  }

  draw() {
    const [{ code, round, revealed, joined, finished, problem }, { qr, link, counts, copy }] = [this.data, this.parts];
    if (this.data.link) [qr.src, link.textContent] = [this.data.qr, this.data.link.replace(/^https?:\/\//, "")];
    [qr.hidden, copy.hidden] = [!code || !qr.src, !code];
    counts.textContent = problem ?? (code ? `Round ${round}: ${joined} joined, ${finished} finished` : "Opening the room…");
    this.className = problem ? "refused" : revealed ? "revealed" : "";
  }

  async copyLink(button) {
    const params = { ...address.params, key: this.held.key };
    const text = `${location.origin}${address.href({ page: address.page, params }).replace("/~/+/", "/")}`;
    try {
      await navigator.clipboard.writeText(text);
    } catch {
      // There is no clipboard on a plain http address.
      document.addEventListener("copy", (event) => (event.clipboardData.setData("text/plain", text), event.preventDefault()), { once: true });
      if (!document.execCommand("copy")) return void (button.textContent = "This browser refuses to copy");
    }
    button.textContent = "Copied. Keep it to yourself";
  }
}
