import os

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser import driver

expect.set_options(timeout=30_000)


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


@pytest.fixture
def visit(browser, server):
    """Opens a path as a new visitor."""
    contexts = []

    def open_page(path="", url=server):
        contexts.append(browser.new_context(viewport={"width": 1366, "height": 768}))
        page = contexts[-1].new_page()
        page.goto(f"{url}/{path}")
        driver.settle(page)
        return page

    yield open_page
    for context in contexts:
        context.close()
