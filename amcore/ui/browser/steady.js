// A control stays under the finger. If what it changes lies above it and grows or shrinks, the page scrolls to match.

const MAIN = "[data-testid=stMain]";

export function holdStill() {
  let held = null; // the group of controls that was last used, and its place in the window
  const top = (group) => group.getBoundingClientRect().top;
  const resizes = new ResizeObserver(() => {
    if (held?.group.isConnected) held.group.closest(MAIN).scrollBy(0, top(held.group) - held.top);
  });

  function hold({ target }) {
    const group = target.closest?.(`${MAIN} am-controls`);
    held = group && !target.closest(".control:is(.link, .button, .menu, .nickname)") ? { group, top: top(group) } : null;
    resizes.disconnect();
    if (held) resizes.observe(group.closest("[data-testid=stMainBlockContainer]"));
  }

  addEventListener("pointerdown", hold, true);
  for (const type of ["wheel", "touchmove", "keydown"]) addEventListener(type, () => (held = null), { capture: true, passive: true });
}
