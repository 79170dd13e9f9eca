"""From batches to a run. The ledger checks it as it does any other."""

from collections.abc import Iterable

from amcore.model.ledger import Ledger, Run
from amcore.model.scenario import Scenario
from amcore.model.state import Decision, Layout

REASON = "the offline schedule, which knows every future order, says so"


def replay(scenario: Scenario, batches: Iterable[tuple[int, Layout]], name: str) -> Run:
    """Each batch at its epoch, or as soon after as the machine is free."""
    ledger, pending = Ledger(scenario), sorted((b for b in batches if b[1]), key=lambda b: -b[0])
    while not ledger.finished:
        state = ledger.state
        due = pending and (pending[-1][0] <= state.epoch or state.must_build) and not state.busy
        ledger.apply(Decision(pending.pop()[1] if due else (), REASON))
    return ledger.run(name)
