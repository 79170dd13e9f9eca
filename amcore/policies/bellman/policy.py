"""The policy that always takes the decision with the highest exact value."""

from dataclasses import dataclass

from amcore.base.words import money
from amcore.model.shop import Shop
from amcore.model.state import Decision, State
from amcore.nesting.exact import nest_exactly
from amcore.policies.bellman.values import StateValues, Valued, best_of

PACKING_EFFORT = 100_000


@dataclass(frozen=True)
class ExactValues:
    """A decision's evidence."""

    decisions: tuple[Valued, ...]  # waiting first, and then the best batches
    best: Valued
    caps: tuple[int, ...]  # on the queue of each kind


@dataclass(frozen=True)
class Bellman:
    def decide(self, shop: Shop, state: State, seed: int) -> Decision:
        values = StateValues(shop, state)
        wait, *batches = values.decisions()
        best = best_of([wait, *batches])
        batches.sort(key=lambda batch: -batch.value)
        name, rival = ("waiting", wait) if best.members else ("the best batch now", batches[0])
        reason = (
            f"on average this earns {money(best.value, shop.currency)} from here on, "
            f"against {money(rival.value, shop.currency)} for {name}"
        )
        parts = [state.queue[i] for i in best.members]
        layout = nest_exactly(shop, parts, PACKING_EFFORT)[1] if parts else ()
        return Decision(layout, reason, evidence=ExactValues((wait, *batches), best, values.caps))
