// Places one custom element, or gives it new data. Its class may be defined before or after: see start.js.

export default function ({ data: bytes, parentElement, setStateValue }) {
  const data = JSON.parse(new TextDecoder().decode(bytes));
  const present = parentElement.querySelector(data.tag);
  const element = present?.data.key === data.key ? present : document.createElement(data.tag);
  Object.assign(element, { data, send: (message) => setStateValue("message", message) });
  if (element === present) return void element.receive?.();
  present?.remove();
  if (data.fallback) {
    // It shows only if the scripts never take the element over.
    const reload = Object.assign(document.createElement("a"), { href: "", textContent: "Reload the page" });
    element.appendChild(document.createElement("p")).append(`${data.fallback} `, reload);
  }
  parentElement.append(element);
}
