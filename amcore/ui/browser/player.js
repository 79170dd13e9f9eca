// The clock. It keeps the frames that the server has drawn, and shows one of them.
//
// The frame on show is `document.body.value`, and the event `frame-NAME` says that the view NAME has changed. Charts
// bind a Vega parameter to that. The body is used because it exists before any chart does.

const REST = 800; // ms without a move, after which the server hears of the position
const POLL = 600; // ms between questions about a run that is still growing
const RESEND = 3000; // ms without an answer, after which a message counts as lost
const SPEEDS = { Slow: 1600, Normal: 700, Fast: 200 }; // ms a step
const SLIDER_STEPS = 1000; // on a logarithmic slider
const SHORT_REEL = 12; // blocks; a reel up to this long is fetched whole
const TYPING = "input:not([type=checkbox]), textarea, select, canvas, [role=tab], [role=menu], [role=listbox]";
const LINK = "a[data-testid=stPageLink-NavLink]";

const range = (from, to) => Array.from({ length: Math.max(to - from + 1, 0) }, (_, i) => from + i);
const nearest = (list, to) => list.reduce((a, b) => (Math.abs(b - to) < Math.abs(a - to) ? b : a));

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

let serial = 0;

async function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const [pool, deltas] = await new Response(stream).json();
  for (const row of pool) row.serial = serial++;
  const filled = (view) => {
    if (view?.constructor !== Object) return view;
    if (view.rows) return view.rows.map((index) => pool[index]);
    return Object.fromEntries(Object.entries(view).map(([name, each]) => [name, filled(each)]));
  };
  return deltas.map(([position, changes]) => [position, filled(changes)]);
}

class Player {
  frames = new Map(); // by "position|pick"
  shown = {};
  pick = "";
  playing = false;
  touring = false; // the latest move was by Play or the slider
  stride = 1; // of the latest step
  backwards = true;
  timers = {};
  listeners = new AbortController();

  constructor(parent) {
    this.path = location.pathname;
    this.root = parent.appendChild(element("div", { className: "player" }));
    // Vega writes its parameter back, which must not undo a later step.
    Object.defineProperty(document.body, "value", { get: () => this.shown, set() {}, configurable: true });
    const on = (type, handler) =>
      document.addEventListener(type, handler.bind(this), { capture: true, signal: this.listeners.signal });
    on("keydown", this.onKey);
    on("click", this.onClick);
    on("pointerover", (event) => event.target.closest?.(LINK) && !this.playing && this.refreshLinks());
    // A widget is about to rerun the page, which should then know the position.
    on("pointerdown", (event) => !this.root.contains(event.target) && this.report());
    addEventListener("popstate", () => this.onHistory(), { signal: this.listeners.signal });
  }

  close() {
    this.closed = true;
    this.listeners.abort();
    Object.values(this.timers).forEach(clearTimeout);
    if (document.body.value === this.shown) delete document.body.value;
  }

  after(name, delay, action) {
    clearTimeout(this.timers[name]);
    if (!this.closed) this.timers[name] = setTimeout(action, delay);
  }

  // What the server says

  async receive(data, send) {
    const old = this.data ?? {};
    Object.assign(this, { data, send });
    if (!this.slider) this.buildControls();
    if (data.reel !== old.reel) [this.frames, this.pick] = [new Map(), ""];
    if (data.cue !== old.cue) {
      this.position = this.reported = this.linked = data.position;
      clearTimeout(this.timers.url);
      [this.playing, this.pick] = [false, ""];
    }
    const frames = this.frames;
    let frame = {};
    for (const [position, changes] of data.frames ? await unpack(data.frames) : []) {
      frame = { ...frame, ...changes };
      if (!frames.has(`${position}|${data.pick}`)) frames.set(`${position}|${data.pick}`, frame);
    }
    if (this.closed) return;
    if (this.asked && data.answered === this.asked.id) {
      if (this.asked.leaving) this.linked = this.asked.position;
      if (this.asked.position !== undefined) this.reported = this.asked.position;
      this.asked = null;
      if (this.reported !== this.position) this.writeUrl();
    }
    this.show();
    if (this.link && this.linksAreRight()) this.after("link", 0, () => this.followLink());
    this.fetch();
  }

  // What the server is asked. One message is under way at a time, but a position does not wait its turn.

  ask(message) {
    const { cue, reel } = this.data;
    const { position, leaving } = this.asked?.cue === cue ? this.asked : {}; // the new message replaces that one
    this.asked = { position, leaving, ...message, cue, reel, id: Math.random() };
    this.send("message", this.asked);
    this.after("resend", RESEND, () => this.asked && this.ask(this.asked));
  }

  report() {
    if (this.data && this.position !== (this.asked?.position ?? this.reported)) this.ask({ position: this.position });
  }

  linksAreRight() {
    return this.linked === this.position && this.reported === this.position && this.asked?.position === undefined;
  }

  refreshLinks() {
    const underWay = this.asked?.leaving && this.asked.position === this.position;
    if (!this.linksAreRight() && !underWay) this.ask({ position: this.position, leaving: true });
  }

  fetch() {
    const { known, last, again } = this.data;
    const lacking = (positions) => positions.filter((at) => at <= known && !this.frames.has(`${at}|`));
    const want = [...this.blocks(), [this.position]].map(lacking).find((positions) => positions.length);
    this.root.dataset.loading = Boolean(want || !this.frame() || known < last || again);
    if (this.asked) return;
    clearTimeout(this.timers.poll);
    if (this.pick && !this.frame()) this.ask({ want: [this.position], pick: this.pick });
    else if (want) this.after("poll", known < last && this.frame() ? POLL / 4 : 0, () => this.asked || this.ask({ want }));
    else if (known < last || again) this.after("poll", again ? POLL / 4 : POLL, () => this.asked || this.ask({}));
  }

  // The blocks of positions that are worth having, the most urgent first.
  blocks() {
    const { block, last, tour } = this.data;
    const around = (length, index, reach) =>
      [0, ...range(1, reach).flatMap((step) => [step, -step])]
        .map((offset) => (Math.floor(index / block) + offset) * block)
        .map((start) => range(Math.max(start, 0), Math.min(start + block, length) - 1));
    if (!tour.length) return around(last + 1, this.position, last < SHORT_REEL * block ? SHORT_REEL : 2);
    const stops = (index, reach) => around(tour.length, index, reach).map((indices) => indices.map((i) => tour[i]));
    if (this.touring) return stops(tour.indexOf(nearest(tour, this.position)), SHORT_REEL);
    // Off the tour, the visitor will most likely go on by the same stride.
    const [stride, offset] = [this.stride, this.position % this.stride];
    const strides = around(Math.floor((last - offset) / stride) + 1, Math.floor(this.position / stride), 1);
    return [...strides.slice(0, this.backwards ? 3 : 2).map((indices) => indices.map((i) => i * stride + offset)), ...stops(0, 0)];
  }

  // What is on show

  frame() {
    const plain = this.frames.get(`${this.position}|`);
    if (!plain || !this.pick) return plain;
    return plain.picks ? { ...plain, ...plain.picks[this.pick] } : this.frames.get(`${this.position}|${this.pick}`);
  }

  show() {
    this.drawControls();
    const [before, frame] = [this.shown, this.frame()];
    if (!frame) return;
    this.shown = frame;
    this.root.dataset.position = this.position;
    for (const name in frame) if (frame[name] !== before[name]) document.body.dispatchEvent(new Event(`frame-${name}`));
  }

  go(position) {
    const { known, last } = this.data;
    this.position = Math.max(0, Math.min(position, known));
    [this.pick, this.remark.textContent] = ["", ""];
    if (this.position === last) this.playing = false;
    this.show();
    this.fetch();
    this.after("url", 100, () => this.writeUrl()); // Safari limits how often the address may change
    this.after("rest", REST, () => this.playing || this.report());
  }

  writeUrl() {
    const url = new URL(location);
    if (url.pathname !== this.path) return; // the visitor has left the page
    // The address may already name the next scenario, whose frames are still on their way.
    const { query, option } = this.data;
    const names = [...url.searchParams.keys(), ...Object.keys(query)].filter((name) => name !== option);
    if (names.some((name) => url.searchParams.get(name) !== query[name])) return;
    url.searchParams.set(this.data.option, this.position);
    history.replaceState(history.state, "", url);
  }

  // What the visitor does

  press({ by, stops, missing }) {
    const { known, last } = this.data;
    [this.playing, this.touring, this.stride, this.backwards] = [false, false, Math.abs(by), by < 0];
    if (!stops) return this.go(this.position + by);
    const found = by > 0 ? stops.find((at) => at > this.position) : stops.findLast((at) => at < this.position);
    this.go(found ?? (missing ? (stops[0] ?? this.position) : by > 0 ? last : this.position));
    if (missing && !stops.length) this.say(known < last ? "None so far; the run is still being worked out." : missing);
    else if (missing && stops.length === 1 && found === undefined) this.say("This is the only one in this run.");
  }

  say(text) {
    this.remark.textContent = text;
    this.after("remark", 8000, () => (this.remark.textContent = ""));
  }

  togglePlay() {
    [this.playing, this.touring] = [!this.playing, !this.playing];
    if (this.playing && this.root.getBoundingClientRect().top > innerHeight / 3) {
      this.root.scrollIntoView({ behavior: "smooth" }); // what it drives lies below
    }
    const restart = this.playing && this.position === this.data.last;
    this.go(restart ? 0 : this.position);
    this.after("tick", restart ? SPEEDS[this.speed.value] : 0, () => this.tick());
  }

  tick() {
    if (!this.playing) return;
    const { tour, pauses } = this.data;
    const next = tour.length ? tour.find((at) => at > this.position) : this.position + 1;
    if (!this.frames.has(`${next}|`)) return this.after("tick", 50, () => this.tick());
    if (pauses.includes(next)) this.playing = false;
    this.go(next);
    // A tour gathers speed, since its first steps need the most thought.
    const haste = tour.length ? Math.min(Math.sqrt(tour.indexOf(next) + 1), 8) : 1;
    this.after("tick", SPEEDS[this.speed.value] / haste, () => this.tick());
  }

  onKey(event) {
    const key = { ArrowLeft: "previous", ArrowRight: "next" }[event.key];
    const typing = event.target !== this.slider && event.target.closest?.(TYPING);
    if (event.key === "Enter" && !this.root.contains(event.target)) this.report();
    if (!key || typing || event.altKey || event.ctrlKey || event.metaKey || !this.data) return;
    event.preventDefault();
    this.press(this.data.buttons.find((button) => button.key === key));
  }

  onClick(event) {
    const link = event.target.closest?.(LINK);
    if (link && !this.link && !this.linksAreRight() && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      event.stopPropagation();
      [this.link, this.playing] = [link, false];
      this.refreshLinks();
      this.after("link", RESEND, () => this.followLink());
    }
    const pick = event.target.__data__?.datum?.pick; // Vega keeps each mark's row on its element
    if (pick && event.target.__data__.datum.live) {
      this.playing = false;
      const same = pick === this.pick;
      this.go(this.position);
      this.pick = same ? "" : pick;
      this.show();
      this.fetch();
    }
  }

  // The server follows the Back button too, but it may never have heard of the position that this entry holds.
  onHistory() {
    const position = new URL(location).searchParams.get(this.data.option);
    this.playing = false;
    clearTimeout(this.timers.url);
    if (/^\d+$/.test(position)) this.go(Number(position));
  }

  followLink() {
    this.link?.click();
    this.link = null;
  }

  // The controls

  buildControls() {
    const { buttons, unit } = this.data;
    const button = (key, label, title, onclick) =>
      element("span", { className: `st-key-${key}` }, element("button", { title, onclick }, label));
    const moves = buttons.map(({ key, label, help }, i) => button(key, label, help, () => this.press(this.data.buttons[i])));
    const play = button("play", "", "", () => this.togglePlay());
    this.playButton = play.firstChild;
    const speeds = Object.keys(SPEEDS).map((name) => element("option", { selected: name === "Normal" }, name));
    this.speed = element("select", { ariaLabel: "Speed", onchange: () => this.speed.blur() }, ...speeds);
    this.slider = element("input", { type: "range", min: 0, ariaLabel: unit, oninput: () => this.scrub() });
    this.readout = element("span", { className: "readout" });
    this.remark = element("div", { className: "remark", role: "status" });
    const scrubber = element("span", { className: "scrubber" }, this.slider, this.readout);
    this.root.append(play, ...moves, this.speed, scrubber, this.remark);
  }

  // A tour starts at 0, and its next stop is the unit of the logarithmic scale.
  toSlider(position) {
    const { tour, last } = this.data;
    return tour.length ? (SLIDER_STEPS * Math.log1p(position / tour[1])) / Math.log1p(last / tour[1]) : position;
  }

  scrub() {
    const { tour } = this.data;
    const [value, places] = [Number(this.slider.value), tour.map((at) => this.toSlider(at))];
    [this.playing, this.touring] = [false, true];
    this.go(tour.length ? tour[places.indexOf(nearest(places, value))] : value);
  }

  drawControls() {
    const { known, last, replay, unit } = this.data;
    this.playButton.textContent = this.playing ? "Pause" : this.position === last ? replay : "Play";
    this.playButton.className = this.playing ? "playing" : "";
    this.slider.max = Math.round(this.toSlider(last));
    this.slider.value = this.toSlider(this.position);
    this.slider.style.setProperty("--at", `${(100 * this.slider.value) / this.slider.max}%`);
    this.slider.style.setProperty("--known", `${(100 * known) / last}%`);
    const clock = this.frames.get(`${this.position}|`)?.clock ?? "loading…";
    this.slider.ariaValueText = clock;
    this.readout.textContent = known < last ? `${clock} · ${Math.floor((100 * known) / last)}% ready` : clock;
    this.slider.title = known < last ? "The rest of the run is still being worked out" : unit;
  }
}

const players = new WeakMap();

export default function ({ data, parentElement, setStateValue }) {
  if (!players.has(parentElement)) players.set(parentElement, new Player(parentElement));
  const player = players.get(parentElement);
  player.receive(JSON.parse(new TextDecoder().decode(data)), setStateValue);
  return () => player.close();
}
