"""A server's first visitor: with no compile cache, and with the one from `make cloud`."""

import time
from pathlib import Path

import psutil
from playwright.sync_api import Page

from benchmarks.browser.visitors import Setup, new_visitor
from tests.browser.driver import marks_selector, settle

LIMIT = 6  # seconds
FIRST_VIEWS = {
    "": marks_selector("values", "symbol"),
    "?seed=77": marks_selector("values", "symbol"),
    "Search": marks_selector("search-tree", "symbol"),
    "Compare": marks_selector("bars", "rule"),
    "Play": marks_selector("plate", "rect"),
    "Study": marks_selector("gains", "symbol"),
    "Orders": ".st-key-editor canvas",
    "Plan": marks_selector("calendar", "rect"),
    "Learn": marks_selector("figure", "rect"),
}


def cold(setup: Setup, cache: str) -> None:
    """The cache is empty at first, and whole at the end."""
    report = setup.report
    with setup.server(cache, limit_memory=True) as (url, server):
        page, began = new_visitor(setup.browser), time.perf_counter()
        page.goto(url, wait_until="commit")
        _until(page, FIRST_VIEWS[""])
        page.keyboard.press("ArrowRight")
        _until(page, ".sentence.quiet")
        report.check(
            "On a server that has compiled nothing, the first decision is drawn and steps (s)",
            time.perf_counter() - began,
            high=LIMIT,
            listed=True,
        )
        page.get_by_label("Seed", exact=True).fill("77")
        page.keyboard.press("Enter")
        page.get_by_text("is compiling").wait_for()
        settle(page)
        report.check("Another seed's whole run (s)", time.perf_counter() - began)
        report.check("It has compiled everything (s)", _without_children(server) - began, listed=True)
        page.context.close()


def _without_children(server: psutil.Process) -> float:
    """Waits for the end of the server's compiling, and returns when that was."""
    quiet = time.perf_counter()
    while time.perf_counter() < quiet + 2:
        quiet = time.perf_counter() if server.children() else quiet
        time.sleep(0.1)
    return quiet


def cloud(setup: Setup, scratch: Path) -> None:
    """A new server and browser load each page in turn. Then the worst case: both are new for each page."""
    moved = setup.cloud_build(scratch)
    setup, cache, before = setup._replace(app=moved), scratch / "unused", set(moved.rglob("*"))
    with setup.server(str(cache)) as (url, _):
        page = new_visitor(setup.browser)
        for path in FIRST_VIEWS:
            setup.report.check(f"First view of `/{path}` (s)", _first_view(page, url, path), high=LIMIT)
        page.context.close()
    alone = []
    for path in list(FIRST_VIEWS)[1:]:
        with setup.server(str(cache)) as (url, _):
            page = new_visitor(setup.browser)
            alone.append(_first_view(page, url, path))
            page.context.close()
    setup.report.check("Another page as the very first request, quickest (s)", min(alone))
    setup.report.check("On a new server from `make cloud`, the slowest page's first view (s)", max(alone), listed=True)
    compiled = len(set(moved.rglob("*")) - before) + len(list(cache.rglob("*")))
    setup.report.check("Files compiled", compiled, high=0)


def _first_view(page: Page, url: str, path: str) -> float:
    """Seconds from the request to the page's main view."""
    began = time.perf_counter()
    page.goto(f"{url}/{path}", wait_until="commit")
    _until(page, FIRST_VIEWS[path])
    seconds = time.perf_counter() - began
    settle(page)
    return seconds


def _until(page: Page, selector: str) -> None:
    """It looks at every frame. A locator would look only twice a second, and so add to the time."""
    page.wait_for_function("selector => document.querySelector(selector)", arg=selector)
