"""A table on its way to parts. Each step of reading adds to this record."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from amcore.files.errors import NOW, Ambiguous, Answers, Fault
from amcore.files.notes import Note, Offer, rows_named
from amcore.files.sheets.columns import Column
from amcore.files.sheets.headers import order_column, recognise
from amcore.files.sheets.tables import Row, Table, column_of

IGNORE = "ignore"  # the answer to "count:HEADER" that leaves a column out, and to "count" that leaves out all in doubt


class Tally(NamedTuple):
    """A row's pieces, by the sheet. Those that are neither open nor cancelled are delivered."""

    ordered: int = 1
    open: int = 1
    cancelled: int = 0
    status: str = ""  # any keeps the open ones from being planned
    per_unit: float = 1  # pieces


@dataclass
class Reading:
    table: Table
    answers: Answers
    columns: dict[str, Column]
    notes: list[Note]
    rows: list[Row] = field(default_factory=list)  # those that are orders
    titles: list[str] = field(default_factory=list)  # the text around them
    cells: dict[str, dict[int, Any]] = field(default_factory=dict)  # the filled ones, by field and row
    values: dict[int, dict[str, float]] = field(default_factory=dict)  # by row and field, in hours, mm and mm³
    units: dict[str, str] = field(default_factory=dict)  # by field, for the preview
    unstated: set[str] = field(default_factory=set)  # fields that got the default unit, for want of any other
    consulted: set[int] = field(default_factory=set)  # positions of columns that helped to read others
    first_lines: dict[int, int] = field(default_factory=dict)  # by row: the first row of its order
    tallies: dict[int, Tally] = field(default_factory=dict)  # for a plan: of each row that is a line, open or not
    only_open: bool = False  # the sheet says how many are open, but not how many were ordered
    urgent: set[int] = field(default_factory=set)  # the rows that are due "ASAP"
    start: str = ""  # the date of hour 0
    faults: list[Fault] = field(default_factory=list)

    @property
    def is_plan(self) -> bool:
        return bool(self.answers.get(NOW))

    def ask(self, header: str, question: str, choices: Mapping[str, str]) -> str:
        """What this column means for the count of pieces."""
        if self.answers.get("count") == IGNORE:
            return IGNORE
        raise Ambiguous(question, f"count:{header}", choices)

    def note(self, rank: int, text: str, rows: Iterable[int] | None = None, offer: Offer | None = None) -> None:
        """Given `rows`, it names them after the text, and says nothing if there are none."""
        if rows is None:
            self.notes.append(Note(rank, text, offer))
        elif numbers := list(rows):
            self.notes.append(Note(rank, f"{text}: {rows_named(numbers)}.", offer))

    def fault(self, row: int, name: str, problem: str) -> None:
        header = self.columns[name].header if name in self.columns else name
        self.faults.append(Fault(row, header, problem))

    def helpers(self, kind: str) -> list[dict[int, Any]]:
        """The filled cells of each column of this kind, in all rows. The likeliest comes first."""
        known = list(map(recognise, self.table.header))
        found = sorted((at for at, each in enumerate(known) if each.kind == kind), key=lambda at: known[at].rank)
        if kind == "order" and (at := order_column(self.table.header)) is not None:
            found = [at]
        self.consulted.update(found)
        return [column_of(self.table.rows, at) for at in found]

    def column(self, name: str) -> dict[int, float]:
        return {row: values[name] for row, values in self.values.items() if name in values}

    def spare(self) -> list[int]:
        """The positions of the columns that hold no field."""
        used = {column.position for column in self.columns.values()}
        return [at for at in range(len(self.table.header)) if at not in used]
