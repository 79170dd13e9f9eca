"""What a policy sees at an epoch, and what it answers."""

from dataclasses import dataclass
from typing import Any

from amcore.base.jit import EPS
from amcore.model.part import Part


@dataclass(frozen=True, slots=True)
class Placement:
    """A part's lower left corner on the plate. Unrotated, its length lies along x."""

    part: Part
    x: float
    y: float
    rotated: bool

    @property
    def size(self) -> tuple[float, float]:
        return (self.part.width, self.part.length) if self.rotated else (self.part.length, self.part.width)


Layout = tuple[Placement, ...]


@dataclass(frozen=True, slots=True)
class Build:
    """A batch on the machine."""

    epoch: int
    start: float
    end: float
    layout: Layout
    revenue: float
    cost: float

    @property
    def parts(self) -> tuple[Part, ...]:
        return tuple(spot.part for spot in self.layout)


@dataclass(frozen=True, slots=True)
class State:
    """The pre-decision state of Eq. 1. It holds no order that has yet to arrive."""

    epoch: int
    time: float
    slot_end: float
    queue: tuple[Part, ...]
    last_build: Build | None = None

    @property
    def free_at(self) -> float:
        """When a batch chosen now would start: τ."""
        return max(self.time, self.last_build.end) if self.last_build else self.time

    @property
    def building(self) -> tuple[Part, ...]:
        return self.last_build.parts if self.last_build and self.last_build.end > self.time else ()

    @property
    def busy(self) -> bool:
        return self.free_at + EPS >= self.slot_end

    @property
    def has_choice(self) -> bool:
        return bool(self.queue) and not self.busy


@dataclass(frozen=True, slots=True)
class Decision:
    """A batch to start, or none to wait."""

    layout: Layout = ()
    reason: str = ""  # plain text that completes "Wait: ..." or "Build: ..."
    bounded: bool = False  # the queue was too long to list every batch, so a shortlist was used
    evidence: Any = None  # the policy's own statistics, for the charts
    cut_short: bool = False  # a search ran out of memory before its budget was spent
