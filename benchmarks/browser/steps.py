"""The app in real Chromium, against a new server on 127.0.0.1 with no compile cache."""

import argparse
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import psutil
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.common import Report
from benchmarks.memory import PeakMemory
from tests.browser.driver import FLAGS, PAGES, ROOT, chromium, marks, serve, settle

VISITORS = 20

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


def new_visitor(browser: Browser) -> Page:
    page = browser.new_context(viewport={"width": 1366, "height": 768}).new_page()
    page.set_default_timeout(180_000)
    return page


def cold_start(report: Report, page: Page, url: str) -> None:
    began = time.perf_counter()
    page.goto(url)
    page.get_by_text("Print now, or wait").wait_for()
    report.check("Cold: something useful (s)", time.perf_counter() - began, high=4)
    page.locator("[data-testid=stProgress]").wait_for()
    report.check("Cold: progress bar (s)", time.perf_counter() - began)
    marks(page, "values", "rule").first.wait_for(state="attached")
    report.check("Cold: first searched decision (s)", time.perf_counter() - began, high=25)
    settle(page)


def warm_scenarios(report: Report, page: Page) -> None:
    seconds = []
    for seed in range(11, 18):
        before = page.locator(".st-key-plate svg.marks").text_content()
        page.get_by_label("Seed", exact=True).fill(str(seed))
        began = time.perf_counter()
        page.keyboard.press("Enter")
        page.wait_for_function(
            "before => (document.querySelector('.st-key-plate svg.marks')?.textContent ?? before) !== before",
            arg=before,
        )
        seconds.append(time.perf_counter() - began)
        settle(page)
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
        report.check(f"A step at {name}: server's time (ms)", 1000 * spent / STEPS, high=15)


def crowd(report: Report, browser: Browser, url: str) -> None:
    """All arrive together and step. Then they spread over the pages, which compiles everything else."""
    pages, errors = [new_visitor(browser) for _ in range(VISITORS)], []
    for i, page in enumerate(pages):
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(f"{url}/?seed={100 + i * (i % 2)}", wait_until="commit")
    for page in pages:
        marks(page, "values", "rule").first.wait_for(state="attached")
    for page in pages * 3:
        page.locator(".st-key-next button").first.click()
    for i, page in enumerate(pages):
        settle(page)
        page.locator(".st-key-links a").nth(i % len(PAGES)).click()
    for page in pages:
        settle(page)
    for policy, page in zip(("lookahead", "exact"), pages):
        page.goto(f"{url}/?policy={policy}")
        settle(page)
    errors += [
        page
        for page in pages
        if page.locator("[data-testid=stAlertContentError], [data-testid=stAlertContentWarning]").count()
    ]
    report.check(f"{VISITORS} visitors: errors", len(errors), high=0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", default=sys.executable, help="the server's interpreter")
    parser.add_argument("--app", type=Path, default=ROOT, help="the server's checkout")
    args, report = parser.parse_args(), Report()
    with (
        tempfile.TemporaryDirectory() as cache,
        sync_playwright() as playwright,
        serve((args.python, "-m", "streamlit", "run", "app.py"), args.app, {"NUMBA_CACHE_DIR": cache}) as (
            url,
            server,
            log,
        ),
        PeakMemory(server.pid) as memory,
    ):
        browser = playwright.chromium.launch(executable_path=chromium(), args=FLAGS)
        page = new_visitor(browser)
        cold_start(report, page, url)
        warm_scenarios(report, page)
        stepping(report, page, url, psutil.Process(server.pid))
        page.close()
        crowd(report, browser, url)
        report.check("Tracebacks in the server's log", log().count("Traceback"), high=0)
        report.check("Server's peak memory, compilation and CBC included (MB)", memory.megabytes, high=690)
    report.finish()


if __name__ == "__main__":
    main()
