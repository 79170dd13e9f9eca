"""What heavy visitors cost the others."""

import contextlib
import time
from statistics import median

import psutil
from playwright.sync_api import Page

from benchmarks.browser.visitors import WINDOW, Setup, new_scenario, new_visitor
from benchmarks.report import markdown
from tests.browser.actions import button, go, press, show_more, upload
from tests.browser.driver import PAGES, marks, settle
from tests.helpers import CASES

CROWNS = CASES / "four-hundred-crowns.csv"
HEAVY = {
    "a flooded search": "Compare?horizon=144&rate-scale=50&budget=50000&compare=mcts",
    "a long solve": "Compare?horizon=144&rate-scale=4&compare=cbc&time-limit=300",
    "an unpruned replay": "Search?policy=mcts-unpruned&budget=300&rate-scale=3&pattern=small-dominant&epoch=65&step=0",
    "a huge tree": "?horizon=720&slot=24&setup=24&rate-scale=10&budget=50000&outcomes=1000",
    "400 crowns": "Orders?budget=50000",
}
SEEDS = (21, 22, 23, 24, 25)
VISITORS, STOPPED_WITHIN = 20, 6
IDLE = 0.1  # of a core


def _start(page: Page, url: str, name: str) -> None:
    page.goto(f"{url}/{HEAVY[name]}")
    if name == "400 crowns":
        settle(page)
        upload(page, CROWNS.read_text())
        press(page, "Use these orders")
        page.locator(".st-key-links").get_by_role("link", name="Simulator").click()
    if name == "an unpruned replay":
        show_more(page)
        for _ in range(25):
            button(page, "Iteration »").click()
    else:
        page.locator("[data-testid=stProgress], .player").first.wait_for()  # a quick first decision shows no bar


def _processor_seconds(server: psutil.Process) -> float:
    total = sum(server.cpu_times()[:4])
    for child in server.children():
        with contextlib.suppress(psutil.Error):
            total += sum(child.cpu_times()[:2])
    return total


def _seconds_until_idle(server: psutil.Process) -> float:
    began = time.perf_counter()
    while (waited := time.perf_counter() - began) < 60:
        before = _processor_seconds(server)
        time.sleep(0.5)
        if _processor_seconds(server) - before < 0.5 * IDLE and not server.children():
            break
    return waited + 0.5


def _new_scenarios(page: Page, url: str, label: str) -> list[float]:
    """The same work each time. Another currency label keeps it out of the cache."""
    page.goto(f"{url}/?currency={label}&epoch=0&seed=20")
    settle(page)
    return [new_scenario(page, seed) for seed in SEEDS]


def beside_each(setup: Setup, cache: str) -> None:
    setup.compile(cache)
    with setup.server(cache, limit_memory=True) as (url, server):
        page = new_visitor(setup.browser)
        _beside_each(setup, page, url, server)
        page.context.close()


def _beside_each(setup: Setup, page: Page, url: str, server: psutil.Process) -> None:
    """Each is timed between two rounds alone, since the machine's speed drifts."""
    report, rows, before = setup.report, [], _new_scenarios(page, url, "a")
    for i, name in enumerate(HEAVY):
        heavy = new_visitor(setup.browser)
        _start(heavy, url, name)
        beside = _new_scenarios(page, url, f"b{i}")
        if name == "a long solve":
            report.check("Beside a long solve: a game's whole end screen (s)", _end_screen(page, url))
        used = _processor_seconds(server)
        page.wait_for_timeout(2000)
        working = (_processor_seconds(server) - used) / 2
        heavy.context.close()
        stopped = _seconds_until_idle(server)
        after = _new_scenarios(page, url, f"c{i}")
        ratios = [2 * b / (a + c) for a, b, c in zip(before, beside, after)]
        report.check(f"Beside {name}: ÷ alone, median", median(ratios), high=2)
        report.check(f"{name}: work stops after its tab closes (s)", stopped, high=STOPPED_WITHIN)
        figures = {"Median": median(ratios), "Worst": max(ratios), "Its cores": working, "It stops after (s)": stopped}
        rows.append({"Beside": name} | {title: f"{value:.1f}" for title, value in figures.items()})
        before = after
    print(markdown(rows))
    report.check(
        "A new scenario beside a heavy visitor, as a multiple of its time alone: the worst median",
        max(float(row["Median"]) for row in rows),
        listed=True,
    )


def _end_screen(page: Page, url: str) -> float:
    page.goto(f"{url}/Play?horizon=12&seed=5")
    settle(page)
    while True:
        began = time.perf_counter()
        press(page, "Skip to next arrival")
        if page.get_by_text("With perfect foresight").count():
            return time.perf_counter() - began


def crowd(setup: Setup, empty_cache: str) -> None:
    with setup.server(empty_cache, limit_memory=True) as (url, _):
        _crowd(setup, url)


def _crowd(setup: Setup, url: str) -> None:
    """All arrive at a server that has compiled nothing. The light ones step, and then spread over the pages."""
    context, errors = setup.browser.new_context(viewport=WINDOW), []
    context.set_default_timeout(400_000)
    pages = [context.new_page() for _ in range(VISITORS)]
    heavy, light = ("a flooded search", "a long solve", "a huge tree"), pages[3:]
    for i, page in enumerate(pages):
        page.on("pageerror", lambda error: errors.append(error))
        path = HEAVY[heavy[i]] if i < len(heavy) else f"?seed={100 + i}" if i % 2 else ""
        page.goto(f"{url}/{path}", wait_until="commit")
    for page in light:
        marks(page, "values", "symbol").first.wait_for(state="attached")
    for page in light * 3:
        button(page, "Next").click()
    for i, page in enumerate(light):
        go(page, PAGES[i % len(PAGES)] or "Simulator")
    for policy, page in zip(("lookahead", "exact"), light):
        page.goto(f"{url}/?policy={policy}")
        settle(page)
    pages[1].goto(
        f"{url}/{HEAVY['a long solve'].replace('300', '299')}"
    )  # it gave way; now it has the solver to itself
    pages[1].wait_for_timeout(45_000)
    failed = "[data-testid=stAlertContentError], [data-testid=stException]"
    errors += [page.locator(failed).first.inner_text() for page in pages if page.locator(failed).count()]
    setup.report.check(f"Twenty visitors, three of them heavy: errors {errors or ''}", len(errors), high=0)
    context.close()
