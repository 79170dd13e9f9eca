"""Which column holds which field. The header suggests it, and the cells must bear it out."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from amcore.base.limits import InputError
from amcore.files.errors import NOW, Ambiguous, Answers
from amcore.files.notes import ASSUMED, DOUBT, Note, Offer
from amcore.files.sheets import cells
from amcore.files.sheets.headers import FIELDS, SURE, is_sku, order_column, recognise, words_of
from amcore.files.sheets.tables import Table, column_of
from amcore.files.units import LENGTHS, TIMES
from amcore.model.alloys import is_alloy
from amcore.model.part import SIDES

NO_COLUMN = "none"
PER_LINE = {"total", "subtotal", "line", "sum", "amount", "value", "extended", "ext", "lot", "gesamt", "gesamtpreis"}
PER_LINE |= {"summe", "betrag", "montant", "importe", "总价", "金额"}
_ID_KINDS = (("id", SURE), ("order", 0), ("name", 9), ("order", 9))  # in order of preference, with their last ranks
_BY = re.compile(r"\s*[x×*]\s*", re.IGNORECASE)
_MEANINGS = {"quantity": "the number of copies", "arrival": "the arrival", "due": "the due date", "price": "the price"}


class Column(NamedTuple):
    position: int
    header: str
    unit: str  # as the header gives it; empty if it does not


def is_per_line(header: str) -> bool:
    return bool(PER_LINE.intersection(words_of(re.sub(r"(?i)line[ _-]?item|order[ _]lines?", "", header))))


def with_sides(table: Table) -> Table:
    """Where one column holds "20 x 30 x 10 mm" and none the sides, add three columns that do."""
    if any(recognise(name).kind in SIDES for name in table.header):
        return table
    for position, name in enumerate(table.header):
        split = {row: _BY.split(str(cell)[:100]) for row, cell in column_of(table.rows, position).items()}
        sized = {row: sides for row, sides in split.items() if len(sides) == 3 and all(map(cells.is_number, sides))}
        if 2 * len(sized) <= len(split):
            continue
        letters = re.search(r"(?i)\b([lwbdh]) *[x×] *([lwbdh]) *[x×] *([lwbdh])\b", name)
        order, unit, width = ["length", "width"], recognise(name).unit, len(table.header)
        order.insert("".join(letters.groups()).lower().find("h") % 3 if letters else 2, "height")
        rows = []
        for number, row in table.rows:
            sides = sized.get(number, [""] * 3)
            labelled = [
                side if cells.label_of(side) else f"{side} {cells.label_of(sides[2])}".strip() for side in sides
            ]
            rows.append((number, [*row[:width], *[""] * (width - len(row)), *labelled, *row[width:]]))
        added = [f"{side} ({unit})" if unit in LENGTHS else side for side in order]
        note = Note(ASSUMED, f"{name} was read as {' × '.join(order)}.")
        return replace(table, header=table.header + added, rows=rows, notes=(*table.notes, note), sizes_from=position)
    return table


def assign(table: Table, answers: Answers) -> tuple[dict[str, Column], list[Note]]:
    chooser = _Chooser(table, answers)
    for field in FIELDS:
        chooser.choose(field)
    chooser.weigh_weak_headers()
    chooser.find_material()
    if answers.get(NOW) and "column:id" not in answers:
        chooser.name_the_part()
    chooser.require_sides()
    columns = {
        field: Column(at, table.header[at], chooser.known[at].unit)
        for field in FIELDS
        if (at := chooser.chosen.get(field)) is not None
    }
    if hidden := [column.header for column in columns.values() if column.position in table.hidden_columns]:
        chooser.notes.append(Note(DOUBT, f"These columns are hidden in the sheet, but were read: {', '.join(hidden)}."))
    return columns, chooser.notes


def lesson_id(table: Table) -> int | None:
    """The position of the ids, where the table is not read for a plan."""
    (chooser := _Chooser(table, {})).choose("id")
    return chooser.chosen.get("id")


class _Chooser:
    def __init__(self, table: Table, answers: Answers) -> None:
        self.table, self.known = table, [recognise(name) for name in table.header]
        self.chosen: dict[str, int | None] = {}  # None where the user said that there is no such column
        self.notes: list[Note] = []
        for field in FIELDS:
            if (answer := answers.get(f"column:{field}")) is not None:
                if answer not in (*table.header, NO_COLUMN):
                    raise InputError(f"There is no column {answer!r}; the file has {', '.join(table.header)}")
                self.chosen[field] = table.header.index(answer) if answer in table.header else None

    def free(self, kind: str) -> list[int]:
        return [at for at, known in enumerate(self.known) if known.kind == kind and at not in self.chosen.values()]

    def values(self, at: int) -> list[Any]:
        return [cell for cell in column_of(self.table.rows, at).values() if not cells.is_placeholder(cell)]

    def mostly(self, at: int, test: Callable[[Any], bool]) -> bool:
        values = self.values(at)
        return 2 * sum(cell == cells.UNSAVED or test(cell) for cell in values) >= max(len(values), 1)

    def holds_times(self, at: int) -> bool:
        def is_time(cell: Any) -> bool:
            return cells.is_date(cell) or cells.duration(cell) is not None or cells.label_of(cell) in TIMES

        return self.known[at].unit in TIMES or self.mostly(at, is_time) or bool(cells.coded_dates(self.values(at)))

    def bears_out(self, field: str, at: int) -> bool:
        if field == "file":
            return any(re.search(r"(?i)\.(stl|3mf)$", str(cell)) for cell in self.values(at)) or (
                not self.known[at].rank and not self.chosen.keys() >= {*SIDES}
            )
        if field == "material":  # not if it is an amount of one
            return not self.known[at].unit and self.known[at].rank <= SURE
        if self.known[at].rank <= SURE:
            return True
        return self.holds_times(at) if field in ("arrival", "due") else self.mostly(at, cells.is_number)

    def choose(self, field: str) -> None:
        if field in self.chosen:
            return
        if field == "id":  # a label only, so never worth a question
            for kind, last in _ID_KINDS:
                if found := [at for at in self.free(kind) if self.known[at].rank <= last]:
                    self.chosen[field] = min(found, key=lambda at: self.known[at].rank)
                    return
            return

        def rank(at: int) -> tuple[bool, bool, int]:
            per_line = field == "price" and is_per_line(self.table.header[at])
            return at in self.table.hidden_columns, per_line, self.known[at].rank

        found = [at for at in self.free(field) if self.bears_out(field, at)]
        best = [at for at in found if rank(at) == min(map(rank, found))]
        if len(best) > 1:
            self.ask_for(field, "More than one column could be", [self.table.header[at] for at in best])
        if best:
            self.chosen[field] = best[0]

    def find_material(self) -> None:
        """Under a header such as Grade, or any other, by the alloys that it names."""
        spare = [at for at, known in enumerate(self.known) if known.kind in (None, "material") and not known.unit]
        for at in sorted(set(spare) - {*self.chosen.values()}, key=lambda at: (not self.known[at].kind, at)):
            texts, header = set(map(cells.label_text, self.values(at))), self.table.header[at]
            alloys = set(filter(is_alloy, texts))
            is_likely = self.known[at].kind and len(texts) > 1
            if "material" not in self.chosen and 2 * len(alloys) > len(texts):
                self.take("material", at, ASSUMED)
            elif "material" not in self.chosen and (is_likely or (self.known[at].kind and alloys)):
                self.take("material", at, DOUBT)
            elif is_likely and self.chosen["material"] is not None:
                text = f"Parts of another {header} may share a plate, since another column was read as the material."
                self.notes.append(Note(DOUBT, text, Offer(f"Use {header}", "column:material", header)))

    def name_the_part(self) -> None:
        """A plan has the order number beside the id, so a product or an SKU makes the better id."""
        at, order = self.chosen.get("id"), order_column(self.table.header)
        is_orders = at is not None and (self.known[at].kind == "order" or at == order)
        is_orders |= at is not None and order is not None and self.table.header[at].casefold() == "id"
        if is_orders and (names := [each for each in self.free("name") + self.free("id") if self.names_parts(each)]):
            self.chosen["id"] = min(names, key=self.as_a_name)

    def names_parts(self, at: int) -> bool:
        return at != order_column(self.table.header) and self.table.header[at].casefold() != "id"

    def as_a_name(self, at: int) -> tuple[bool, int, bool]:
        return self.mostly(at, lambda cell: str(cell).isdecimal()), self.known[at].rank, is_sku(self.table.header[at])

    def ask_for(self, field: str, problem: str, names: list[str]) -> None:
        question = f"{problem} the {field}. Which is it: {', '.join(names)}?"
        raise Ambiguous(question, f"column:{field}", {name: name for name in names})

    def require_sides(self) -> None:
        missing = [side for side in SIDES if self.chosen.get(side) is None]
        if len(missing) == 1 and (depth := self.free("depth")):
            self.take(missing.pop(), depth[0], ASSUMED)
        if missing and self.chosen.get("file") is None:
            self.ask_for(missing[0], "No column was recognised as", self.table.header)

    def take(self, field: str, at: int, rank: int) -> None:
        self.chosen[field] = at
        self.notes.append(Note(rank, f"Column {self.table.header[at]} was read as the {field}."))

    def weigh_weak_headers(self) -> None:
        for at in self.free("time or count"):
            numbers = [number for cell in self.values(at) if (number := cells.plain_number(cell)) is not None]
            counted = any(map(cells.label_of, self.values(at))) or "quantity" in self.chosen
            rising = len(set(numbers)) > 2 and not numbers[0] and numbers == sorted(numbers) and not counted
            if self.holds_times(at) or any(number % 1 for number in numbers):
                self.chosen.setdefault("arrival", at)
            elif rising and "arrival" not in self.chosen:
                self.take("arrival", at, DOUBT)
            elif any(numbers):
                received = "received" in self.table.header[at].lower()
                self.settle(at, ["arrival"] if received else ["quantity", "arrival"], sure="quantity")
        for at in self.free("money or count"):
            if any(cells.label_of(cell) or (cells.plain_number(cell) or 0) % 1 for cell in self.values(at)):
                self.chosen.setdefault("price", at)
            elif self.mostly(at, cells.is_number):
                self.settle(at, ["quantity", "price"], sure="price")
        for at in self.free("date"):
            if self.holds_times(at) and "arrival" not in self.chosen:
                self.settle(at, ["arrival", "due"], sure="arrival")

    def settle(self, at: int, fields: list[str], sure: str) -> None:
        """Ask which of the fields that are still open the column holds, unless only the `sure` one is."""
        header, left = self.table.header[at], [field for field in fields if field not in self.chosen]
        declined = any(self.chosen.get(field, 0) is None for field in fields)
        if not left or declined:
            return
        if left == [sure]:
            self.take(sure, at, DOUBT)
            return
        choices = {f"{field}={header}": _MEANINGS[field].capitalize() for field in left}
        question = f"What does column {header} hold: {' or '.join(_MEANINGS[field] for field in left)}, or neither?"
        if len(left) == 1:
            question = f"Does column {header} hold {_MEANINGS[left[0]]}, or something else?"
        raise Ambiguous(question, "column", choices | {f"{left[-1]}={NO_COLUMN}": "Something else: leave it out"})
