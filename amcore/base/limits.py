"""What input may hold. Uploads, URLs and flags all pass through these checks."""

import math
from collections.abc import Iterable
from numbers import Real
from typing import NamedTuple


class InputError(ValueError):
    """Bad input. The message is one line of plain text that names the cause."""


MAX_FILE_BYTES = 5_000_000
MAX_UNPACKED_BYTES = 30_000_000
MAX_MESH_BYTES = 50_000_084  # of an STL, 3MF or zip: a binary STL with the most triangles
MAX_TRIANGLES = 1_000_000  # of one part
MAX_ALL_TRIANGLES = 5_000_000  # of one 3MF or zip
MAX_UNPACKED_MESH_BYTES = 250_000_000
MAX_PARTS = 2_500
MAX_MACHINES = 30
MAX_EXPECTED_ARRIVALS = 2_000
MAX_EPOCHS = 5_000
MAX_RUN_HOURS, MAX_RUN_EPOCHS = 26_280, 50_000  # of a run that goes on until every part is built
MAX_RULE_LENGTH = 3_000
MAX_COLUMNS = 200
MAX_ID_LENGTH = 100
MAX_STUDY_RUNS = 100_000


class Range(NamedTuple):
    label: str
    low: float
    high: float
    whole: bool = False

    def check(self, value: object) -> float:
        if isinstance(value, bool) or not isinstance(value, Real):
            raise InputError(f"{self.label} must be a number, not {str(value)[:40]!r}")
        if not self.low <= value <= self.high:  # type: ignore[operator]
            raise InputError(
                f"{self.label} must be between {self.low:,.10g} and {self.high:,.10g}, not {str(value)[:40]}"
            )
        if self.whole and value != math.floor(value):
            raise InputError(f"{self.label} must be a whole number, not {value}")
        return int(float(value)) if self.whole else float(value)

    def parse(self, text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            raise InputError(f"{self.label} must be a number, not {text[:40]!r}") from None
        return self.check(int(value) if value.is_integer() else value)


HORIZON = Range("Horizon (h)", 1, 4_320)
SLOT = Range("Slot length (h)", 0.05, 24)
SEED = Range("Seed", 0, 2**32 - 1, whole=True)
RATE = Range("Arrival rate (parts/h)", 0, 20)
RATE_SCALE = Range("Demand scale", 0, 50)
RATE_FACTOR = Range("Demand profile factor", 0, 168)
BURST = Range("Orders in a burst", 1, 10)
FORECAST = Range("Forecast ÷ true demand", 0, 20)
LOOSENESS = Range("Due-date looseness", 1, 100)
PLATE_LENGTH = Range("Plate length (mm)", 10, 5_000)
PLATE_WIDTH = Range("Plate width (mm)", 10, 5_000)
BUILD_HEIGHT = Range("Build height (mm)", 10, 5_000)
GAP = Range("Gap between parts (mm)", 0, 100)
BODY_SPEED = Range("Part scan speed (mm³/s)", 0.1, 100_000)
SUPPORT_SPEED = Range("Support scan speed (mm³/s)", 0.1, 100_000)
RECOAT = Range("Recoating (s/mm)", 0, 10_000)
SETUP = Range("Set-up and removal (h)", 0.05, 100)
OPERATOR_COST = Range("Operator cost per batch", 0, 1e7)
HOURLY_COST = Range("Energy and gas per hour", 0, 1e6)
POWDER_COST = Range("Powder per mm³", 0, 1e3)
FINE = Range("Fine per late part-hour", 0, 1e6)
FINE_NORMALISER = Range("Fine normaliser", 0.01, 1e7)
BUSY = Range("Busy until (h)", 0, 8_760)
CHANGEOVER = Range("Changeover (h)", 0, 500)
RESERVE = Range("Reserve on printing times (%)", 0, 100)
POST_DAYS = Range("Days after the build", 0, 365)
EDGE_MARGIN = Range("Margin at the plate's edge (mm)", 0, 500)
OPERATORS = Range("Operators", 1, 1_000, whole=True)
BUDGET = Range("Search budget", 1, 50_000, whole=True)
EXPLORATION = Range("Exploration (θ)", 0, 1_000)
OUTCOMES = Range("Outcome threshold", 1, 1_000, whole=True)
FUTURES = Range("Futures per candidate", 2, 5_000, whole=True)
BUFFER = Range("Waiting buffer (h)", 0, 4_320)
SHARE = Range("Capacity threshold (share of the plate)", 0, 1)
TIME_LIMIT = Range("Time limit (s)", 0.1, 3_600)
WORKERS = Range("Workers", 1, 512, whole=True)
REPEATS = Range("Seeds per random policy", 1, 100, whole=True)
INSTANCES = Range("Number of instances", 1, 2_000, whole=True)
MAX_PART_VALUE = 1e12


def check_fields(record: object, **ranges: Range) -> None:
    """Check a frozen dataclass's numbers and store them as plain floats or ints."""
    for name, allowed in ranges.items():
        object.__setattr__(record, name, allowed.check(getattr(record, name)))


def listing(names: Iterable[str], most: int = 50) -> str:
    every = list(names)
    return ", ".join(every[:most]) + (f" and {len(every) - most} more" if len(every) > most else "")
