"""What a shop file holds. Moments are text, such as "2027-03-22 07:00", on the shop's own clock."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import chain, count, islice
from typing import Any, NamedTuple, TypedDict

from amcore.files.machines import MachineRow
from amcore.files.sheets.orders import numbered

PLANNED, STARTED, DONE, FAILED = "planned", "started", "done", "failed"  # a build
# A line is in the latest sheet, or was in an earlier one, or stays without being in any.
LISTED, VANISHED, UNLISTED = "listed", "vanished", "unlisted"
# Or it is not planned: the sheet has it on hold, the planner has taken it out, or it has become part of another.
IDLE = HELD, DROPPED, JOINED = "held", "dropped", "joined"


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """What outlasts retyping, and a spreadsheet that saves 010041 as 10041.0 or 10,041."""
    text = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    if number := re.fullmatch(r"[#']?(\d{1,3}(?:[,.' ]\d{3})+|\d+)(?:[.,]0+)?", text):
        return re.sub(r"\D", "", number[1]).lstrip("0") or "0"
    return text


def key_of(order_no: str, part: str) -> str:
    return f"{plain(part)}\t{plain(order_no)}"


@dataclass(frozen=True, kw_only=True)
class Line:
    """The copies of one part in one order. They are numbered from 1."""

    id: int = 0
    order_no: str
    part: str  # as the sheet calls it
    name: str  # in plans, where no two open lines share one
    customer: str
    material: str
    machine: str
    length: float
    width: float
    height: float
    volume: float
    support: float
    price: float
    estimated: tuple[str, ...]
    outline: str
    file: str
    turn: float | None
    post_days: float | None
    added: str  # to the file
    ordered: str
    due: str  # or empty
    quantity: int  # to be made here, those that are made included
    sheet_ordered: int  # the latest sheet's whole quantity
    sheet_open: int  # and how many of those it calls open
    state: str = LISTED
    made: tuple[int, ...] = ()  # the copies
    promised: str = ""  # by an accepted quote
    ready: str = ""  # by the current plan

    # From version 2 on
    whole: int = 0  # ordered: `quantity`, the cancelled ones, and those delivered without being made here
    cancelled: int = 0
    failed: tuple[int, ...] = ()  # the copies that failed, and have not been made since
    line_no: str = ""
    sku: str = ""
    variant: str = ""
    sheet_due: str = ""  # as the sheet has them, whatever the planner has edited
    sheet_material: str = ""
    is_undated: bool = False  # its sheet does not say when it was ordered
    only_open: bool = False  # its sheet does not say how many were ordered
    missed: bool = False  # the latest sheet lacks it, though it was open or may have been meant by another row
    split_off: tuple[int, ...] = ()  # the lines that were split off it
    split_from: int = 0
    maybe: tuple[int, ...] = ()  # the earlier lines that it may be, the likeliest first
    same_as: int = 0  # the line that it was joined to, where a sheet lists both

    @property
    def key(self) -> str:
        return key_of(self.order_no, self.part)

    @property
    def order_key(self) -> str:
        return plain(self.order_no)

    @property
    def label(self) -> str:
        return f"{self.name} ({self.order_no})" if self.order_no not in ("", self.name) else self.name

    @property
    def unmade(self) -> int:
        return len(self.waiting(())) if self.state in IDLE else max(self.quantity - len(self.made), 0)

    @property
    def delivered(self) -> int:
        """Without being made here."""
        return max(self.whole - self.cancelled - self.quantity, 0)

    @property
    def is_open(self) -> bool:
        return self.state != DROPPED and self.quantity > len(self.made)

    @property
    def is_quote(self) -> bool:
        """Accepted, and in no sheet yet."""
        return bool(self.promised) and self.state == UNLISTED

    def waiting(self, running: Collection[int]) -> list[int]:
        """The copies that are neither made nor on a machine. Failed ones wait whatever a sheet says."""
        taken = {*self.made, *running}
        again = [n for n in self.failed if n not in taken]
        fresh = () if self.state in IDLE else (n for n in count(1) if n not in taken and n not in again)
        return sorted(islice(chain(again, fresh), max(self.quantity - len(taken), 0)))

    def part_id(self, copy: int) -> str:
        return f"{self.name}#{copy}" if max(self.quantity, copy) > 1 else self.name


class Copy(NamedTuple):
    line: int
    number: int


@dataclass(frozen=True, kw_only=True)
class KeptBuild:
    id: int
    machine: str
    material: str
    changeover: float  # hours
    start: str
    manual: tuple[tuple[str, str], ...]
    printing: str
    end: str
    done: str
    parts: int
    contents: str
    meshes: str  # a line for each, with its file and how to turn it
    status: str = PLANNED
    spots: tuple[tuple[int, int, float, float, bool], ...]  # a line, its copy, x, y, and whether it is turned
    failed: tuple[tuple[int, int], ...] = ()  # those of its copies that went back into the queue
    expected: str  # when it was to start; the plan moves on with the clock, but this stays until the planner answers
    cost: float  # with its parts' whole fines, as of the latest search
    marked: int = 0  # the file's revision when it was finished

    @property
    def copies(self) -> list[Copy]:
        return [Copy(line, number) for line, number, *_ in self.spots]


@dataclass(frozen=True)
class Event:
    """An entry of the calendar."""

    uid: str
    build: int
    title: str
    start: str
    end: str
    description: str
    location: str
    sequence: int = 0  # counts its changes
    cancelled: bool = False


class Remarks(TypedDict, total=False):
    """What the latest search found out: the `Plan` fields of these names, with its time and its cost."""

    now: str
    cost: float
    least: float
    together: float
    splits: list[list[Any]]
    pin_cost: float | None


@dataclass
class Facts:
    """What a shop has only one of. Each is stored as JSON, and is replaced, never changed in place."""

    settings: dict[str, str] = field(default_factory=dict)  # as typed, without those that have their defaults
    settings_as_given: dict[str, str] = field(default_factory=dict)  # by a page's address, before the marks
    machines: list[MachineRow] = field(default_factory=list)
    machines_as_given: list[MachineRow] = field(default_factory=list)  # by their table, before the marks
    loaded: dict[str, str] = field(default_factory=dict)  # each machine's material, as the marks have left it
    answers: dict[str, dict[str, str]] = field(default_factory=dict)  # about sheets, by their header
    pins: list[list[str]] = field(default_factory=lambda: [[], []])  # the names that are pinned, and those held back
    is_example: bool = False
    first_sequence: int = 0  # of a new calendar event; a restored file may have lost events that calendars still hold
    # Since the latest search
    touched: int = 0  # parts that came, went or changed
    unsettled: list[list[int]] = field(default_factory=list)  # the copies that were planned without one
    basis: str = ""  # a hash of the shop that it was for
    remarks: Remarks = field(default_factory=lambda: Remarks())


@dataclass
class Records:
    """The part of a file that a plan needs. Finished lines and builds stay in the file until they are fetched."""

    uid: str = ""  # of a shop on disk, for its calendar events
    revision: int = 0  # counts the writes
    last_line: int = 0
    last_build: int = 0  # no id is given twice, not even after an undo
    facts: Facts = field(default_factory=Facts)
    lines: dict[int, Line] = field(default_factory=dict)
    builds: dict[int, KeptBuild] = field(default_factory=dict)
    events: dict[str, Event] = field(default_factory=dict)
    # Set by the file
    load: Callable[..., None] = lambda *_: None
    as_read: dict[str, dict[Any, Any]] = field(default_factory=lambda: defaultdict(dict))  # by table and key

    def fetch(self, table: str, condition: str, *each_values: tuple[Any, ...]) -> None:
        """Add the file's rows that meet this SQL condition, with each of these values in turn."""
        self.load(self, table, condition, *each_values)

    def copy(self) -> "Records":
        tables: dict[str, Any] = {name: dict(getattr(self, name)) for name in ("lines", "builds", "events")}
        as_read = defaultdict(dict, {table: dict(rows) for table, rows in self.as_read.items()})
        return replace(self, **tables, facts=replace(self.facts), as_read=as_read)

    def with_status(self, status: str) -> list[KeptBuild]:
        """In the order of their starts."""
        return sorted((build for build in self.builds.values() if build.status == status), key=lambda b: b.start)

    def waiting(self) -> Iterator[tuple[int, list[int]]]:
        """Each line's id, with those of its copies that are neither made nor on a machine."""
        running = self.running()
        for line in self.lines.values():
            if line.unmade and (copies := line.waiting(running.get(line.id, ()))):
                yield line.id, copies

    def tried(self, line: int) -> set[int]:
        """Its copies that are made, on a machine, or have failed."""
        return {*self.lines[line].made, *self.lines[line].failed, *self.running().get(line, ())}

    def running(self) -> dict[int, list[int]]:
        """The copies that are on a machine, by line."""
        found: dict[int, list[int]] = {}
        for line, number in (copy for build in self.with_status(STARTED) for copy in build.copies):
            found.setdefault(line, []).append(number)
        return found

    def waiting_by_id(self) -> dict[str, Copy]:
        return {self.lines[key].part_id(n): Copy(key, n) for key, numbers in self.waiting() for n in numbers}

    def add(self, line: Line) -> Line:
        self.last_line += 1
        self.facts.touched += line.unmade
        self.lines[self.last_line] = replace(line, id=self.last_line)
        return self.lines[self.last_line]

    def change(self, line: int, **changes: Any) -> None:
        self.lines[line] = replace(self.lines[line], **changes)

    def make_names_unique(self) -> None:
        """Among the open lines. One that was open already keeps its name."""
        was_open = {key for key, line in self.as_read["lines"].items() if line.unmade}
        lines = sorted((line for line in self.lines.values() if line.unmade), key=lambda line: line.id not in was_open)
        for line, name in zip(lines, numbered([line.name for line in lines], [line.quantity for line in lines])):
            self.change(line.id, name=name)
