"""From batches to a run. The ledger checks it as it does any other."""

from collections.abc import Iterable

from amcore.model.ledger import Ledger, Run
from amcore.model.scenario import Scenario
from amcore.model.state import Decision, Layout

REASON = "the offline schedule, which knows every future order, says so"


def replay(ledger: Ledger, batches: Iterable[tuple[int, Layout]], name: str) -> Run:
    """Step the ledger to the end, starting each batch at its epoch, or as soon after as the machine is free."""
    pending = sorted((b for b in batches if b[1]), key=lambda b: -b[0])
    while not ledger.finished:
        state = ledger.state
        due = pending and (pending[-1][0] <= state.epoch or state.must_build) and not state.busy
        ledger.apply(Decision(pending.pop()[1] if due else (), REASON))
    return ledger.run(name)


def replay_at(scenario: Scenario, batches: Iterable[tuple[float, Layout]], name: str) -> Run:
    """Each batch at its hour, in this order. Together they hold every part."""
    ledger = Ledger(scenario)
    for start, layout in batches:
        if start > ledger.state.free_at + 1e-7:
            ledger.hold_until(start)
        while ledger.state.busy:
            ledger.apply(Decision())
        ledger.apply(Decision(layout, REASON))
    while not ledger.finished:
        ledger.apply(Decision())
    return ledger.run(name)
