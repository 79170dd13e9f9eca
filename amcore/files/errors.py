"""The two ways in which an order file can need its user."""

from collections.abc import Mapping
from typing import NamedTuple

from amcore.base.limits import InputError

# What the user has settled about a file: "encoding", "sheet", "decimal", "dates", "start",
# "column:FIELD" and "unit:FIELD".
Answers = Mapping[str, str]


class Ambiguous(InputError):
    """The file can be read in more than one way. No `choices` means that the answer is typed."""

    def __init__(self, question: str, key: str, choices: Mapping[str, str]) -> None:
        super().__init__(question)
        self.key, self.choices = key, choices


class Fault(NamedTuple):
    row: int
    column: str
    problem: str


class BadValues(InputError):
    def __init__(self, faults: list[Fault], most: int = 30) -> None:
        self.faults = sorted(faults, key=lambda fault: fault.row)
        shown = "; ".join(f"row {row}, {column}: {problem}" for row, column, problem in self.faults[:most])
        super().__init__(shown + (f"; and {len(faults) - most} more" if len(faults) > most else ""))
