// One text that follows the player. See text.py for the format, and player.js for the feed.

function build(text) {
  if (typeof text === "string") return document.createTextNode(text);
  const [tag, style, colour, ...children] = text;
  const element = document.createElement(tag);
  element.className = style;
  element.style.background = colour;
  element.append(...children.map(build));
  return element;
}

const mounted = new WeakMap();

export default function ({ data, parentElement }) {
  const name = new TextDecoder().decode(data);
  if (!mounted.has(parentElement)) {
    const slot = parentElement.appendChild(document.createElement("div"));
    slot.className = "player-text";
    const draw = () => {
      slot.replaceChildren(build(document.body.value?.[name] ?? ""));
      slot.closest(`.st-key-${name}`).toggleAttribute("data-past", Boolean(slot.querySelector(".past")));
    };
    document.body.addEventListener(`frame-${name}`, draw);
    draw();
    mounted.set(parentElement, () => document.body.removeEventListener(`frame-${name}`, draw));
  }
  return mounted.get(parentElement);
}
