"""One search as a reel for the player."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import streamlit as st

from amcore.charts.lines import Line
from amcore.policies.mcts.replay import PHASES
from amcore.server.stages import needed_by
from amcore.ui.player.reel import Button, Reel
from amcore.ui.player.stage import Stage
from amcore.ui.search.frames import Watched

EVERY_ITERATION = 200  # the animation shows each one up to here
LATER_STOPS = 48
EVERY_PHASE = 40  # a saved file holds each phase of so many iterations


def last_step(budget: int) -> int:
    return len(PHASES) * budget - 1


def tour(budget: int) -> list[int]:
    """The bare root, and then the end of each iteration that the animation shows."""
    dense = min(budget, EVERY_ITERATION)
    iterations = {*range(1, dense + 1), *np.geomspace(dense, budget, LATER_STOPS).round().astype(int).tolist()}
    return [0, *map(last_step, sorted(iterations))]


def kept(budget: int, opens_at: int) -> list[int]:
    """For a saved file: the tour, and each phase of the first iterations and of those around the one on show."""
    on_show = opens_at // len(PHASES)
    iterations = {*range(min(budget, EVERY_PHASE)), *range(max(on_show - 2, 0), min(on_show + 3, budget))}
    return sorted({*tour(budget), *(len(PHASES) * each + phase for each in iterations for phase in range(len(PHASES)))})


def reel(search: Watched, curves: Sequence[Line]) -> Reel:
    last, phases = last_step(search.policy.budget), len(PHASES)
    buttons = (
        Button("reset", "Start", -1, "The bare root", (0,)),
        Button("previous", "← Back", -1, "One phase back. The left arrow key does the same."),
        Button("next", "Next phase →", 1, "The right arrow key does the same."),
        Button("previous-iteration", "« Iteration", -phases, extra=True),
        Button("next-iteration", "Iteration »", phases, extra=True),
        Button("end", "End", 1, "The grown tree", (last,), extra=True),
    )
    frames, stops = partial(search.frames, curves), tour(search.policy.budget)
    return Reel(
        search,
        frames,
        last,
        last,
        buttons,
        "Iteration, on a logarithmic scale",
        stops,
        replay="Watch it grow",
        opens_at_end=True,
        needs=needed_by("mcts"),
        kept=partial(kept, search.policy.budget),
    )


def convergence_chart(stage: Stage) -> None:
    with st.container(horizontal=True, gap="xsmall", key="convergence-row"):
        stage.chart("convergence", "Convergence. A line for each decision shows its mean profit as the search goes on.")
        stage.text("convergence-heading")
