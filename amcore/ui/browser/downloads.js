// A download that is clicked just after a change waits for the new page, or it would hold the old results.

import { address } from "./address.js";
import { isIdle, watchApp } from "./messages.js";

const DOWNLOAD = "[data-testid=stDownloadButton] button";
const WORKING = ".st-key-unseen-progress"; // placed by keep_watching in shell/background.py

export function holdDownloads() {
  const held = new Set(); // the buttons' labels

  function hold(event) {
    const button = event.target.closest?.(DOWNLOAD);
    if (!button || !document.body.dataset.waiting) return;
    event.stopPropagation();
    held.add(button.textContent);
  }

  function release() {
    if (!held.size || !isIdle() || document.body.dataset.waiting || document.querySelector(WORKING)) return;
    for (const button of document.querySelectorAll(DOWNLOAD)) if (held.delete(button.textContent)) button.click();
    held.clear();
  }

  document.addEventListener("click", hold, true);
  watchApp("data-test-script-state", release);
  address.addEventListener("change", release);
}
