"""How orders arrive: all that a policy may know about the future."""

from dataclasses import dataclass, field, replace

from amcore.base import limits
from amcore.base.limits import InputError
from amcore.model import textbook
from amcore.model.part import NUMBERS, Part
from amcore.model.rhythm import HOURS_PER_WEEK, fit_rhythm

Rates = tuple[tuple[float, ...], ...]

# Table E.1: parts per hour. Rows are Low and High; columns are Small, Long and Large.
PATTERNS: dict[str, Rates] = {
    "uniform": ((0.04, 0.04, 0.04),) * 2,
    "small-dominant": ((0.06, 0.04, 0.02),) * 2,
    "large-dominant": ((0.02, 0.04, 0.06),) * 2,
}
# A job shop's parts per hour; see job_shop.py. With a backlog, most orders are here from the start.
JOB_SHOPS: dict[str, Rates] = {
    "job-shop": ((0.24, 0.0, 0.0), (0.0, 0.0, 0.0)),
    "job-shop-backlog": ((0.06, 0.0, 0.0), (0.0, 0.0, 0.0)),
}
BURSTY, USUAL_BURST = "bursty", 3.0  # the uniform pattern, with so many orders coming together on average
ALL_PATTERNS = PATTERNS | {BURSTY: PATTERNS["uniform"]} | JOB_SHOPS | {textbook.NAME: textbook.RATES}

# Factors on the rate, hour by hour from Monday 00:00. Each averages 1, so total demand stays.
PROFILES: dict[str, tuple[float, ...]] = {
    "steady": (1.0,),
    "daily-rush": (0.4,) * 8 + (2.8,) * 6 + (0.4,) * 10,
    "quiet-weekends": (1.32,) * 120 + (0.2,) * 48,
}


@dataclass(frozen=True)
class Demand:
    """Poisson arrivals. With a `history` or a `job_shop`, parts are drawn from that, and only the total rate counts.

    With `textbook`, they are that shop's two kinds, at the rates of low Small and low Large.
    With a `burst` above 1, so many orders come together on average, and the total rate stays.
    """

    rates: Rates = PATTERNS["uniform"]
    looseness: float = 3.0
    profile: tuple[float, ...] = PROFILES["steady"]
    history: tuple[Part, ...] = field(default=(), hash=False)  # shops are hashed at every decision
    job_shop: str = field(default="", repr=False, kw_only=True)  # its pattern's name; saved studies hash the repr
    textbook: bool = field(default=False, repr=False, kw_only=True)
    burst: float = field(default=1.0, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        if [len(row) for row in self.rates] != [3, 3]:
            raise InputError("The rate matrix needs two rows (Low, High) of three (Small, Long, Large)")
        if not self.profile or HOURS_PER_WEEK % len(self.profile):
            raise InputError("A demand profile needs hourly factors that repeat within a week: 24 or 168, say")
        if self.job_shop not in ("", *JOB_SHOPS):
            raise InputError(f"Unknown job shop; choose from {', '.join(JOB_SHOPS)}")
        if len(self.history) > limits.MAX_PARTS:
            raise InputError(f"A history may hold at most {limits.MAX_PARTS:,} parts")
        object.__setattr__(self, "rates", tuple(tuple(map(limits.RATE.check, row)) for row in self.rates))
        object.__setattr__(self, "profile", tuple(map(limits.RATE_FACTOR.check, self.profile)))
        object.__setattr__(self, "history", tuple(self.history))
        limits.check_fields(self, looseness=limits.LOOSENESS, burst=limits.BURST)
        limits.RATE.check(round(self.rate, 9))
        if not any(self.profile):
            raise InputError("A demand profile needs at least one factor above zero")
        if not isinstance(self.textbook, bool):
            raise InputError("A demand's textbook must be true or false")
        if self.textbook and (self.job_shop or self.rates[0][1] or any(self.rates[1])):
            raise InputError("The textbook shop is no job shop, and has only the rates of low Small and low Large")
        if self.history:  # which takes the place of any pattern's parts
            object.__setattr__(self, "textbook", False)

    @classmethod
    def named(
        cls, pattern: str = "uniform", scale: float = 1.0, profile: str = "steady", looseness: float = 3.0
    ) -> "Demand":
        """One of the paper's arrival patterns, a job shop or the textbook shop, scaled, with a built-in profile."""
        for kind, name, known in (("arrival pattern", pattern, ALL_PATTERNS), ("profile", profile, PROFILES)):
            if name not in known:
                raise InputError(f"Unknown {kind} {name!r}; choose from {', '.join(known)}")
        rates, job_shop = ALL_PATTERNS[pattern], pattern if pattern in JOB_SHOPS else ""
        named = cls(rates, looseness, PROFILES[profile], job_shop=job_shop, textbook=pattern == textbook.NAME)
        return replace(named, burst=USUAL_BURST if pattern == BURSTY else 1.0).scaled(scale)

    @classmethod
    def from_history(cls, parts: tuple[Part, ...], future: tuple[Part, ...] = (), hour_of_week: float = 0) -> "Demand":
        """These past orders to draw from, with their rate, and the weekly profile and bursts that they support.

        `hour_of_week` is that of their hour 0, counted from Monday 00:00.
        It refuses a history that repeats the `future` orders of a run, which would give them away.
        """
        unseen = {(p.id, p.length, p.width, p.height, p.arrival) for p in future if p.arrival > 0}
        if unseen and 2 * sum((p.id, p.length, p.width, p.height, p.arrival) in unseen for p in parts) > len(unseen):
            raise InputError("The history holds the run's own future orders; use a separate file of past ones")
        first = min((part.arrival for part in parts), default=0.0)
        later = [part.arrival - first for part in parts if part.arrival > first]
        if not later:
            raise InputError(
                "A history needs a column of arrival times, not all equal; map it if it was not recognised"
            )
        orders = {tuple(getattr(part, name) for name in NUMBERS): part for part in parts}  # copies are one order
        profile, burst, busier = fit_rhythm([part.arrival + hour_of_week for part in orders.values()])
        rates = (len(later) / max(later) / busier, 0.0, 0.0), (0.0, 0.0, 0.0)
        return cls(rates, profile=profile, history=parts, burst=burst)

    def with_profile_of(self, chosen: "Demand") -> "Demand":
        """A profile that was chosen by name goes before a fitted one."""
        return self if chosen.profile == PROFILES["steady"] else replace(self, profile=chosen.profile)

    @property
    def own_pattern(self) -> str:
        """The name of a pattern that brings its own parts, in place of the paper's. Otherwise it is empty."""
        return textbook.NAME if self.textbook else self.job_shop

    @property
    def rate(self) -> float:
        """Parts per hour, where the profile's factor is 1."""
        return sum(map(sum, self.rates))

    def scaled(self, factor: float) -> "Demand":
        factor = limits.RATE_SCALE.check(factor)
        return replace(self, rates=tuple(tuple(rate * factor for rate in row) for row in self.rates))
