// The clock. It shows the frame at the address's position, and fetches the frames around it.

import { address } from "./address.js";
import { element } from "./dom.js";
import { Frames, nearest, range } from "./frames.js";
import { isCutOff, messages } from "./messages.js";
import { Stage } from "./stage.js";

const SOON = 150; // ms until the next question, while frames are wanted of a run that is still growing
const SPEEDS = { Slow: 1600, Normal: 700, Fast: 200 }; // ms a step
const SLIDER_STEPS = 1000; // on a logarithmic slider
const CUT_OFF = "The server cannot be reached, and this step had not been fetched. It comes as soon as the server is back.";
const TYPING = "input:not([type=checkbox]), textarea, canvas, [role=tab], [role=menu], [role=listbox]";

export class Player extends Stage {
  connect() {
    super.connect();
    Object.assign(this, { frames: new Frames(), pick: "", playing: false, unpacking: 0, pressed: [] });
    this.latest = { touring: false, stride: 1 }; // the latest move; Play and the slider tour
    this.className = "player";
    this.buildControls();
    this.listen(document, "keydown", (event) => this.onKey(event), true);
    this.listen(document, "click", (event) => this.onClick(event), true);
    this.listen(address, "change", () => this.draw());
    this.listen(address, "connection", () => this.draw());
  }

  // Where the address names none, the server's choice stands. Before the server has made it, there is no position.
  get position() {
    const { option, start, last, page, opensAtEnd } = this.data;
    const named = /^\d+$/.test(address.params[option]) ? Number(address.params[option]) : undefined;
    if (this.isCurrent) return Math.min(named ?? (opensAtEnd ? last : start), last);
    return page === address.page ? named : undefined;
  }

  // The server

  async receive() {
    const { reel, frames, pick, error } = this.data;
    if (reel !== this.frames.reel) [this.frames, this.pick] = [new Frames(reel), ""];
    messages.done(this);
    this.problem = error;
    this.unpacking++;
    try {
      if (frames) await this.frames.add(frames, pick);
    } catch (error) {
      this.problem = String(error);
    }
    this.unpacking--;
    if (this.isConnected) this.draw();
  }

  fetch() {
    const { known, last, again, reel, poll, block } = this.data;
    const frame = this.frames.get(this.position, this.pick);
    const want = this.frames.missing(this.data, this.position, this.latest);
    this.dataset.loading = Boolean(want || !frame || known < last || again);
    if (messages.sender === this || this.unpacking) return;
    const ask = (delay, message) => this.after("poll", delay, () => messages.post(this, { at: this.position, ...message, reel }));
    if (this.pick && !frame) ask(0, { want: [this.position], pick: this.pick });
    else if (want) ask(known < last && frame ? SOON : 0, { want });
    else if (this.position > known) ask(0, { want: range(this.position, this.position + block - 1) });
    else if (this.pressed.length) ask(0, { at: known + 1 }); // a jump, whose stop is not known yet
    else if (this.playing && this.position === known) ask(0, { at: known + 1, want: range(known + 1, known + block) });
    else if (known < last || again) ask(1000 * poll, {});
    else clearTimeout(this.timers.poll);
  }

  // What is on show

  draw() {
    if (this.pressNext()) return;
    const position = this.position;
    if (position !== this.drawnAt) [this.drawnAt, this.pick, this.playing] = [position, "", false]; // as by Back
    const frame = this.isCurrent && this.frames.get(position, this.pick);
    this.drawControls();
    this.toggleAttribute("data-behind", !frame || this.pressed.length > 0);
    if (frame) {
      this.dataset.position = position;
      this.show(frame);
    }
    if (this.problem) this.dataset.loading = false;
    else if (!this.isCurrent) this.dataset.loading = true;
    else if (address.params[this.data.option] > position) this.go(position); // steps past the end of a reel to come
    else this.fetch();
  }

  go(wanted) {
    const { last, option, also, opensAtEnd } = this.data;
    const position = Math.max(0, Math.min(wanted, this.isCurrent ? last : Infinity));
    if (position === last) this.playing = false;
    [this.drawnAt, this.pick, this.remark.textContent] = [position, "", ""];
    const atTheEnd = opensAtEnd && this.isCurrent && position === last;
    if (position !== this.position || address.params[option] > position) {
      address.move({ ...also, [option]: atTheEnd ? null : String(position) });
    }
    this.draw();
  }

  // What the visitor does

  // It is kept until it can be carried out, unless the visitor asks for another view first.
  press({ key }) {
    this.pressed.push({ key, request: address.request });
    this.draw();
  }

  // A plain step needs only a position. A jump needs the new reel, as far as its stop. Returns whether it has drawn.
  pressNext() {
    this.pressed = this.pressed.filter(({ request }) => request === address.request);
    const [{ buttons, known, last }, position] = [this.data, this.position];
    const button = buttons.find(({ key }) => key === this.pressed[0]?.key);
    if (!button || position === undefined) return false;
    const { by, stops } = button;
    const found = stops && (by > 0 ? stops.find((at) => at > position) : stops.findLast((at) => at < position));
    const unknown = known < last && (by > 0 ? found === undefined : position > known);
    if (stops && (!this.isCurrent || unknown)) return false;
    this.pressed.shift();
    [this.playing, this.latest] = [false, { touring: false, stride: Math.abs(by), backwards: by < 0 }];
    if (stops) this.jump(button, found);
    else this.go(position + by);
    return true;
  }

  jump({ by, stops, missing }, found) {
    this.go(found ?? (missing ? (stops[0] ?? this.position) : by > 0 ? this.data.last : this.position));
    if (missing && !stops.length) this.say(missing);
    else if (missing && stops.length === 1 && found === undefined) this.say("This is the only one in this run.");
  }

  say(text) {
    this.remark.textContent = text;
    this.after("remark", 8000, () => (this.remark.textContent = ""));
  }

  togglePlay() {
    if (!this.isCurrent && !this.playing) return;
    this.latest.touring = this.playing = !this.playing;
    if (this.playing && this.getBoundingClientRect().top > innerHeight / 3) {
      this.scrollIntoView({ behavior: "smooth" }); // what it drives lies below
    }
    const restart = this.playing && this.position === this.data.last;
    this.go(restart ? 0 : this.position);
    this.after("tick", restart ? SPEEDS[this.speed.value] : 0, () => this.tick());
  }

  tick() {
    if (!this.playing) return;
    const { tour, pauses } = this.data;
    const next = tour.length ? tour.find((at) => at > this.position) : this.position + 1;
    if (!this.isCurrent || !this.frames.get(next)) return this.after("tick", 50, () => this.tick());
    if (pauses.includes(next)) this.playing = false;
    this.go(next);
    // A tour gathers speed, since its first steps need the most thought.
    const haste = tour.length ? Math.min(Math.sqrt(tour.indexOf(next) + 1), 8) : 1;
    this.after("tick", SPEEDS[this.speed.value] / haste, () => this.tick());
  }

  onKey(event) {
    const key = { ArrowLeft: "previous", ArrowRight: "next" }[event.key];
    const typing = event.target !== this.slider && event.target.closest?.(TYPING);
    const button = this.data.buttons.find((button) => button.key === key);
    if (!button || typing || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    this.press(button);
  }

  onClick(event) {
    const row = event.target.__data__?.datum; // Vega keeps each mark's row on its element
    if (!row?.pick || !row.live || !this.isCurrent) return;
    [this.playing, this.pick] = [false, row.pick === this.pick ? "" : row.pick];
    this.draw();
  }

  // The controls

  buildControls() {
    const { buttons, unit } = this.data;
    const button = (key, label, title, onclick) =>
      element("span", { className: `st-key-${key}` }, element("button", { title, onclick }, label));
    const moves = buttons.map(({ key, label, help }, i) => button(key, label, help, () => this.press(this.data.buttons[i])));
    const play = button("play", "", "", () => this.togglePlay());
    this.playButton = play.firstChild;
    // It is as wide as its longest label from the start, or the other buttons would move.
    this.playButton.style.width = `${Math.max(5.4, 2.2 + 0.42 * this.data.replay.length)}rem`;
    const speeds = Object.keys(SPEEDS).map((name) => element("option", { selected: name === "Normal" }, name));
    this.speed = element("select", { ariaLabel: "Speed" }, ...speeds);
    this.slider = element("input", { type: "range", min: 0, ariaLabel: unit, oninput: () => this.scrub() });
    this.readout = element("span", { className: "readout" });
    this.remark = element("div", { className: "remark", role: "status" });
    const reload = element("button", { onclick: () => location.reload() }, "Reload the page");
    this.alert = element("div", { className: "problem", role: "alert", hidden: true }, element("span"), reload);
    const scrubber = element("span", { className: "scrubber" }, this.slider, this.readout);
    const extras = element("span", { className: "extras", hidden: true }, ...moves.filter((_, i) => buttons[i].extra), this.speed);
    const more = button("more", "More", "More buttons, and the speed", () => {
      more.firstChild.ariaExpanded = String(!(extras.hidden = !extras.hidden));
    });
    more.firstChild.ariaExpanded = "false";
    const front = [play, ...moves.filter((_, i) => !buttons[i].extra), scrubber, more, extras];
    this.append(...(buttons.length ? front : [scrubber]), this.remark, this.alert);
  }

  // A tour starts at 0, and its next stop is the unit of the logarithmic scale.
  toSlider(position) {
    const { tour, last } = this.data;
    return tour.length ? (SLIDER_STEPS * Math.log1p(position / tour[1])) / Math.log1p(last / tour[1]) : position;
  }

  scrub() {
    if (!this.isCurrent) return;
    const { tour } = this.data;
    const [value, places] = [Number(this.slider.value), tour.map((at) => this.toSlider(at))];
    [this.playing, this.latest.touring, this.pressed] = [false, true, []];
    this.go(tour.length ? tour[places.indexOf(nearest(places, value))] : value);
  }

  drawControls() {
    const [{ known, last, replay, unit }, position] = [this.data, this.position];
    const isStuck = isCutOff() && !this.frames.get(position);
    this.alert.hidden = !this.problem && !isStuck;
    this.alert.lastChild.hidden = isStuck; // a reload would lose the frames that it has
    if (isStuck) this.alert.firstChild.textContent = CUT_OFF;
    if (this.problem) this.alert.firstChild.textContent = `The player cannot draw this view. ${this.problem}.`;
    this.playButton.ariaDisabled = this.slider.ariaDisabled = String(!this.isCurrent);
    this.playButton.textContent = this.playing ? "Pause" : position === last ? replay : "Play";
    this.playButton.className = this.playing ? "playing" : "";
    if (!this.isCurrent) return;
    this.slider.max = Math.round(this.toSlider(last));
    this.slider.value = this.toSlider(position);
    this.slider.style.setProperty("--at", `${(100 * this.slider.value) / this.slider.max}%`);
    this.slider.style.setProperty("--known", `${(100 * known) / last}%`);
    const clock = this.frames.get(position)?.clock ?? (isCutOff() ? "no connection" : "loading…");
    this.slider.ariaValueText = clock;
    this.readout.textContent = known < last ? `${clock} · ${Math.floor((100 * known) / last)}% ready` : clock;
    this.slider.title = known < last ? "The rest of the run is still being worked out" : unit;
  }
}
