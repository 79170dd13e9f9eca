import csv
import os

import pytest
from playwright.sync_api import sync_playwright

from amcore import read_scenario
from tests import browsing
from tests.helpers import TESTBED


@pytest.fixture(scope="session")
def testbed():
    """The authors' 27 instances, each with its row of published figures."""
    if not (TESTBED / "published.csv").exists():
        pytest.skip(f"the authors' instances are not in {TESTBED}; set AMCORE_TESTBED")
    with (TESTBED / "published.csv").open() as file:
        return [(read_scenario(TESTBED / row["file"]), row) for row in csv.DictReader(file)]


@pytest.fixture(scope="module")
def browser():
    if not (path := browsing.chromium()):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium on PATH; install it or set CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=browsing.FLAGS)


@pytest.fixture(scope="module")
def server(browser):
    with browsing.serve() as (url, _, log):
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
        browsing.settle(page)
        return page

    yield open_page
    for context in contexts:
        context.close()
