import os

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser import driver
from tests.browser.latency import delayed

expect.set_options(timeout=20_000)


@pytest.fixture(scope="package")
def browser():
    if not (path := driver.chromium()):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium on PATH; install it or set CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=driver.FLAGS)


@pytest.fixture(scope="package")
def server(browser):
    with driver.serve() as (url, _, log):
        yield url
        assert "Traceback" not in log()


@pytest.fixture(scope="package")
def slow_server(server):
    """The same server, 300 ms away."""
    with delayed(server, 0.3) as url:
        yield url


@pytest.fixture(scope="package")
def context(browser):
    """One for all tests, since its cache makes a page load twice as fast. Each tab is a visitor of its own."""
    return browser.new_context()


@pytest.fixture
def visit(context, server):
    """Opens a path as a new visitor."""
    errors = []

    def open_page(path="", url=server, size=(1366, 768)):
        page = context.new_page()
        page.set_viewport_size(dict(zip(("width", "height"), size)))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(f"{url}/{path}")
        driver.settle(page)
        return page

    yield open_page
    for page in context.pages:
        page.close()
    assert not errors
