"""What a step and a new scenario cost on a warm server."""

from statistics import median

import psutil
from playwright.sync_api import Page

from benchmarks.browser.visitors import new_scenario
from benchmarks.common import Report
from tests.browser.driver import settle

STEPS = 30

# From the click until the last change to any chart or text is painted. It returns after half a second.
TIME_STEP = """async ([button, watched]) => {
    const html = () => watched.map(selector => document.querySelector(selector)?.innerHTML);
    const before = html(), began = performance.now();
    let latest = began;
    const observer = new MutationObserver(changes => {
        if (changes.some(change => change.target.closest?.('svg.marks, .player-text')))
            requestAnimationFrame(() => setTimeout(() => { latest = performance.now(); }));
    });
    observer.observe(document.body, {subtree: true, childList: true, attributes: true});
    document.querySelector(`.st-key-${button} button`).click();
    do await new Promise(resolve => setTimeout(resolve, 500 - (performance.now() - began) % 500));
    while (html().some((now, i) => now === before[i]) && performance.now() - began < 10000);
    observer.disconnect();
    return html().some((now, i) => now === before[i]) ? 10000 : latest - began;
}"""
# The long run takes a small budget, so that it is soon worked out. Its frames are as large as ever.
STEPPED = {
    "72 hours": ("?pattern=large-dominant&seed=142&epoch=20", "next", ".st-key-strip"),
    "1,440 hours": ("?horizon=1440&budget=100&epoch=700", "next", ".st-key-strip"),
    "Search": ("Search?pattern=large-dominant&seed=142&epoch=31&step=204", "next-iteration", ".st-key-search-tree"),
    "the race": ("Compare?epoch=20", "next", ".st-key-strip-1"),
}


def warm_scenarios(report: Report, page: Page, url: str) -> None:
    page.goto(f"{url}/?seed=10")
    settle(page)
    seconds = [new_scenario(page, seed) for seed in range(11, 18)]
    report.check("Warm: a new 72-hour scenario's first decision, median of 7 (s)", median(seconds))
    report.check("Warm: a new 72-hour scenario's first decision, slowest of 7 (s)", max(seconds), high=1)


def stepping(report: Report, page: Page, url: str, server: psutil.Process) -> None:
    """Steps half a second apart. The server's time includes fetching frames, and hearing of the rest at the end."""
    for name, (path, button, chart) in STEPPED.items():
        page.goto(f"{url}/{path}")
        settle(page)
        before = sum(server.cpu_times()[:2])
        times = [page.evaluate(TIME_STEP, [button, [".st-key-decision", chart]]) for _ in range(STEPS)]
        page.wait_for_timeout(1500)
        spent = sum(server.cpu_times()[:2]) - before
        report.check(f"A step at {name}: redraw, median of {STEPS} (ms)", median(times), high=100)
        report.check(f"A step at {name}: redraw, slowest (ms)", max(times))
        report.check(
            f"A step at {name}: server's time (ms)", 1000 * spent / STEPS, high=15 if "hours" in name else None
        )
