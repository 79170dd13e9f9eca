"""A lecture hall of simulated students on the `make cloud` build, with one real browser among them."""

import multiprocessing
import random
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from playwright.sync_api import Page

from amcore.server.hall import PLACES
from benchmarks.browser import students
from benchmarks.browser.students import Files, Times
from benchmarks.browser.visitors import Setup, new_visitor
from benchmarks.memory import PeakMemory
from tests.browser.actions import button, option, press
from tests.browser.driver import marks_selector, settle

STUDENTS = 200
CLICK, FIRST_DECISION, MEMORY = 0.5, 5.0, 600  # the most seconds at the 95th percentile, and MB
GAME = "/Play?pattern=textbook&horizon=36&seed="
HALLS = {  # each student's link, with their number, and the seconds for which they click
    "play the lesson's game": (GAME + "2", 100),
    "play it in a room": ("/Play?room={room}", 100),
    "play seeds of their own": (GAME + "{number}", 100),
    "play in the paper's shop": ("/Play?horizon=36&seed=2", 100),
    "open the bare link": ("/", 40),
    "simulate seeds of their own": ("/?seed={number}", 60),
}

# Seconds from a click to the frame after the one in which its answer was put on the page.
TIMED_CLICK = """async label => {
    const [stage, began] = [document.querySelector('am-game, am-player'), performance.now()];
    const enabled = [...stage.querySelectorAll('button:enabled')];
    const found = enabled.find(each => each.textContent.startsWith(label));
    if (!found) return null;
    found.click();
    do await new Promise(requestAnimationFrame); while (document.querySelector(':is(am-game, am-player)[data-behind]'));
    await new Promise(requestAnimationFrame);
    return (performance.now() - began) / 1000;
}"""


class Outcome(NamedTuple):
    simulated: Times
    real: Times
    megabytes: float
    seconds_a_click: float  # of the server's processor, once all have arrived
    reveal: float = 0.0


def of_200(setup: Setup, scratch: Path, only: Sequence[str]) -> None:
    setup, report, rows = setup._replace(app=setup.cloud_build(scratch)), setup.report, []
    for name, (link, seconds) in HALLS.items():
        if only and not any(words in name for words in only):
            continue
        found = _attend(setup, scratch, link, STUDENTS, seconds)
        rows.append({f"{STUDENTS} students": name} | _figures(found))
        print(rows[-1], flush=True)
        for who, times in (("simulated", found.simulated), ("real", found.real)):
            report.check(f"{name}, {who}: first decision (s)", _high(times.first), high=FIRST_DECISION)
            if link.startswith("/Play"):
                report.check(f"{name}, {who}: a click (s)", _high(times.clicks), high=CLICK)
        report.check(f"{name}: peak memory (MB)", found.megabytes, high=MEMORY)
        faults = len(found.simulated.errors) + found.simulated.refused
        report.check(f"{name}: errors or refusals {found.simulated.errors[:2] or ''}", faults, high=0)
        if found.simulated.endings:
            report.check(
                f"They {name}: the whole end screen, 95th percentile (s)", _high(found.simulated.endings), listed=True
            )
        if found.reveal:
            report.check("From Reveal to the class's results on the projector (s)", found.reveal, listed=True)
    report.table(rows)


def beyond(setup: Setup, scratch: Path) -> None:
    """As many as the server lets in, and then more."""
    setup, rows = setup._replace(app=setup.cloud_build(scratch)), []
    for size in (PLACES - 1, PLACES + 100):  # the real browser takes a place too
        found = _attend(setup, scratch, GAME + "2", size, 70)
        rows.append({"Students": size + 1, "Told to wait": found.simulated.refused} | _figures(found))
        setup.report.check(f"{size + 1}: a click (s)", _high(found.simulated.clicks), high=CLICK)
        setup.report.check(f"{size + 1}: errors", len(found.simulated.errors), high=0)
    setup.report.table(rows)


def all_saving(setup: Setup, scratch: Path) -> None:
    """The worst case for the memory: each student saves a Simulator with a seed of their own, as soon as it shows."""
    found = _attend(setup._replace(app=setup.cloud_build(scratch)), scratch, "/?seed={number}#save", STUDENTS, 60)
    label, faults = f"{STUDENTS} students save a seed each", len(found.simulated.errors) + found.simulated.refused
    setup.report.check(f"{label}: the server's peak memory (MB)", found.megabytes, high=MEMORY, listed=True)
    setup.report.check("Until their file is there, 95th percentile (s)", _high(found.simulated.files), listed=True)
    setup.report.check(f"{label}: errors or refusals {found.simulated.errors[:2] or ''}", faults, high=0)


def _high(seconds: Sequence[float]) -> float:
    return float(np.percentile(seconds, 95))


def _figures(found: Outcome) -> dict[str, str]:
    def spread(seconds: Sequence[float]) -> str:
        return f"{np.median(seconds):.2f} / {_high(seconds):.2f}"

    return {
        "First decision (s)": spread(found.simulated.first),
        "A click (s)": spread(found.simulated.clicks),
        "Chromium: first decision (s)": f"{found.real.first[0]:.1f}",
        "Chromium: a click (s)": spread(found.real.clicks),
        "Server's time a click (ms)": f"{1000 * found.seconds_a_click:.0f}",
        "Peak memory (MB)": f"{found.megabytes:.0f}",
    }


def _attend(setup: Setup, scratch: Path, link: str, size: int, seconds: float) -> Outcome:
    """On a new server, which the lecturer has opened shortly before."""
    spawn = multiprocessing.get_context("spawn")
    with (
        setup.server(str(scratch / "unused")) as (url, server),
        PeakMemory(server.pid) as memory,
        spawn.Pool(1) as pool,
    ):
        lecturer, room = new_visitor(setup.browser), ""
        lecturer.goto(f"{url}{GAME}0")
        if "{room}" in link:
            press(lecturer, "Open a room")
            lecturer.locator("am-projector img").wait_for()
            room = option(lecturer, "room")
        files = _files(setup, url, link.format(number=999, room=room))
        lecturer.wait_for_timeout(10_000)
        links = [link.format(number=1000 + number, room=room) for number in range(size)]
        pool.apply(students.hall, (url, [], files, 0))  # so that its imports are over
        playing = pool.apply_async(students.hall, (url, links, files, seconds))
        until, page = time.perf_counter() + seconds, new_visitor(setup.browser)
        page.wait_for_timeout(500 * students.ARRIVING)
        real = _arrive(page, url + link.format(number=998, room=room))
        _click(page, real, until - seconds + students.ARRIVING + 5)
        began, used = time.time(), sum(server.cpu_times()[:2])
        _click(page, real, time.perf_counter() + 10)
        ended, used = time.time(), sum(server.cpu_times()[:2]) - used
        _click(page, real, until)
        simulated, reveal = playing.get(), _reveal(lecturer) if room else 0.0
        for each in (page, lecturer):
            each.context.close()
    clicks = sum(began < at < ended for at in simulated.clicked_at)
    return Outcome(simulated, real, memory.megabytes, used / max(clicks, 1), reveal)


def _files(setup: Setup, url: str, link: str) -> Files:
    page, stages = new_visitor(setup.browser), [list[str]()]
    page.on("request", lambda request: request.url.startswith(url) and stages[-1].append(request.url[len(url) :]))
    page.on("websocket", lambda _: stages.append([]))
    page.goto(url + link)
    settle(page)
    page.context.close()
    return Files(*stages)


def _arrive(page: Page, link: str) -> Times:
    began = time.perf_counter()
    page.goto(link, wait_until="commit")
    if "room=" in link:
        page.get_by_label("Nickname").fill("Chromium")
        button(page, "Join").click()
    plate = marks_selector("plate", "rect")
    page.wait_for_function("selector => document.querySelector(selector)?.checkVisibility()", arg=plate)
    return Times(first=[time.perf_counter() - began])


def _click(page: Page, times: Times, until: float) -> None:
    while time.perf_counter() + students.BETWEEN_CLICKS < until:
        page.wait_for_timeout(1000 * students.BETWEEN_CLICKS)
        label = random.Random(len(times.clicks)).choice(["Wait", "Wait", "Build"]) if "/Play" in page.url else "Next →"
        if seconds := page.evaluate(TIMED_CLICK, label) or page.evaluate(TIMED_CLICK, "Wait"):
            times.clicks.append(seconds)


def _reveal(lecturer: Page) -> float:
    began = time.perf_counter()
    button(lecturer, "Reveal").click()
    lecturer.locator(marks_selector("class", "symbol")).first.wait_for(state="attached")
    return time.perf_counter() - began
