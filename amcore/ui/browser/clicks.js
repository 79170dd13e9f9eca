// A double click takes one step. By its second click, another step's button may stand where the first one was.

const STEP = ":is(.st-key-marks, .st-key-quoted) [data-testid=stButton] button";

export function ignoreSecondClicks() {
  const ignore = (event) => event.detail > 1 && event.target.closest?.(STEP) && event.stopPropagation();
  document.addEventListener("click", ignore, true);
}
