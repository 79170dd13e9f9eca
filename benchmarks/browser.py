"""The app in real Chromium, against a new server on 127.0.0.1 with no compile cache."""

import argparse
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.common import Report
from benchmarks.memory import PeakMemory
from tests.browser.driver import FLAGS, PAGES, ROOT, chromium, marks, serve, settle

VISITORS = 20

# From the click until the sentence and both time charts have changed, and every chart has been quiet for a while.
TIME_NEXT = """async () => {
    const watched = ['.st-key-decision', '.st-key-timeline', '.st-key-accounts'];
    const html = () => watched.map(selector => document.querySelector(selector)?.innerHTML);
    const before = html(), began = performance.now();
    let latest = began;
    const observer = new MutationObserver(changes => {
        if (changes.some(change => change.target.closest?.('svg.marks, [data-testid=stVegaLiteChart]')))
            requestAnimationFrame(() => { latest = performance.now(); });
    });
    observer.observe(document.body, {subtree: true, childList: true, attributes: true});
    document.querySelector('.st-key-next button').click();
    while (html().some((now, i) => now === before[i]) || performance.now() - latest < 400) {
        if (performance.now() - began > 10000) return 10000;
        await new Promise(resolve => setTimeout(resolve, 100));
    }
    observer.disconnect();
    return latest - began;
}"""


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


def stepping(report: Report, page: Page, url: str) -> None:
    page.goto(f"{url}/?epoch=10")
    settle(page)
    times = [page.evaluate(TIME_NEXT) for _ in range(40)]
    report.check("Next to charts redrawn, median of 40 (ms)", median(times), high=400)
    report.check("Next to charts redrawn, slowest (ms)", max(times))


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
        stepping(report, page, url)
        page.close()
        crowd(report, browser, url)
        report.check("Tracebacks in the server's log", log().count("Traceback"), high=0)
        report.check("Server's peak memory, compilation and CBC included (MB)", memory.megabytes, high=690)
    report.finish()


if __name__ == "__main__":
    main()
