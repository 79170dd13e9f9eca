"""The machine, its costs and the planning horizon."""

import math
from dataclasses import dataclass, field
from functools import cached_property

from amcore.base import limits
from amcore.base.limits import InputError
from amcore.model import textbook
from amcore.model.demand import Demand
from amcore.model.part import Part
from amcore.model.rules import Rules

SIZE_TOLERANCE = 1e-10  # mm; covers the rounding of unit conversions and stays below the packer's own


@dataclass(frozen=True)
class Machine:
    """Defaults are Table E.1's. The gap applies between parts, not at the plate's edge."""

    length: float = 200.0
    width: float = 200.0
    height: float = 200.0
    gap: float = 0.0
    body_speed: float = 15.0  # mm³/s
    support_speed: float = 30.0  # mm³/s
    recoat_seconds: float = 200.0  # per mm of height
    setup_hours: float = 1.0  # before and after a build together: t_aux

    def __post_init__(self) -> None:
        limits.check_fields(
            self,
            length=limits.PLATE_LENGTH,
            width=limits.PLATE_WIDTH,
            height=limits.BUILD_HEIGHT,
            gap=limits.GAP,
            body_speed=limits.BODY_SPEED,
            support_speed=limits.SUPPORT_SPEED,
            recoat_seconds=limits.RECOAT,
            setup_hours=limits.SETUP,
        )

    @property
    def area(self) -> float:
        return self.length * self.width

    def holds(self, part: Part) -> bool:
        """Whether the part fits on its own, turned if need be."""
        sides = [*sorted((part.length, part.width)), part.height]
        room = [*sorted((self.length, self.width)), self.height]
        return all(side <= most + SIZE_TOLERANCE for side, most in zip(sides, room))


@dataclass(frozen=True)
class Costs:
    """Defaults are Table E.1's. The normaliser only enters the price of generated orders (Eq. D.1)."""

    operator: float = 300.0
    per_build_hour: float = 11.6
    powder_per_mm3: float = 0.001
    fine_per_hour: float = 30.0
    fine_normaliser: float = 100.0
    currency: str = "CNY"

    def __post_init__(self) -> None:
        limits.check_fields(
            self,
            operator=limits.OPERATOR_COST,
            per_build_hour=limits.HOURLY_COST,
            powder_per_mm3=limits.POWDER_COST,
            fine_per_hour=limits.FINE,
            fine_normaliser=limits.FINE_NORMALISER,
        )
        if not (isinstance(self.currency, str) and 0 < len(self.currency) <= 8 and self.currency.isprintable()):
            raise InputError("The currency label must be 1 to 8 printable characters")


@dataclass(frozen=True)
class Shop:
    """Everything about a scenario but its orders, and so all that a policy is told in advance."""

    horizon: float = 72.0
    machine: Machine = field(default_factory=Machine)
    costs: Costs = field(default_factory=Costs)
    demand: Demand = field(default_factory=Demand)
    slot: float = 1.0
    rules: Rules = field(default_factory=Rules, repr=False, kw_only=True)  # saved studies hash the repr

    def __post_init__(self) -> None:
        limits.check_fields(self, horizon=limits.HORIZON, slot=limits.SLOT)
        if self.slot > self.machine.setup_hours:
            raise InputError(
                f"The slot ({self.slot:g} h) must not be longer than set-up and removal "
                f"({self.machine.setup_hours:g} h), or a build could end within its own slot"
            )
        if abs(self.epochs * self.slot - self.horizon) > 1e-9:
            raise InputError(f"The horizon ({self.horizon:g} h) must be a whole number of {self.slot:g} h slots")
        if self.epochs > limits.MAX_EPOCHS:
            raise InputError(f"Horizon and slot give {self.epochs:,} epochs; the limit is {limits.MAX_EPOCHS:,}")
        if self.expected_arrivals > limits.MAX_EXPECTED_ARRIVALS:
            raise InputError(
                f"Demand and horizon give about {self.expected_arrivals:,.0f} orders; "
                f"the limit is {limits.MAX_EXPECTED_ARRIVALS:,}"
            )
        require_fit(self.machine, self.demand.history, "in the demand history ")
        require_fit(self.machine, textbook.KINDS if self.demand.textbook else (), "of the textbook shop ")
        if not isinstance(self.rules, Rules):
            raise InputError("A shop's rules must be given as Rules(...)")

    @property
    def currency(self) -> str:
        return self.costs.currency

    @property
    def epochs(self) -> int:
        return round(self.horizon / self.slot)

    @cached_property
    def final_epoch(self) -> int | None:
        """The last chance to build: -1 if nobody is ever there, and None if the run goes on."""
        if self.rules.finishes:
            return None
        closed = self.rules.closed_between(0, self.horizon)
        last = closed[-1][0] if closed and closed[-1][1] > self.horizon - 1e-7 else self.horizon
        return math.ceil(last / self.slot - 1e-7) - 1

    @property
    def profile(self) -> tuple[float, ...]:
        """The demand's factors from hour 0 on."""
        first = self.rules.calendar.hour_of_week % len(self.demand.profile)
        return self.demand.profile[first:] + self.demand.profile[:first]

    def clock(self, hours: float) -> str:
        """The day and time, or nothing where the shop has neither dates nor shifts."""
        return self.rules.calendar.words(hours) if self.rules.start or self.rules.shifts else ""

    def when(self, hours: float, form: str = ".1f") -> str:
        """As in "hour 31.5", or by the clock."""
        return self.clock(hours) or f"hour {hours:{form}}"

    def at(self, hours: float) -> str:
        return f"on {self.clock(hours)}" if self.clock(hours) else f"at {hours:.1f} h"

    def span(self, start: float, end: float) -> str:
        return f"{self.clock(start)} to {self.clock(end)}" if self.clock(start) else f"{start:.1f} to {end:.1f} h"

    @property
    def expected_arrivals(self) -> float:
        profile = self.profile
        cycles, rest = divmod(self.horizon, len(profile))
        hours = cycles * sum(profile) + sum(profile[: int(rest)]) + rest % 1 * profile[int(rest)]
        return self.demand.rate * hours


def require_fit(machine: Machine, parts: tuple[Part, ...], where: str = "") -> None:
    if large := [f"{p.id} ({p.length:g}×{p.width:g}×{p.height:g})" for p in parts if not machine.holds(p)]:
        size = f"{machine.length:g}×{machine.width:g}×{machine.height:g} mm"
        raise InputError(f"Parts {where}too large for the {size} machine: {limits.listing(large)}")
