"""What every policy offers."""

from typing import Protocol

from amcore.model.shop import Shop
from amcore.model.state import Decision, State

NO_MORE = "no more orders can come"


class Policy(Protocol):
    def decide(self, shop: Shop, state: State, seed: int) -> Decision:
        """Called only when there is a real choice. The same arguments give the same decision."""
        ...
