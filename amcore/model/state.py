"""What a policy sees at an epoch, and what it answers."""

from dataclasses import dataclass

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

    @property
    def rings(self) -> list[list[tuple[float, float]]]:
        """The part's outline as it lies, from its corner."""
        rings = self.part.rings
        return [[(self.part.width - y, x) for x, y in ring] for ring in rings] if self.rotated else rings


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
    done: float  # when it is unloaded: the first moment from its end on at which someone is there
    changeover: float  # the hours of it that go to changing the material
    printing: float  # when its manual work is over, and the laser starts

    @property
    def material(self) -> str:
        return self.layout[0].part.material

    @property
    def parts(self) -> tuple[Part, ...]:
        return tuple(spot.part for spot in self.layout)


@dataclass(frozen=True, slots=True)
class State:
    """The pre-decision state of Eq. 1. It holds no order that has yet to arrive."""

    epoch: int
    time: float  # hours from the start
    slot_end: float  # when the next decision is made
    queue: tuple[Part, ...]  # in order of arrival
    last_build: Build | None = None
    earliest: float = 0.0  # the shop's rules allow no start before this
    loaded: str | None = None  # the material in the machine
    must_build: bool = False  # no order can come any more, and every part has to be built

    @property
    def free_at(self) -> float:
        """When a batch chosen now would start: τ."""
        return max(self.time, self.earliest, self.last_build.done if self.last_build else 0.0)

    @property
    def building(self) -> tuple[Part, ...]:
        return self.last_build.parts if self.last_build and self.last_build.done > self.time else ()

    @property
    def known(self) -> tuple[Part, ...]:
        """The parts that wait, and those of the latest build."""
        return self.queue + (self.last_build.parts if self.last_build else ())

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
    evidence: object = None  # the policy's own statistics for the charts: a TreeSummary, Elimination or ExactValues
    cut_short: bool = False  # a search ran out of memory before its budget was spent
