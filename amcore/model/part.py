"""One ordered part."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

from amcore.base import limits
from amcore.base.limits import InputError

NUMBERS = ("arrival", "length", "width", "height", "volume", "support", "due", "price")
SIDES = ("length", "width", "height")
ESTIMABLE = ("volume", "support", "due", "price")


@dataclass(frozen=True, slots=True)
class Part:
    """Times are hours from the start, sizes are mm and mm³."""

    id: str
    arrival: float
    length: float
    width: float
    height: float
    volume: float
    support: float
    due: float
    price: float
    estimated: tuple[str, ...] = ()  # the fields that came from the paper's formulas, not from the user

    def __post_init__(self) -> None:
        if not isinstance(self.id, str) or not 0 < len(self.id) <= limits.MAX_ID_LENGTH:
            raise InputError(f"A part's id must be text of 1 to {limits.MAX_ID_LENGTH} characters")
        if found := faults({name: getattr(self, name) for name in NUMBERS}):
            raise InputError(f"Part {self.id}: " + "; ".join(f"{name} {why}" for name, why in found.items()))
        if not set(self.estimated) <= set(ESTIMABLE):
            raise InputError(f"Part {self.id}: only {', '.join(ESTIMABLE)} can be estimated")
        object.__setattr__(self, "estimated", tuple(self.estimated))
        for name in NUMBERS:
            object.__setattr__(self, name, float(getattr(self, name)))

    @property
    def area(self) -> float:
        return self.length * self.width


def faults(values: dict[str, Any]) -> dict[str, str]:
    """What is wrong with each of the given fields of a part."""
    found = {}
    for name, value in values.items():
        if isinstance(value, bool) or not isinstance(value, Real) or value != value:
            found[name] = "is not a number"
        elif value < 0:
            found[name] = f"is negative ({value:g})"
        elif not value <= limits.MAX_PART_VALUE:
            found[name] = f"is above the limit of {limits.MAX_PART_VALUE:g}"
        elif value < 0.001 and name in SIDES:
            found[name] = "must be at least 0.001 mm"
    good = {name: value for name, value in values.items() if name not in found}
    if good.keys() >= {*SIDES, "volume"}:
        box = good["length"] * good["width"] * good["height"]
        if good["volume"] > box * (1 + 1e-9):
            found["volume"] = f"is above the bounding box ({good['volume']:,.1f} > {box:,.1f} mm³)"
    if good.keys() >= {"arrival", "due"} and good["due"] < good["arrival"]:
        found["due"] = f"is before the arrival (hour {good['due']:g} < {good['arrival']:g})"
    return found
