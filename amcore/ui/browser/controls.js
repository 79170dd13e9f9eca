// The controls that edit the address. They keep no value of their own. shell/controls.py describes their specs.
//
// Each kind is a function of `spec()`, which gives the latest spec. It returns its nodes, and how to redraw them.

import { address } from "./address.js";
import { element, ServerElement } from "./dom.js";

const OTHER = "…"; // the choice that opens a field to type in

// Whether the server drew this control for the value that the address now has.
const isDrawn = (spec) => (address.params[spec.name] ?? null) === spec.drawn;

// The server may show another value than the address has, such as a sample's own horizon.
const whole = (spec) => (isDrawn(spec) ? spec.value : (address.params[spec.name] ?? spec.default ?? spec.value));

// A control may hold one field of a parameter, as the 2 in "50:2:off".
const valueOf = (spec) => (spec.field ? whole(spec).split(spec.field.separator)[spec.field.index] : whole(spec));

function edit(spec, text) {
  if (spec.field) {
    const { separator, index, swap } = spec.field;
    const fields = whole(spec).split(separator);
    if (swap && fields.includes(text)) fields[fields.indexOf(text)] = fields[index];
    fields[index] = text;
    text = fields.join(separator);
  }
  address.open({ changes: { ...spec.also, [spec.name]: text } });
}

const game = () => document.querySelector("am-game");

// It is rebuilt only when the choices differ, so that an open list stays open.
function fill(select, choices, value) {
  const text = JSON.stringify(choices);
  if (select.filled !== text) select.replaceChildren(...choices.map(([value, label]) => element("option", { value }, label)));
  select.filled = text;
  if (select.value !== value) select.value = value;
}

let ids = 0;

// A label for `input`, with a button that unfolds the help.
function labelled({ label, help, hideLabel }, input) {
  input.id = `control-${ids++}`;
  const head = element("div", { className: hideLabel ? "unseen" : "head" }, element("label", { htmlFor: input.id }, label));
  if (!help) return [head];
  const text = element("div", { className: "help", hidden: true, id: `${input.id}-help` }, help);
  input.setAttribute("aria-describedby", text.id);
  if (hideLabel) return [head, text];
  const more = element("button", { className: "more", title: help, ariaLabel: "Help", ariaExpanded: "false" }, "?");
  more.onclick = () => (more.ariaExpanded = String(!(text.hidden = !text.hidden)));
  head.append(more);
  return [head, text];
}

// A select whose last choice may open a field for something that is not listed.
function chooser(spec, choose) {
  const select = element("select");
  const typed = element("input", { hidden: true, placeholder: spec().placeholder, ariaLabel: spec().other });
  const close = () => {
    const text = typed.value.trim();
    typed.value = "";
    [typed.hidden, select.hidden] = [true, false];
    if (text) choose(text);
  };
  typed.onblur = close;
  typed.onkeydown = ({ key }) => {
    if (key === "Escape") typed.value = "";
    if (key === "Escape" || key === "Enter") close(), select.focus();
  };
  select.onchange = () => {
    if (select.value !== OTHER) return choose(select.value);
    [typed.hidden, select.hidden, select.value] = [false, true, select.shown];
    typed.focus();
  };
  const offer = (choices, value) =>
    fill(select, spec().other ? [...choices, [OTHER, `${spec().other}…`]] : choices, (select.shown = value));
  return { select, offer, nodes: spec().other ? [select, typed] : [select] };
}

function select(spec) {
  const { select, offer, nodes } = chooser(spec, (text) => edit(spec(), text));
  const [head, ...help] = labelled(spec(), select);
  const draw = () => {
    const [{ choices, other }, value] = [spec(), valueOf(spec())];
    offer(other && !choices.some(([each]) => each === value) ? [...choices, [value, value]] : choices, value);
    select.disabled = spec().disabled;
  };
  return { nodes: [head, ...nodes, ...help], draw };
}

// Several choices, as a list with commas.
function chips(spec) {
  const chosen = () => valueOf(spec()).split(",").filter(Boolean);
  const set = (values) => edit(spec(), [...new Set(values)].join(","));
  const { select, offer, nodes } = chooser(spec, (text) => set([...chosen(), text]));
  const [head, ...help] = labelled(spec(), select);
  const list = element("span", { className: "list" });
  const chip = (value, label) => {
    const onclick = () => (set(chosen().filter((each) => each !== value)), select.focus());
    return element("span", { className: "chip" }, label, element("button", { ariaLabel: `Remove ${label}`, onclick }, "×"));
  };
  const draw = () => {
    const [{ choices, add }, values] = [spec(), chosen()];
    const named = values.map((value) => [value, new Map(choices).get(value) ?? value]);
    if (list.filled !== String(named)) list.replaceChildren(...named.map((each) => chip(...each)));
    list.filled = String(named);
    offer([["", add], ...choices.filter(([value]) => !values.includes(value))], "");
  };
  return { nodes: [head, element("div", { className: "box" }, list, ...nodes), ...help], draw };
}

// Text, or with `step` a number. `blank` is the value for which an empty field stands.
function field(spec) {
  const { step, low, high, blank } = spec();
  const input = element("input", step ? { type: "number", step: "any", min: low, max: high } : { type: "text" });
  let typing = false;
  const draw = () => {
    const value = valueOf(spec());
    if (!typing) input.value = value === blank ? "" : value;
    Object.assign(input, { placeholder: spec().placeholder ?? "", disabled: spec().disabled });
  };
  const commit = () => {
    if (!typing) return;
    typing = false;
    const text = input.validity.badInput ? null : input.value || (step ? blank : "");
    if (text != null && text !== valueOf(spec())) edit(spec(), text);
    draw();
  };
  const stepper = (sign, by, ariaLabel) => {
    const onclick = () => {
      if (input.disabled) return;
      input.value = Math.min(Math.max(Number((Number(input.value) + by).toPrecision(12)), low), high);
      typing = true;
      commit();
    };
    return element("button", { tabIndex: -1, ariaLabel, onclick }, sign); // the arrow keys do the same
  };
  Object.assign(input, { oninput: () => (typing = true), onchange: commit, onblur: commit });
  input.addEventListener("keydown", ({ key }) => key === "Enter" && commit());
  const steppers = step ? [stepper("−", -step, "Less"), stepper("+", step, "More")] : [];
  const [head, ...help] = labelled(spec(), input);
  return { nodes: [head, element("div", { className: "box" }, input, ...steppers), ...help], draw };
}

function checkable(spec, onchange) {
  const input = element("input", { type: "checkbox", onchange });
  if (spec().kind === "switch") input.role = "switch";
  const [head, ...help] = labelled(spec(), input);
  head.prepend(input);
  return { input, head, nodes: [head, ...help] };
}

function toggle(spec) {
  const { input, nodes } = checkable(spec, () => edit(spec(), input.checked ? spec().on : spec().off));
  return { nodes, draw: () => (input.checked = valueOf(spec()) === spec().on) };
}

// A checkbox that adds a word to the game. Until the server has read it, it stays as it was clicked.
function tick(spec) {
  const { input, head, nodes } = checkable(spec, () => game().add(input.checked ? spec().on : spec().off));
  const [note, warning] = [element("span"), element("span", { className: "warning" })];
  head.querySelector("label").replaceChildren(element("b", {}, spec().label), " ", note, " ", warning);
  input.checked = spec().checked;
  const draw = () => {
    [note.textContent, warning.textContent] = [spec().note, spec().warning];
    if (!game()?.isBehind) input.checked = spec().checked;
  };
  return { nodes, draw };
}

// A button that adds a word to the game. While the server is behind, nobody knows what is possible.
function move(spec) {
  const button = element("button", { className: spec().word === "build" ? "primary" : "" }, spec().label);
  button.onclick = () => game().add(spec().word);
  return { nodes: [button], draw: () => (button.disabled = spec().disabled && !game()?.isBehind) };
}

function nickname(spec) {
  const input = element("input", { maxLength: spec().longest, autocomplete: "off", required: true });
  const onsubmit = (event) => (event.preventDefault(), game().join(input.value));
  const form = element("form", { onsubmit }, element("div", { className: "box" }, input), element("button", {}, "Join"));
  return { nodes: [...labelled(spec(), input), form], draw() {} };
}

function pills(spec) {
  const group = element("div", { role: "group", ariaLabel: spec().label });
  const pill = ([value, label]) => element("button", { value, onclick: () => edit(spec(), value) }, label);
  const draw = () => {
    const text = JSON.stringify(spec().choices);
    if (group.filled !== text) group.replaceChildren(...spec().choices.map(pill));
    group.filled = text;
    for (const button of group.children) button.ariaPressed = String(button.value === valueOf(spec()));
  };
  return { nodes: [group], draw };
}

// A table whose cells are choices. A cell without a value is not one yet.
function grid(spec) {
  const table = element("table");
  const cell = ({ value, text, note, tone, shade, spoken }) => {
    if (!value) return element("td", {}, text);
    const onclick = () => edit(spec(), value);
    const choice = element("button", { value, className: tone, ariaLabel: spoken, onclick }, element("span", {}, text));
    if (note) choice.append(element("b", {}, note));
    choice.style.setProperty("--shade", shade);
    return element("td", {}, choice);
  };
  const draw = () => {
    const { label, across, down, columns, rows } = spec();
    const text = JSON.stringify([columns, rows]);
    if (table.filled !== text)
      table.replaceChildren(
        element("caption", {}, label),
        element("tr", {}, element("th", { rowSpan: 2 }, down), element("th", { colSpan: columns.length }, across)),
        element("tr", {}, ...columns.map((title) => element("th", { scope: "col" }, title))),
        ...rows.map(([title, cells]) => element("tr", {}, element("th", { scope: "row" }, title), ...cells.map(cell))),
      );
    table.filled = text;
    for (const choice of table.querySelectorAll("button")) choice.ariaPressed = String(choice.value === valueOf(spec()));
  };
  return { nodes: [table], draw };
}

// With `reveals`, a selector, it brings that element's top into view: the click may have been far below it.
export function follow({ to, reveals }) {
  if (reveals) document.querySelector(reveals)?.scrollIntoView();
  address.open(to);
}

function button(spec) {
  const { label, help = "", primary } = spec();
  const made = element("button", { title: help, className: primary ? "primary" : "", onclick: () => follow(spec()) }, label);
  if (label.length === 1) made.ariaLabel = help; // an arrow says nothing when it is read out
  return { nodes: [made], draw: () => (made.disabled = spec().disabled) };
}

function link(spec) {
  const { label, current, aside } = spec();
  const anchor = element("a", { ariaCurrent: current ? "page" : null, className: aside ? "aside" : "" }, label);
  if (spec().newTab) anchor.target = "_blank";
  anchor.onclick = (event) => {
    if (anchor.target || event.ctrlKey || event.metaKey || event.shiftKey) return; // for a new tab
    event.preventDefault();
    address.open(spec().to);
  };
  return { nodes: [anchor], draw: () => (anchor.href = address.href(address.target(spec().to))) };
}

function menu(spec) {
  const opener = element("button", { ariaHasPopup: "menu", ariaExpanded: "false" }, spec().label);
  const list = element("div", { role: "menu", hidden: true });
  const unfold = (open) => ([opener.ariaExpanded, list.hidden] = [String(open), !open]);
  const items = spec().items.map(({ label }, i) => {
    const onclick = () => (unfold(false), opener.focus(), address.open(spec().items[i].to));
    return element("button", { role: "menuitem", tabIndex: -1, onclick }, label);
  });
  if (spec().heading) list.append(element("b", { role: "presentation" }, spec().heading));
  list.append(...items);
  opener.onclick = () => (unfold(list.hidden), items[0].focus());
  const both = element("div", {}, opener, list);
  both.onmousedown = (event) => event.preventDefault(); // Safari would take the focus away, and so close it
  both.addEventListener("focusout", ({ relatedTarget }) => both.contains(relatedTarget) || unfold(false));
  list.onkeydown = (event) => {
    const by = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (by) event.preventDefault(), items.at((items.indexOf(event.target) + by) % items.length).focus();
    if (event.key === "Escape") unfold(false), opener.focus();
  };
  return { nodes: [both], draw() {} };
}

// A number on a scale. The request goes out when the handle is let go.
function slider(spec) {
  const [input, readout] = [element("input", { type: "range" }), element("b")];
  const [head, ...help] = labelled(spec(), input);
  head.append(readout);
  let dragging = false;
  input.oninput = () => ([dragging, readout.textContent] = [true, input.value]);
  input.onchange = () => ((dragging = false), edit(spec(), input.value));
  input.onblur = () => (dragging = false);
  const draw = () => {
    Object.assign(input, { min: spec().low, max: spec().high, step: spec().step });
    if (!dragging) input.value = valueOf(spec());
    readout.textContent = input.value;
  };
  return { nodes: [head, input, ...help], draw };
}

function note(spec) {
  const paragraph = element("p");
  return { nodes: [paragraph], draw: () => paragraph.replaceChildren(element(spec().bold ? "b" : "span", {}, spec().text)) };
}

// Further controls under a heading. It unfolds by itself when `open` becomes true.
function fold(spec) {
  const [inside, remark] = [element("div", { className: "group" }), element("small")];
  const details = element("details", {}, element("summary", {}, element("span", {}, spec().label), remark), inside);
  const group = new Group(inside);
  let opened = false;
  const draw = () => {
    details.open ||= spec().open && !opened;
    [opened, remark.textContent] = [spec().open, spec().remark];
    group.update(spec().controls);
  };
  return { nodes: [details], draw };
}

const KINDS = {
  ...{ select, chips, field, slider, switch: toggle, checkbox: toggle, pills, grid },
  ...{ tick, move, nickname, button, link, menu, note, fold },
};

// Controls as the children of one element. One that stays keeps its nodes, and so its focus and what is being typed.
class Group {
  controls = new Map();

  constructor(parent) {
    this.parent = parent;
  }

  update(specs) {
    const [present, { parent }] = [this.controls, this];
    this.controls = new Map();
    for (const spec of specs) {
      const id = `${spec.kind} ${spec.name} ${spec.label}`;
      const control = present.get(id) ?? {};
      control.spec = spec;
      if (!control.box) {
        const { nodes, draw } = KINDS[spec.kind](() => control.spec);
        Object.assign(control, { draw, box: element("div", { className: `control ${spec.kind}` }, ...nodes) });
      }
      control.box.style.flexBasis = spec.width ?? "";
      this.controls.set(id, control);
    }
    for (const [id, { box }] of present) if (!this.controls.has(id)) box.remove();
    [...this.controls.values()].forEach(({ box }, i) => parent.children[i] === box || parent.insertBefore(box, parent.children[i]));
    this.draw();
  }

  draw(only) {
    for (const { spec, draw } of this.controls.values()) if (!only || spec.kind === only) draw();
  }
}

// Without `controls` of its own, it takes them from the frame on show: see stage.js.
export class Controls extends ServerElement {
  connect() {
    this.group = new Group(this);
    this.listen(address, "change", () => this.group.draw());
    this.listen(address, "move", () => this.group.draw("link"));
    this.listen(document.body, `frame-${this.data.key}`, () => this.receive());
    this.listen(document.body, "game-clicked", () => this.group.draw("move"));
  }

  receive() {
    this.group.update(this.offered(this.data.controls ?? document.body.value?.[this.data.key] ?? []));
  }

  // A saved file offers fewer.
  offered(specs) {
    return specs;
  }
}
