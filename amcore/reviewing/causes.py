"""Where a run's money goes. Its profit is the price of all the orders, less these four sums."""

from typing import NamedTuple

from amcore.model.ledger import Run

CAUSES = ("Set-ups", "Machine time and powder", "Fines", "Orders left unbuilt")


class Causes(NamedTuple):
    set_ups: float
    running: float
    fines: float
    unbuilt: float  # the prices that it never collects

    @classmethod
    def of(cls, run: Run) -> "Causes":
        set_ups = run.scenario.shop.costs.operator * len(run.builds)
        return cls(set_ups, run.production_cost - set_ups, run.fines, sum(part.price for part in run.unbuilt))

    def over(self, other: "Causes") -> "Causes":
        """How much more this one loses by each cause. Together that is the gap between the two profits."""
        return Causes(*(mine - theirs for mine, theirs in zip(self, other)))
