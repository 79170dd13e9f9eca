// A chart's mark can be a link. Its row then holds the target as `opens`: see shell/display.py.

import { follow } from "./controls.js";

export function followMarks() {
  document.addEventListener("click", ({ target }) => {
    const opens = target.__data__?.datum?.opens; // Vega keeps each mark's row on its element
    if (opens) follow(JSON.parse(opens));
  });
}
