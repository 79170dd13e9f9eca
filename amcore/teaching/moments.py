"""Moments of a run that are worth a look."""

from amcore.model.ledger import Epoch, Run
from amcore.model.shop import Shop
from amcore.model.state import Decision, State
from amcore.nesting.batches import Menu

RICH_QUEUE = 4


def epoch_at(run: Run, epoch: int) -> Epoch:
    """At the end, a closing view: what was left waiting and no choice."""
    if epoch < len(run.epochs):
        return run.epochs[epoch]
    shop = run.scenario.shop
    left, now = tuple(part for part in run.unbuilt if part.arrival <= shop.horizon), round(epoch * shop.slot, 9)
    return Epoch(State(epoch, now, now, left, run.builds[-1] if run.builds else None), Decision(), None, 0.0)


def last_epoch(run: Run) -> int:
    """That of the closing view, as far as it is known."""
    return max(run.scenario.shop.epochs, len(run.epochs))


def hour_of(shop: Shop, state: State) -> str:
    """To begin a sentence with."""
    return shop.clock(state.time) or f"Hour {state.time:g}"


def why_no_start(shop: Shop, state: State) -> str:
    """For a state that is busy."""
    until, build = shop.when(state.free_at), state.last_build
    if build and build.end >= state.slot_end:
        unloading = f" and is free on {until}" if state.free_at > build.end else ""
        return f"the machine is busy until {shop.when(build.end)}{unloading}"
    if shop.rules.busy_hours >= state.slot_end:
        return f"the machine is taken until {until}"
    return f"nobody is there until {until}" if shop.rules.spans else f"the machine is busy until {until}"


def decision_epochs(run: Run) -> list[int]:
    return [epoch.state.epoch for epoch in run.choices]


def latest_decision(run: Run, epoch: int) -> Epoch | None:
    """The real choice at this epoch, or else the one before it."""
    return next((each for each in reversed(run.epochs[: epoch + 1]) if each.state.has_choice), None)


def opening(run: Run, within: int) -> int | None:
    """Of the first decisions, the first real batch, or else the longest queue. None while that is unknown."""
    choices = run.choices[:within]
    if rich := next((epoch for epoch in choices if epoch.build and len(epoch.state.queue) >= RICH_QUEUE), None):
        return rich.state.epoch
    if not run.finished and len(choices) < within:
        return None
    return max(choices, key=lambda e: (len(e.state.queue), bool(e.build))).state.epoch if choices else 0


def is_trade_off(shop: Shop, state: State) -> bool:
    """Whether the Pareto front has more than one point."""
    return state.has_choice and len(state.queue) > 1 and Menu(shop, state.queue).batches["on_front"].sum() > 1
