"""One ordered part."""

import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from numbers import Real
from typing import Any

from amcore.base import limits
from amcore.base.limits import InputError
from amcore.base.words import some_of

NUMBERS = ("arrival", "length", "width", "height", "volume", "support", "due", "price")
SIDES = ("length", "width", "height")
ESTIMABLE = ("volume", "support", "due", "price")
NEVER = limits.MAX_PART_VALUE  # as a due date
OUTLINE_STEPS = 1000  # along each side
MOST_OUTLINE_LETTERS = 1400
_RING = r"(?:(?:1000|\d{1,3}),(?:1000|\d{1,3})(?: |(?=;)|$)){3,}"
_OUTLINE = re.compile(f"{_RING}(?:;{_RING})*", re.ASCII)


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
    estimated: tuple[str, ...] = ()  # the fields that did not come from the user
    # A mesh seen from above, as rings of points in thousandths of length and width: "0,0 1000,0 0,1000;...".
    # Fingerprints of saved studies and games hash the repr, so a new field stays out of it.
    outline: str = field(default="", repr=False)
    material: str = field(default="", repr=False, kw_only=True)  # parts share a plate only if it is the same

    def __post_init__(self) -> None:
        if not isinstance(self.id, str) or not 0 < len(self.id) <= limits.MAX_ID_LENGTH:
            raise InputError(f"A part's id must be text of 1 to {limits.MAX_ID_LENGTH} characters")
        if found := faults({name: getattr(self, name) for name in NUMBERS}):
            raise InputError(f"Part {self.id}: " + "; ".join(f"{name} {why}" for name, why in found.items()))
        if not set(self.estimated) <= set(ESTIMABLE):
            raise InputError(f"Part {self.id}: only {', '.join(ESTIMABLE)} can be estimated")
        outline = self.outline
        if outline != "" and not (
            isinstance(outline, str) and len(outline) <= MOST_OUTLINE_LETTERS and _OUTLINE.fullmatch(outline)
        ):
            raise InputError(f"Part {self.id}: the outline is damaged")
        object.__setattr__(self, "material", checked_material(self.material))
        object.__setattr__(self, "estimated", tuple(self.estimated))
        for name in NUMBERS:
            object.__setattr__(self, name, float(getattr(self, name)))

    @property
    def area(self) -> float:
        return self.length * self.width

    @property
    def from_formulas(self) -> tuple[str, ...]:
        """The estimates that the paper's formulas give. A mesh gives volume and support itself."""
        return tuple(name for name in self.estimated if not self.outline or name in ("due", "price"))

    @property
    def rings(self) -> list[list[tuple[float, float]]]:
        """The outline in mm, along the length and the width. A hole runs clockwise."""
        rings = ([point.split(",") for point in ring.split()] for ring in self.outline.split(";") if ring)
        return [
            [(int(x) / OUTLINE_STEPS * self.length, int(y) / OUTLINE_STEPS * self.width) for x, y in r] for r in rings
        ]


def checked_material(name: object) -> str:
    if not isinstance(name, str) or len(name) > limits.MAX_ID_LENGTH:
        raise InputError(f"A material must be text of at most {limits.MAX_ID_LENGTH} characters")
    return " ".join(name.split())


@lru_cache(maxsize=1024)
def material_code(name: str | None) -> int:
    """As compiled code sees it: equal whatever the case, 0 where a part names none, and -1 for an empty machine."""
    if not name:
        return -1 if name is None else 0
    return 1 + int.from_bytes(hashlib.sha256(name.casefold().encode(errors="replace")).digest()[:7])


def by_material(parts: Iterable[Part]) -> list[list[Part]]:
    groups: dict[int, list[Part]] = {}
    for part in parts:
        groups.setdefault(material_code(part.material), []).append(part)
    return list(groups.values())


def mixed_materials(parts: Iterable[Part]) -> str:
    """Their materials in words, if there are several, which keeps them off one plate."""
    groups = by_material(parts)
    return some_of([group[0].material or "one without a name" for group in groups]) if len(groups) > 1 else ""


def faults(values: dict[str, Any]) -> dict[str, str]:
    """What is wrong with each of the given fields of a part."""
    found = {}
    for name, value in values.items():
        if (type(value) is not float and (isinstance(value, bool) or not isinstance(value, Real))) or value != value:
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
