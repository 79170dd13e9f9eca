"""No setting within its range may end in a traceback, on any page."""

import json
import logging
import math
import random
import time
from types import SimpleNamespace
from unittest.mock import patch

import pytest
from streamlit.testing.v1 import AppTest

from amcore.base.limits import Range
from amcore.model.settings import SETTINGS, as_text
from amcore.offline.milp import runner
from amcore.policies import OWN, add_own
from amcore.policies.own.source import PolicyFile
from amcore.ui.shell.navigation import PATHS
from amcore.ui.shell.options import OPTIONS
from tests.browser.driver import ROOT

# These decide only how long the work takes, so they stay small.
EFFORT = {
    "horizon": 24,
    "rate-scale": 5,
    "budget": 20,
    "try-budget": 20,
    "futures": 4,
    "repeats": 2,
    "count": 2,
    "time-limit": 1,
    "study-repeats": 1,
}
TEXTS = {
    "plate": ["10x10x10", "5000x5000x5000", "10x5000x10", "300x120x900"],
    "rates": ["0 0 0 0 0 0", "0 0 0.3 0 0 0"],
    "currency": ["$", "<b>", "**", "{x}"],
    "shifts": ["Mon-Fri 08:00-17:00", "Sun 23:00-00:15", "22-6", "never"],
    "closed": ["2026-12-24..2026-12-27", "2027-03-01..2027-03-09"],
    "busy-until": ["5", "8760", "2026-12-24 14:30"],
    "loaded": ["Ti64", "**x**"],
    "start": ["2026-12-23 16:20", "2026-10-25T01:00+02:00"],
    "now": ["2026-12-23 16:20", "2027-03-06"],
    "timezone": ["Europe/Berlin", "Mars"],
    "compare": ["", "pwa", "exact", "pwb:0,pwb:4320,pcr:1", "mcts,mcts-unpruned,lookahead,deadline"],
    "rule": ["off:off:off:lowest:yes", "100:0:4320", "1:2:3:4"],
    "race": ["pwa,pwa", "deadline,mcts", ","],
    "map-policies": ["pwa,pwa", "bellman,rule", "exact", ","],
    "map-cell": ["1,0", "x", "99,99"],
    "moves": ["x", ".", "abc.w1"],
    "decision": ["mcts@3", "pwa@99999", "@", "x@²"],
    "branch": ["", "pwa", "exact", "nope", ",", "abcdef.w1"],
    "play-on": ["nobody", "exact", "bellman", ",", "x.py"],
    "study-file": ["", "<b>.csv"],
    "study-run": ["started-x"],
    "title": ["<b>", "x" * 101],
    "note": ["**x**"],
    "losses": ["pwa", "exact"],
    "room": ["", "ABC234", "<b>"],
    "study-policies": ["pwa", "pcr:1,deadline"],
    "sweep-values": ["1", "1 2"],
}


def random_value(name, rng):
    allowed = OPTIONS[name].allowed
    if not isinstance(allowed, Range):
        return rng.choice(TEXTS.get(name) or allowed)
    low, high = allowed.low, EFFORT.get(name, allowed.high)
    value = rng.choice([low, high, math.exp(rng.uniform(math.log(low or 1e-3), math.log(high)))])
    return as_text(float(max(low, round(value) if allowed.whole or name == "horizon" else value)))


def random_link(seed):
    rng = random.Random(seed)
    names = {
        "horizon",
        "budget",
        "futures",
        "time-limit",
        "policy",
        "topic",
        *rng.sample(list(SETTINGS), 6),
        *rng.sample(list(OPTIONS), 8),
    }
    return {name: random_value(name, rng) for name in sorted(names)}


def open_pages(link, pages=PATHS):
    for page in pages:
        app = AppTest.from_file(ROOT / "app.py", default_timeout=180)
        app.query_params.update(link)
        (app if page == "Simulator" else app.switch_page(f"pages/{page}.py")).run()
        while app.get("progress") and not app.exception:  # until the page has its results
            time.sleep(0.2)
            app.run()
        yield app


def sent_to(app, key):
    """The data of one of our elements."""
    placed = (
        json.loads(each.proto.bytes) for each in app.get("bidi_component") if each.proto.component_name == "place"
    )
    return next(data for data in placed if data["key"] == key)


@pytest.mark.parametrize("seed", range(9, 14))
def test_a_random_link_gives_a_page_or_a_message(seed, caplog):
    link = random_link(seed)
    for app in open_pages(link):
        assert not app.exception, (link, app.exception[0].stack_trace, app.exception[0].message)
    assert not [record for record in caplog.records if record.levelno >= logging.ERROR], link


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"panel": "maps", "map-hour": "4320", "policy": "bellman"},
        {"slot": "0.5", "panel": "race", "compare": "pwa"},
    ],
)
def test_every_page_takes_the_textbook_shop(more):
    small = {"horizon": "12", "budget": "20", "futures": "4", "repeats": "1", "count": "2", "expect": "textbook"}
    for app in open_pages({"pattern": "textbook", "topic": "bellman", "moves": ".skip" * 12} | small | more):
        assert not app.exception and not app.error and not app.warning[1:]


def test_a_policy_in_a_file_gets_a_map(tmp_path):
    (mine := tmp_path / "mine.py").write_text(
        "def policy(shop, state): return state.queue[:2] if state.queue[1:] else []"
    )
    with patch.dict(OWN):
        add_own(PolicyFile.read(str(mine), "mine.py"))
        [app] = open_pages(
            {"pattern": "textbook", "horizon": "12", "panel": "maps", "map-policies": "mine.py"}, ["Compare"]
        )
    rows = dict(sent_to(app, "map-0")["controls"][0]["rows"])
    assert [rows[length][0]["text"] for length in "124"] == ["Wait", "Build 2", "Build 2"] and rows["4"][0]["note"]


def test_a_map_explains_a_rule_that_never_waits_blank_columns_and_a_missing_policy():
    link = {"pattern": "textbook", "panel": "maps", "map-hour": "0", "gap": "2", "map-policies": "pwb,bellman"}
    [app] = open_pages(link | {"budget": "20"}, ["Compare"])
    said = " ".join(each.value for each in (*app.info, *app.markdown))
    assert all(words in said for words in ("has no map here", "never waits here", "A column is blank"))


def test_in_a_crowd_a_game_is_reviewed_on_request_but_its_worst_mistake_is_offered_at_once(monkeypatch):
    monkeypatch.setattr("amcore.ui.play.ending.HALL", SimpleNamespace(is_crowded=lambda: True))
    link = {"pattern": "textbook", "horizon": "12", "moves": ".skip" * 12}
    [app] = open_pages(link, ["Play"])
    assert sent_to(app, "retry")["controls"][0]["label"] == "Try it again"
    [asked] = open_pages(link | sent_to(app, "ask-review")["controls"][0]["to"]["changes"], ["Play"])
    assert "short of foresight" in sent_to(asked, "losses-0")["controls"][0]["text"]


@pytest.mark.parametrize("branch", ["abcdef.w1", "nope", "bellman"])
def test_a_branch_that_cannot_be_made_says_why_and_offers_a_way_out(branch):
    [app] = open_pages({"branch": branch, "horizon": "12"}, ["Play"])
    assert app.error and sent_to(app, "no-branch")["controls"][0]["to"]["changes"]["branch"] is None


def test_a_map_says_when_nobody_is_there():
    [app] = open_pages({"panel": "maps", "map-hour": "3", "shifts": "8-17"}, ["Compare"])
    assert not app.exception and "nobody is there until" in app.info[0].value


def test_every_page_follows_all_rules_at_once():
    rules = {"ending": "finish", "shifts": "Mon-Fri 8-17", "busy-until": "2026-12-23 10:00", "changeover": "2"}
    rules |= {"start": "2026-12-23 06:20", "closed": "2026-12-24", "loaded": "Ti64", "timezone": "Europe/Berlin"}
    small = {"horizon": "12", "budget": "20", "futures": "4", "repeats": "1", "time-limit": "1", "count": "2"}
    for app in open_pages(rules | small | {"epoch": "300", "expect": "job-shop", "instances": "fresh"}):
        assert not app.exception and not app.error


def test_closed_days_without_dates_are_not_dropped_in_silence():
    [app] = open_pages({"closed": "2026-12-24", "policy": "pwa"}, ["Simulator"])
    assert "Closed days" in app.warning[0].value


def test_prices_beyond_the_limit_are_named_on_every_page():
    for app in open_pages(
        {"plate": "5000x5000x5000", "powder-cost": "1000"}, ["Simulator", "Search", "Compare", "Play", "Orders"]
    ):
        assert not app.exception and "price is above the limit" in app.error[0].value


def test_without_cbc_compare_takes_the_exact_search_and_says_so(monkeypatch):
    monkeypatch.setattr("amcore.ui.compare.results.find_cbc", lambda: None)
    [app] = open_pages({"horizon": "12", "compare": "cbc"}, ["Compare"])
    assert not app.exception and any(runner.NO_CBC in info.value for info in app.info)
