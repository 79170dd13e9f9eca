"""What every policy offers."""

from typing import Protocol

from amcore.model.shop import Shop
from amcore.model.state import Decision, State


class Policy(Protocol):
    def decide(self, shop: Shop, state: State, seed: int) -> Decision:
        """Called only when there is a real choice. The same arguments give the same decision."""
        ...


def count(number: int, noun: str) -> str:
    plural = "es" if noun.endswith("batch") else "s"
    return f"{number:,} {noun}{'' if number == 1 else plural}"


def money(shop: Shop, amount: float) -> str:
    return f"{round(amount):,}".replace("-", "−") + f" {shop.costs.currency}"
