"""A short run through the lesson's pages in Firefox and in WebKit, which every iPhone uses.

It needs Debian's firefox-esr, webkit2gtk-driver and xvfb, and the extra `browsers`.
"""

import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from glob import glob
from pathlib import Path
from typing import Any

from benchmarks.browser.visitors import Setup
from tests.browser.driver import CLOUD, free_port, marks_selector

PATIENCE = 60  # seconds


class Tab:
    """Marionette and Selenium share these calls."""

    def __init__(self, driver: Any, open_url: Callable[[str], None]) -> None:
        self.driver, self.open = driver, open_url

    def until(self, condition: str, *arguments: str) -> None:
        deadline = time.monotonic() + PATIENCE
        while not self._run(f"return Boolean({condition})", *arguments):
            if time.monotonic() > deadline:
                raise TimeoutError(f"{arguments or condition} at {self._run('return location.href')}")
            time.sleep(0.1)

    def _run(self, script: str, *arguments: str) -> Any:
        if hasattr(self.driver, "navigate"):
            return self.driver.execute_script(script, list(arguments))
        return self.driver.execute_script(script, *arguments)

    def shows(self, selector: str, words: str = "") -> None:
        self.until("document.querySelector(arguments[0])?.textContent.includes(arguments[1])", selector, words)

    def address_has(self, text: str) -> None:
        self.until("(location.pathname + location.search).includes(arguments[0])", text)

    def find(self, xpath: str) -> Any:
        self.until("document.evaluate(arguments[0], document).iterateNext()", xpath)
        return self.driver.find_element("xpath", xpath)

    def click(self, words: str, times: int = 1) -> None:
        """One of our buttons, links, labels or options, once it can be used."""
        ours = "//*[self::am-player or self::am-controls]//*[self::button or self::a or self::label or self::option]"
        for _ in range(times):
            self.find(f"{ours}[normalize-space()='{words}'][not(@aria-disabled='true')]").click()

    def back(self) -> None:
        self._run("history.back()")


def _lesson(tab: Tab, url: str) -> Iterator[str]:
    """It yields each page's name once that has passed."""
    said = ".st-key-decision"
    tab.open(url)
    for chart, shape in (("values", "symbol"), ("plate", "rect"), ("pareto", "symbol")):
        tab.shows(marks_selector(chart, shape))
    tab.click("Next →", 3)
    tab.shows(said, "Hour 34.")
    tab.click("Never wait")
    tab.find("//label[.='Seed']/../..//input").send_keys("7\ue007")  # the Enter key
    tab.until("/seed=(1427|7142)&policy=pwa/.test(location.search)")
    tab.shows(said, "this rule never waits")
    tab.back()
    tab.address_has("seed=142&policy=pwa&epoch=34")
    tab.back()
    tab.shows(".st-key-values-heading", "Tree statistics")
    tab.click("Next decision »")
    tab.shows(said, "Hour 45.")
    yield "Simulator"
    tab.click("Search")
    tab.shows(".st-key-search-tree svg.marks", "Hour 45")
    tab.click("Start")
    tab.click("Next phase →", 3)
    tab.shows(said, "a quick rule plays")
    tab.address_has("epoch=45&step=3")
    yield "Search"
    tab.click("Compare")
    tab.shows(".st-key-verdict")
    tab.click("Named scenarios")
    tab.click("Waiting hurts")
    tab.shows(".st-key-bars svg.marks", "Wait 6 h after a build")
    tab.shows(said, "Hour 15.")
    tab.click("Next →")
    tab.shows(said, "Hour 16.")
    yield "Compare"
    tab.find("//a[.='Play']").click()
    tab.click("Wait 1 h", 5)
    tab.shows(said, "Hour 5 of 72")
    tab.click("Build")
    tab.address_has(".w1.w1.w1.w1.w1.b")
    tab.shows(marks_selector("timeline", "rule"))
    yield "Play"
    tab.click("Learn")
    tab.click("Wait an hour")
    tab.click("Next →")
    tab.click("1,000 futures")
    tab.shows(marks_selector("histograms-1000", "rect"))
    tab.click("Next →")
    tab.shows(".st-key-small-tree svg.marks", "Rollout")
    yield "Learn"


def _saved_lesson(tab: Tab, file: Path) -> Iterator[str]:
    said = ".st-key-decision"
    tab.open(file.as_uri())
    tab.shows(marks_selector("figure", "rect"))
    tab.click("Wait an hour")
    tab.click("Next →")
    tab.click("1,000 futures")
    tab.shows(marks_selector("histograms-1000", "rect"))
    tab.click("Next →")
    tab.shows(".st-key-small-tree svg.marks", "Rollout")
    tab.click("Next step →")
    tab.shows(".elsewhere", "needs the live app")
    tab.click("Next step →")
    tab.click("Next →")
    tab.shows(said, "Hour 16.")
    tab.click("Next step →")
    tab.shows(".st-key-tuning-pcr svg.marks", "compared: 40")
    tab.click("Next step →")
    tab.click("Next decision »")
    tab.shows(said, "Hour 45.")
    tab.shows(marks_selector("plate", "rect"))
    tab.click("Next step →")
    tab.click("Start")
    tab.click("Next phase →", 3)
    tab.shows(said, "a quick rule plays")
    tab.click("Is it luck?")
    tab.shows(".st-key-while-voting", "of 20 agree")
    tab.click("Next step →")
    tab.shows(".st-key-truth", "chose wrong")
    tab.click("Next step →")
    tab.click("Sound rollout")
    tab.shows(".st-key-figure svg.marks", "Rollout")
    tab.back()
    tab.back()
    tab.shows(".st-key-truth", "chose wrong")
    yield "The saved lesson"


@contextmanager
def _firefox() -> Iterator[Tab]:
    from marionette_driver.marionette import Marionette

    with tempfile.TemporaryDirectory() as folder:
        options = {"bin": shutil.which("firefox-esr"), "headless": True, "gecko_log": f"{folder}/log"}
        driver = Marionette("127.0.0.1", free_port(), workspace=folder, **options)
        try:
            driver.start_session()
            driver.set_window_rect(width=1366, height=900)
            yield Tab(driver, driver.navigate)
        finally:
            driver.cleanup()


@contextmanager
def _webkit() -> Iterator[Tab]:
    from selenium import webdriver

    with subprocess.Popen(
        ["Xvfb", "-displayfd", "1", "-screen", "0", "1400x1000x24"], stdout=subprocess.PIPE
    ) as screen:
        try:
            environment = os.environ | {"DISPLAY": f":{int(screen.stdout.readline())}"}
            options = webdriver.WebKitGTKOptions()
            options.binary_location = glob("/usr/lib/*/webkit2gtk-*/MiniBrowser")[0]
            options.add_argument("--automation")
            service = webdriver.WebKitGTKService(shutil.which("WebKitWebDriver"), env=environment)
            with webdriver.WebKitGTK(options, service) as driver:
                driver.set_window_size(1366, 900)
                yield Tab(driver, driver.get)
        finally:
            screen.terminate()


def short_runs(setup: Setup, cache: str, scratch: Path) -> None:
    setup.compile(cache)
    lesson = setup.export(cache, scratch / "lesson.html", "--lesson", "twenty-minutes")
    # Only Chromium is kept from sending usage statistics by its flags.
    with setup.server(cache, settings=CLOUD | {"browser.gatherUsageStats": "false"}) as (url, _):
        for name, program, start in (("Firefox", "firefox-esr", _firefox), ("WebKit", "WebKitWebDriver", _webkit)):
            passed = []
            if shutil.which(program):
                with start() as tab:
                    try:
                        passed.extend(_lesson(tab, url))
                        passed.extend(_saved_lesson(tab, lesson))
                    except TimeoutError as error:
                        print(f"{name} never showed {error}")
            else:
                print(f"{program} is not installed: see docs/development.md")
            setup.report.check(
                f"{name}: of five pages and the saved lesson, those that pass a short run",
                len(passed),
                low=6,
                listed=True,
            )
