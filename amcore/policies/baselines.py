"""The paper's three baseline policies (its Algorithm G.1): never wait, wait a fixed time, wait for a fuller plate."""

from dataclasses import dataclass

from amcore.base import limits
from amcore.base.jit import EPS
from amcore.base.words import money
from amcore.model.formulas import epoch_of, shop_record
from amcore.model.part import by_material
from amcore.model.shop import Shop
from amcore.model.state import Decision, State
from amcore.nesting.batches import Menu
from amcore.nesting.skyline import nest
from amcore.policies.base import NO_MORE


def build_best(shop: Shop, state: State, trigger: str) -> Decision:
    """Start the most profitable batch. `trigger` says why now."""
    menu = Menu(shop, state.queue)
    best = menu.most_profitable()
    reason = f"{trigger}, and the most profitable batch nets {money(menu.batches[best]['net'], shop.currency)}"
    return Decision(menu.layout(best), reason, menu.bounded)


@dataclass(frozen=True)
class WhileAvailable:
    def decide(self, shop: Shop, state: State, seed: int) -> Decision:
        return build_best(shop, state, "this rule never waits")


@dataclass(frozen=True)
class WaitingBuffer:
    """The timer starts expired, restarts when a build ends, and also runs while the queue is empty."""

    hours: float = 3.0

    def __post_init__(self) -> None:
        limits.check_fields(self, hours=limits.BUFFER)

    def decide(self, shop: Shop, state: State, seed: int) -> Decision:
        if state.must_build:
            return build_best(shop, state, NO_MORE)
        if state.last_build is None:
            return build_best(shop, state, "the first batch needs no buffer")
        waited = (state.epoch - epoch_of(shop_record(shop), state.last_build.done)) * shop.slot
        if waited < self.hours - EPS:
            return Decision(reason=f"only {waited:g} h of the {self.hours:g} h buffer have passed")
        return build_best(shop, state, f"the {self.hours:g} h buffer has passed")


@dataclass(frozen=True)
class CapacityRule:
    share: float = 0.2

    def __post_init__(self) -> None:
        limits.check_fields(self, share=limits.SHARE)

    def decide(self, shop: Shop, state: State, seed: int) -> Decision:
        if state.must_build:
            return build_best(shop, state, NO_MORE)
        queues = by_material(state.queue)
        share = max(sum(part.area for part in queue) for queue in queues) / shop.machine.area
        covers = f"the {'queue' if len(queues) == 1 else 'fullest material'} covers {share:.0%} of the plate"
        if share >= self.share:
            return build_best(shop, state, f"{covers}, which reaches the {self.share:.0%} threshold")
        if any(nest(shop, queue) is None for queue in queues):
            return build_best(shop, state, "the queue no longer fits on one plate")
        return Decision(reason=f"{covers}, below the {self.share:.0%} threshold")
