"""Servers and visitors for the browser benchmarks."""

import os
import subprocess
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import NamedTuple

import psutil
from playwright.sync_api import Browser, Page

from benchmarks.memory import PeakMemory
from benchmarks.report import Report
from tests.browser.driver import CLOUD, STREAMLIT, serve, settle

MEMORY = 690  # MB, the least that Community Cloud gives
WINDOW = {"width": 1366, "height": 768}


class Setup(NamedTuple):
    browser: Browser
    python: str
    app: Path
    report: Report

    @contextmanager
    def server(
        self,
        cache: str,
        limit_memory: bool = False,
        run: Sequence[str] = STREAMLIT,
        settings: Mapping[str, str] = CLOUD,
    ) -> Iterator[tuple[str, psutil.Process]]:
        """Its URL and process. It writes no bytecode, as in a read-only checkout."""
        server = serve((self.python, *run[1:]), self.app, self._settings(cache), settings=settings)
        with server as (url, process, log), PeakMemory(process.pid) if limit_memory else nullcontext() as memory:
            yield url, psutil.Process(process.pid)
            if limit_memory:
                label = "The server's peak memory, with child processes (MB)"
                self.report.check(label, memory.megabytes, high=MEMORY, listed=True)
            if faults := log().count("Traceback") + log().lower().count("compil"):
                print(log()[-3000:])
                self.report.check("Tracebacks or unplanned compiling in the server's log", faults, high=0)

    def compile(self, cache: str) -> None:
        command = self.python, "-m", "amcore.server.stages"
        subprocess.run(command, cwd=self.app, env=os.environ | self._settings(cache), check=True)

    def export(self, cache: str, file: Path, *what: str) -> Path:
        command = self.python, "-m", "amcore", "export", *what, "-o", str(file)
        subprocess.run(command, cwd=self.app, env=os.environ | self._settings(cache), check=True)
        return file

    def cloud_build(self, scratch: Path) -> Path:
        """The folder of `make cloud`, moved as a deployment would be. An app that already is one serves as it is."""
        if (self.app / "amcore" / "compiled").is_dir():
            return self.app
        if not (scratch / "moved").exists():
            subprocess.run([self.python, "-B", self.app / "scripts" / "make_cloud.py", scratch / "made"], check=True)
            (scratch / "made").rename(scratch / "moved")
        return scratch / "moved"

    def _settings(self, cache: str) -> dict[str, str]:
        return {"NUMBA_CACHE_DIR": cache, "PYTHONPATH": str(self.app), "PYTHONDONTWRITEBYTECODE": "1"}


def new_visitor(browser: Browser) -> Page:
    """With an empty browser cache."""
    page = browser.new_context(viewport=WINDOW).new_page()
    page.set_default_timeout(180_000)
    return page


def new_scenario(page: Page, seed: int) -> float:
    """Seconds from a new seed in the sidebar to its first decision on the plate."""
    before = page.locator(".st-key-plate svg.marks").text_content()
    page.get_by_label("Seed", exact=True).fill(str(seed))
    began = time.perf_counter()
    page.keyboard.press("Enter")
    changed = "before => (document.querySelector('.st-key-plate svg.marks')?.textContent || before) !== before"
    page.wait_for_function(changed, arg=before)
    seconds = time.perf_counter() - began
    settle(page)
    return seconds
