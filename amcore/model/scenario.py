"""A shop with the orders that it will get."""

from collections import Counter
from dataclasses import dataclass

from amcore.base import limits
from amcore.base.limits import InputError
from amcore.model.part import Part, by_material
from amcore.model.shop import Shop, require_fit


@dataclass(frozen=True)
class Scenario:
    """Parts are kept in order of arrival, then of id, so the order of a file's rows changes nothing."""

    shop: Shop
    parts: tuple[Part, ...]

    def __post_init__(self) -> None:
        if len(self.parts) > limits.MAX_PARTS:
            raise InputError(f"There are {len(self.parts):,} parts; the limit is {limits.MAX_PARTS:,}")
        if repeated := [name for name, count in Counter(p.id for p in self.parts).items() if count > 1]:
            raise InputError(f"Repeated part ids: {limits.listing(repeated)}")
        require_fit(self.shop.machine, self.parts)
        object.__setattr__(self, "parts", tuple(sorted(self.parts, key=lambda p: (p.arrival, len(p.id), p.id))))

    @property
    def rules_in_force(self) -> list[str]:
        return self.shop.rules.in_force + (["several materials"] if len(by_material(self.parts)) > 1 else [])

    @property
    def arriving(self) -> tuple[Part, ...]:
        return self.parts[: len(self.parts) - len(self.beyond_horizon)]

    @property
    def beyond_horizon(self) -> tuple[Part, ...]:
        return tuple(part for part in self.parts if part.arrival > self.shop.horizon)
