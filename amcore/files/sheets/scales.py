"""The unit of each number, from wherever the file states it.

A cell's own unit counts first. Then come the user's answer, a column of units, the header, and a title.
"""

import re

from amcore.base.limits import InputError
from amcore.files.errors import Ambiguous, Answers
from amcore.files.notes import ASSUMED, DOUBT
from amcore.files.sheets import cells
from amcore.files.sheets.headers import recognise
from amcore.files.sheets.reading import Reading
from amcore.files.sheets.tables import column_of
from amcore.files.units import LENGTHS, TIMES, UNITS, VOLUMES, is_unit, tidy_unit, units_in
from amcore.model.part import SIDES

_UNIT_WORDS = re.compile(r"(?i)units?( of measure(ment)?)?|uo?m|einheit|unité|单位")
_NAMES = {"id", "order", "name", "material", "status", "customer", "machine"}  # columns in which M3 or MM is a name


def size_unit(answers: Answers) -> str:
    """The user's unit for all sizes that state none; empty if they gave none."""
    unit = tidy_unit(answers.get("unit", ""))
    if unit and unit not in LENGTHS:
        raise InputError(f"Unknown unit {unit[:20]!r}; choose from {', '.join(LENGTHS)}")
    return unit


def ask_unit(name: str, why: str, all_sides: bool = False) -> Ambiguous:
    units = UNITS[name]
    question = f"{why}. {'Are the sizes' if all_sides else 'Is it'} in {', '.join(units)}?"
    return Ambiguous(question, "unit" if all_sides else f"unit:{name}", {unit: unit for unit in units})


class Scales:
    def __init__(self, reading: Reading, names: list[str]) -> None:
        """`names` are the fields that hold numbers."""
        self._reading, self._names = reading, [name for name in names if name in UNITS]
        self._unit_columns = {
            at: {row: tidy_unit(str(cell).strip("()[]")) for row, cell in column.items()}
            for at in reading.spare()
            if (column := column_of(reading.rows, at)) and _holds_units(reading.table.header[at], [*column.values()])
        }
        self._titled = {unit for title in reading.titles for unit in units_in(title)}
        self._labels = {
            name: {row: _label(cell) for row, cell in reading.cells[name].items() if _label(cell) in UNITS[name]}
            for name in self._names
        }

    def of(self, name: str) -> dict[int, str]:
        """By row, for the cells that state no unit themselves."""
        reading, units = self._reading, UNITS[name]
        bare = [row for row in reading.cells[name] if row not in self._labels[name]]
        found = self._stated(name, bare) if bare else {}
        if found is None and units is VOLUMES:
            found = self._as_the_sides(name, bare)
        if found is None:
            self._ask_if_in_doubt(name)
            found = dict.fromkeys(bare, next(iter(units)))
            reading.unstated.add(name)
        reading.units[name] = " and ".join(sorted({*found.values(), *self._labels[name].values()}))
        return found

    def for_meshes(self, rows: list[int]) -> dict[int, str]:
        """What a column of units says of each row's STL."""
        for at, column in self._unit_columns.items():
            if found := {row: column[row] for row in rows if column.get(row) in LENGTHS}:
                self._reading.consulted.add(at)
                return found
        return {}

    def _stated(self, name: str, rows: list[int]) -> dict[int, str] | None:
        reading, units, column = self._reading, UNITS[name], self._reading.columns[name]
        answer = tidy_unit(reading.answers.get(f"unit:{name}", ""))
        if not answer and (at := self._unit_column(name)) is not None:
            return self._by_row(name, at, rows)
        unit = answer or column.unit or (size_unit(reading.answers) if name in SIDES else "")
        if unit and unit not in units:
            raise ask_unit(name, f"Column {column.header} has an unknown unit, {unit!r}")
        if not unit and len(titled := self._titled & units.keys()) > 1:
            raise ask_unit(name, f"The text around the table names {' and '.join(sorted(titled))}", name in SIDES)
        if not unit and titled:
            unit = titled.pop()
            reading.note(ASSUMED, f"The text around the table gives the unit: {unit}.")
        return dict.fromkeys(rows, unit) if unit else None

    def _unit_column(self, name: str) -> int | None:
        """The one that names this field, or else the next to its right, or else any of its kind."""
        found = []
        for at, column in self._unit_columns.items():
            named = recognise(_UNIT_WORDS.sub("", self._reading.table.header[at])).kind
            if UNITS[name].keys() & column.values():
                distance = at - self._reading.columns[name].position
                found.append((named != name, distance < 0, abs(distance), at))
        return min(found)[-1] if found else None

    def _by_row(self, name: str, at: int, rows: list[int]) -> dict[int, str]:
        reading, column, own = self._reading, self._unit_columns[at], self._reading.columns[name]
        header, given = reading.table.header[at], set(column.values()) & UNITS[name].keys()
        if own.unit and given != {own.unit}:
            raise ask_unit(name, f"Column {own.header} disagrees with column {header}")
        reading.consulted.add(at)
        reading.note(ASSUMED, f"Units were taken from column {header}.")
        found = {row: column[row] for row in rows if column.get(row) in given}
        if len(given) == 1:
            blank = [row for row in rows if row not in column]
            reading.note(ASSUMED, f"An empty {header} counts as {min(given)}, like the others", blank)
            found |= dict.fromkeys(blank, min(given))
        for row in set(rows) - found.keys():
            reading.fault(row, header, f"must be one of {', '.join(UNITS[name])}")
        return found

    def _as_the_sides(self, name: str, rows: list[int]) -> dict[int, str] | None:
        """A unit that is stated for the whole row or table covers its volumes too."""
        reading = self._reading
        if "length" not in self._names or reading.columns["length"].unit or "unit:length" in reading.answers:
            return None
        if name == "support" and ("unit:volume" in reading.answers or reading.columns.get("volume", ("", "", ""))[2]):
            return None
        cubed = {row: f"{unit}3" for row, unit in (self._stated("length", rows) or {}).items()}
        if set(cubed.values()) <= {"mm3"} or not set(cubed.values()) <= VOLUMES.keys():
            return None
        header, units = reading.columns[name].header, " and ".join(sorted(set(cubed.values())))
        reading.note(DOUBT, f"{header} has no unit, and was read in {units}, like the sizes.")
        return cubed

    def _ask_if_in_doubt(self, name: str) -> None:
        """The default is in doubt where a neighbour, or another cell of the column, states something else."""
        reading = self._reading
        for other in self._names:
            stated = {reading.columns[other].unit, tidy_unit(reading.answers.get(f"unit:{other}", ""))}
            unusual = (stated | {*self._labels[other].values()}) & {*list(UNITS[other])[1:]}
            answered = name in SIDES and other not in SIDES and not reading.columns[other].unit  # a volume's answer
            if (
                unusual
                and (UNITS[other] is TIMES) == (UNITS[name] is TIMES)
                and not (answered and not self._labels[other])
            ):
                where = "some of its cells have" if other == name else f"{reading.columns[other].header} has"
                all_sides = name in SIDES and other not in SIDES
                raise ask_unit(name, f"Column {reading.columns[name].header} has no unit, while {where} one", all_sides)


def _label(cell: object) -> str:
    return "hours" if cells.duration(cell) is not None else cells.label_of(cell)


def _holds_units(header: str, column: list[object]) -> bool:
    """Without a telling header, single letters do not count: M and L are more often sizes of clothes."""
    if _UNIT_WORDS.search(header):
        return any(map(is_unit, column))
    return recognise(header).kind not in _NAMES and all(is_unit(cell) and len(str(cell)) > 1 for cell in column)
