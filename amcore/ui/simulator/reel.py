"""The Simulator's run as a reel for the player."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import streamlit as st

from amcore.model.ledger import Run
from amcore.model.scenario import Scenario
from amcore.server.jobs import Job
from amcore.teaching.moments import decision_epochs, is_trade_off, last_epoch
from amcore.teaching.scenarios import OPENING
from amcore.ui.player.epochs import BACK, NEXT, RESET
from amcore.ui.player.reel import Button, Reel
from amcore.ui.shell import background, runs, session
from amcore.ui.shell.visit import remembered
from amcore.ui.simulator import recording
from amcore.ui.simulator.batches import Batches
from amcore.ui.simulator.frames import frames

NO_TRADE_OFF = (
    "This run has none: one batch always beats all the others. A trade-off needs a queue that overflows the plate. "
    f"Try the named scenario “{OPENING}”, or raise the demand."
)


@dataclass
class _TradeOffs:
    """Those of the run on show, found as it grows."""

    run: object = None
    searched: int = 0
    epochs: list[int] = field(default_factory=list)


def _trade_offs(token: object, run: Run) -> list[int]:
    found = remembered(_TradeOffs)
    if found.run is not token:
        found.run, found.searched, found.epochs = token, 0, []
    found.epochs += [e.state.epoch for e in run.epochs[found.searched :] if is_trade_off(run.scenario.shop, e.state)]
    found.searched = len(run.epochs)
    return found.epochs


class Opened(NamedTuple):
    run: Run
    epoch: int
    load: Callable[[], Reel]
    job: Job | None = None


def open_run(policy: str) -> Opened:
    """The visitor's run, at least as far as the epoch to show. The opening scenario comes from its recording."""
    asked = session.shop(), session.get("seed"), policy
    changed = session.get("sample") or session.get("study-file") or session.policy_seed() != session.get("seed")
    generated = not changed and session.own().parts is None
    if generated and asked == (recording.SHOP, recording.SCENARIO.seed, recording.SCENARIO.policy):
        run, batches, trade_offs = recording.recorded()
        epoch = runs.settle_epoch(run, runs.wanted_epoch(recording.SHOP))
        return Opened(run, epoch, partial(_reel, "recording", run, trade_offs, batches))
    scenario = background.scenario()
    job, run, epoch = runs.current_run(scenario, policy)
    return Opened(run, epoch, partial(_load, scenario, policy), job)


def _load(scenario: Scenario, policy: str) -> Reel:
    job = background.run_job(scenario, policy, session.policy_seed())
    run = background.run_of(job)
    if run is None or job.error:
        st.rerun()
    reel = _reel(job.token, run, _trade_offs(job.token, run))
    return replace(reel, catch_up=partial(runs.catch_up, job, scenario.shop))


def _reel(token: object, run: Run, trade_offs: list[int], recorded: dict[int, Batches] | None = None) -> Reel:
    decisions, future = decision_epochs(run), session.is_on("future") and run.finished
    trade_off = "The next decision whose Pareto front has more than one point"
    buttons = (
        BACK,
        NEXT,
        Button("next-decision", "Next decision »", 1, "Skip the hours with nothing to decide", decisions),
        RESET,
        Button("previous-decision", "« Decision", -1, "The previous decision", decisions, extra=True),
        Button("next-trade-off", "Trade-off »", 1, trade_off, trade_offs, NO_TRADE_OFF, extra=True),
    )
    last, draw = last_epoch(run), partial(frames, run, future, recorded=recorded)
    known, needs = last if run.finished else len(run.epochs) - 1, () if recorded else background.MODEL
    return Reel(("run", token, future), draw, last, known, buttons, "Time", needs=needs)
