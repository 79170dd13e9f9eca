"""The topic that shows the lines of the plain search beside the phase that they perform."""

import inspect
import textwrap
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from typing import Any

import streamlit as st

from amcore.policies.mcts.replay import PHASES
from amcore.policies.mcts.search import TreeSearch
from amcore.policies.plain import search
from amcore.policies.plain.search import Search
from amcore.server.stages import needed_by
from amcore.ui.player.reel import Button, Frame, Reel
from amcore.ui.player.stage import play
from amcore.ui.player.text import Text, line
from amcore.ui.search.frames import Watched
from amcore.ui.shell import controls, session
from amcore.ui.simulator import recording

ITERATIONS, LEAVES = 30, 11
# For each phase: the function that calls it, the words that mark that call, and the functions that perform it.
LINES: tuple[tuple[Callable[..., Any], str, Sequence[Callable[..., Any]]], ...] = (
    (Search.traverse, "self.pick", (Search.pick, search.uct)),
    (Search.traverse, "self.expand", (Search.expand,)),
    (Search.traverse, "self.sample", (search.few_outcomes, Search.sample)),
    (Search.iterate, "self.rollout", (search.quick_rollout,)),
    (Search.iterate, "self.backup", (search.mean_backup,)),
)


def code() -> None:
    st.markdown(
        "The whole search is one short Python file, `amcore/policies/plain/search.py`. Step through it: "
        "**the marked line is the one that runs,** and below it stands what it calls."
    )
    run = recording.recorded().run
    state, last = run.epochs[recording.SCENARIO.epoch].state, len(PHASES) * ITERATIONS - 1
    watched = Watched(run.scenario, state, TreeSearch(ITERATIONS), recording.SCENARIO.seed, LEAVES, clickable=False)
    buttons = (
        Button("previous", "← Back", -1),
        Button("next", "Next phase →", 1),
        Button("reset", "Start", -1, "The bare root", (0,), extra=True),
    )
    reel = Reel("code", partial(_frames, watched), last, last, buttons, "Phase", needs=needed_by("mcts"))
    stage = play("code", "learn-phase", min(session.get("learn-phase") or 0, last), lambda: reel)
    stage.text("decision")
    left, right = st.columns([1.5, 1], gap="medium")
    with left:
        stage.text("lines")
    with right:
        stage.chart("search-tree", "Search tree. It grows from today's queue, and this iteration's path is marked.")
        controls.show("try-pieces", controls.link("Swap its pieces, under “What if?”", controls.target("Search")))


def _frames(watched: Watched, steps: Sequence[int], _pick: str) -> Iterator[Frame]:
    """The compiled search draws the tree, since it is the same."""
    for step, frame in zip(steps, watched.frames((), steps, "")):
        views = {name: frame.views[name] for name in ("clock", "decision", "search-tree")}
        yield Frame(views | {"lines": _lines(step % len(PHASES))}, {})


@cache
def _lines(phase: int) -> Text:
    caller, call, called = LINES[phase]
    return line(_listing(caller, call), *map(_listing, called))


def _listing(function: Callable[..., Any], marked: str = "") -> Text:
    lines = _SOURCES[function].splitlines()
    return line(*(line(text, style="now" if marked and marked in text else "") for text in lines), style="code")


# Read along with the package, since a push may replace the file under a running server.
_SOURCES = {each: textwrap.dedent(inspect.getsource(each)) for caller, _, called in LINES for each in (caller, *called)}
