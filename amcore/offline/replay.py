"""From batches to a run. The ledger checks it as it does any other."""

from collections.abc import Iterable, Sequence

from amcore.model.ledger import Ledger, Run
from amcore.model.part import Part
from amcore.model.scenario import Scenario
from amcore.model.shop import Shop
from amcore.model.state import Decision, Layout
from amcore.nesting.exact import nest_exactly

MOST_EFFORT = 20_000_000  # about a quarter of a second for one packing check
LAYOUT_EFFORTS = 16_000, 300_000, 2_000_000, 2 * MOST_EFFORT
REASON = "the offline schedule, which knows every future order, says so"


def layout_of(shop: Shop, parts: Sequence[Part]) -> Layout:
    """Empty if none is found."""
    return next(filter(None, (nest_exactly(shop, parts, effort)[1] for effort in LAYOUT_EFFORTS)), ())


def replay(scenario: Scenario, batches: Iterable[tuple[int, Layout]], name: str) -> Run:
    """Each batch at its epoch, or as soon after as the machine is free."""
    ledger, pending = Ledger(scenario), sorted((b for b in batches if b[1]), key=lambda b: -b[0])
    while not ledger.finished:
        state = ledger.state
        due = pending and (pending[-1][0] <= state.epoch or state.must_build) and not state.busy
        ledger.apply(Decision(pending.pop()[1] if due else (), REASON))
    return ledger.run(name)
