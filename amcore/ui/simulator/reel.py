"""The Simulator's run as a reel for the player."""

from dataclasses import dataclass, field
from functools import partial

from amcore.model.ledger import Run
from amcore.model.scenario import Scenario
from amcore.teaching.lessons import OPENING
from amcore.teaching.moments import decision_epochs, is_trade_off
from amcore.ui.player.epochs import BACK, NEXT, RESET
from amcore.ui.player.reel import Button, Reel
from amcore.ui.shell import background, session
from amcore.ui.shell.visit import remembered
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


def load(scenario: Scenario, policy: str) -> Reel:
    job, last = background.run_job(scenario, policy, session.get("seed")), scenario.shop.epochs
    run = background.run_of(job)
    if run is None or job.error:
        session.redraw()
    decisions, future = decision_epochs(run), session.get("future") == "yes" and run.finished
    buttons = (
        RESET,
        Button("previous-decision", "« Decision", -1, "The previous real choice", decisions),
        BACK,
        NEXT,
        Button("next-decision", "Decision »", 1, "The next real choice", decisions),
        Button(
            "next-trade-off",
            "Trade-off »",
            1,
            "The next choice whose Pareto front has more than one point",
            _trade_offs(job.token, run),
            NO_TRADE_OFF,
        ),
    )
    known = last if run.finished else len(run.epochs) - 1
    return Reel(("run", job.token, future), partial(frames, run, future), last, known, buttons, "Epoch")
