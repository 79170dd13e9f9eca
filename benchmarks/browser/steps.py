"""What a step, a new scenario and a policy map cost on a warm server."""

import time
from statistics import median

import psutil
from playwright.sync_api import Page

from benchmarks.browser.visitors import Setup, new_scenario, new_visitor
from benchmarks.report import Report
from tests.browser.actions import button
from tests.browser.driver import settle

STEPS = 30
MAPS_DRAWN = """() => {
    const maps = [...document.querySelectorAll('.control.grid')];
    return maps.length === 2 && maps.every(map => !map.textContent.includes('…'));
}"""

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
    "Compare": ("Compare?epoch=20", "next", ".st-key-strip-1"),
}


def measure(setup: Setup, cache: str) -> None:
    setup.compile(cache)
    with setup.server(cache, limit_memory=True) as (url, server):
        page = new_visitor(setup.browser)
        _warm_scenarios(setup.report, page, url)
        _maps(setup.report, page, url)
        _stepping(setup.report, page, url, server)
        page.context.close()


def _warm_scenarios(report: Report, page: Page, url: str) -> None:
    page.goto(f"{url}/?seed=10")
    settle(page)
    seconds = [new_scenario(page, seed) for seed in range(11, 18)]
    report.check("A new 72-hour scenario's first decision, median of 7 (s)", median(seconds), listed=True)
    report.check("A new 72-hour scenario's first decision, slowest of 7 (s)", max(seconds), high=1)


def _maps(report: Report, page: Page, url: str) -> None:
    """From the click, so in the textbook shop it includes solving."""
    for shop, query in (("the textbook shop", "pattern=textbook&horizon=36"), ("the paper's shop", "seed=1")):
        page.goto(f"{url}/Compare?{query}&compare=&map-policies=mcts,lookahead")
        settle(page)
        began = time.perf_counter()
        button(page, "Policy maps").click()
        page.wait_for_function(MAPS_DRAWN)
        report.check(f"Maps of mcts and lookahead in {shop} (s)", time.perf_counter() - began, high=3)


def _stepping(report: Report, page: Page, url: str, server: psutil.Process) -> None:
    """Steps half a second apart. The server's time includes fetching frames."""
    rows = []
    for name, (path, key, chart) in STEPPED.items():
        page.goto(f"{url}/{path}")
        settle(page)
        before = sum(server.cpu_times()[:2])
        times = [page.evaluate(TIME_STEP, [key, [".st-key-decision", chart]]) for _ in range(STEPS)]
        page.wait_for_timeout(1500)
        spent = sum(server.cpu_times()[:2]) - before
        redraw, served = median(times), 1000 * spent / STEPS
        report.check(f"{name}: redraw, median (ms)", redraw, high=100)
        report.check(f"{name}: server's time (ms)", served, high=15 if "hours" in name else None)
        figures = {"Redraw, median (ms)": redraw, "Slowest (ms)": max(times), "Server's time (ms)": served}
        rows.append({"A step at": name} | {title: f"{value:.0f}" for title, value in figures.items()})
    report.table(rows)
