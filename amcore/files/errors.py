"""The two ways in which an order file can need its user."""

from collections.abc import Mapping
from typing import NamedTuple

from amcore.base.limits import InputError

# What the user has settled about a file: "encoding", "sheet", "decimal", "dates", "start", "prices", "hidden",
# "blanks", "bodies", "copies", "finished", "now", "unit", "count", "column:FIELD", "unit:FIELD", "count:HEADER" and
# "pieces:UNIT".
Answers = Mapping[str, str]
NOW = "now"  # the answer that has a table read for a plan, which starts then


class Ambiguous(InputError):
    """The file can be read in more than one way. No `choices` means that the answer is typed."""

    def __init__(self, question: str, key: str, choices: Mapping[str, str]) -> None:
        super().__init__(question)
        self.key, self.choices = key, choices

    def settled_by(self, choice: str) -> dict[str, str]:
        """A choice of what a column means names its field too: "quantity=Ordered"."""
        if self.key != "column":
            return {self.key: choice}
        field, _, header = choice.partition("=")
        return {f"column:{field}": header}


class Fault(NamedTuple):
    row: int
    column: str
    problem: str


class BadValues(InputError):
    def __init__(self, faults: list[Fault], most: int = 30) -> None:
        first = {fault[:2]: fault for fault in reversed(faults)}  # of each cell; the later ones follow from it
        self.faults = sorted(dict.fromkeys(first[fault[:2]] for fault in faults), key=lambda fault: fault.row)
        shown = "; ".join(f"row {row}, {column}: {problem}" for row, column, problem in self.faults[:most])
        super().__init__(shown + (f"; and {len(first) - most} more" if len(first) > most else ""))
