"""A table of machines. Each row comes out as settings by name, written as their flags take them."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date, datetime, time
from difflib import get_close_matches
from functools import partial
from typing import Any, NamedTuple

from amcore.base import limits
from amcore.base.limits import InputError
from amcore.files.bundle import Bundle
from amcore.files.errors import NOW, Ambiguous, Answers, BadValues, Fault
from amcore.files.notes import ASSUMED, DOUBT, Note, rows_named
from amcore.files.sheets import cells, tables
from amcore.files.sheets.headers import NAMES_SHAPE, NAMES_SIDES, first_words, recognise, words_of
from amcore.files.sheets.rows import is_remark
from amcore.files.sheets.tables import Table, column_of
from amcore.files.sheets.text import decode
from amcore.files.sheets.values import DECIMALS
from amcore.files.sheets.workbook import from_workbook
from amcore.files.typed import as_iso
from amcore.files.units import LENGTHS, TIMES, UNIT_OF, VOLUMES, is_currency, tidy_unit
from amcore.model.alloys import plain_spelling
from amcore.model.calendar import YEARS, moment_text, parse_moment
from amcore.model.part import SIDES
from amcore.model.settings import SETTINGS, as_text, make_shop
from amcore.model.shifts import closures

MachineRow = dict[str, str]  # by column; a cell that was empty is absent

# Each column with its other names, beside the setting's own label.
_NAMES = {
    "name": "machine, printer, machine name, printer name, maschine, drucker, 设备 | id, machine id, machine no",
    "plate": "build volume, build space, build size, plate size, size, dimensions, envelope, bed, bauraum",
    "gap": "spacing, part gap, abstand",
    "body-speed": "part speed, scan speed, build rate, speed",
    "support-speed": "support rate",
    "recoat": "recoating, recoat time, recoating time",
    "setup": "setup time, rustzeit, ruestzeit",
    "operator-cost": "cost per build, cost per batch, setup cost",
    "hourly-cost": "hourly rate, cost per hour, machine rate, stundensatz",
    "changeover": "changeover time, material change",
    "loaded": "current material, loaded powder",
    "busy-until": "free at, free from, available from",
    "closed": "downtime, down, maintenance, wartung",
    "materials": "material, allowed materials, alloys, powders, werkstoffe",
    "status": "state, machine status, condition, available, active, in service, enabled, zustand, betriebsbereit",
    "quantity": "qty, count, number of machines, no of machines, units, pcs, no off, anzahl, menge, 数量",
}
COLUMNS = tuple(_NAMES)[:-2]  # a status becomes downtime, and a quantity further rows
MACHINE_SETTINGS = COLUMNS[1:-1]
_SECONDS = {"s": 1.0, "sec": 1.0, "second": 1.0, "seconds": 1.0} | {unit: 3600 * hours for unit, hours in TIMES.items()}
_HOURS = {unit: seconds / 3600 for unit, seconds in _SECONDS.items()}
_SPEEDS = {f"{volume}/{per}": mm3 / seconds for volume, mm3 in VOLUMES.items() for per, seconds in _SECONDS.items()}
_RECOATS = {f"{unit}/{per}": seconds / mm for unit, seconds in _SECONDS.items() for per, mm in LENGTHS.items()}
_UNITS: dict[str, Mapping[str, float]] = {"plate": LENGTHS, "gap": LENGTHS, "setup": _HOURS, "changeover": _HOURS}
_UNITS |= {"body-speed": _SPEEDS, "support-speed": _SPEEDS, "recoat": _RECOATS} | dict.fromkeys(SIDES, LENGTHS)
_TEXTS = ("name", "loaded", "materials", "status")
NO_END = ".."  # after the start of a downtime that lasts until further notice, or alone
_DOWN = re.compile(
    "outof(service|order|use|action)|not(available|inservice|inuse|working|operational|running)|un(available|usable)|"
    "(broken|shut)?down|broken|breakdown|defective|faulty?|error|off(line)?|inactive|disabled|retired|sold|scrapped|"
    "decommissioned|(under|in|awaiting|downfor)?(maintenance|repairs?)|defekt|ausserbetrieb|(in)?(wartung|reparatur)|"
    "horsservice|enpanne|故障|停用|no|n|false|0|nein"
)
_UP = re.compile(
    "ok|up|on(line)?|active|available|ready|idle|free|running|working|operational|in(service|use|operation)|enabled|"
    "standby|bereit|aktiv|inbetrieb|正常|yes|y|x|true|1|ja"
)


class Machines(NamedTuple):
    rows: tuple[MachineRow, ...]
    notes: tuple[Note, ...]


def _key(text: str) -> str:
    return "".join(words_of(re.sub(r"[(\[].*?[)\]]", "", text)))


_COLUMN_OF = {_key(setting.label): name for name, setting in SETTINGS.items() if name in _NAMES}
_COLUMN_OF |= {_key(each): name for name, others in _NAMES.items() for each in (name, *re.split("[,|]", others))}


def _unit(text: str) -> str:
    """As in "cm3/hours"."""
    return "/".join(map(tidy_unit, re.split(r"/|\bper\b|(?<=_)per(?=_)", text.strip(" _")))).replace("_", "")


def _recognise(header: object) -> tuple[str | None, str]:
    """The column, and the unit that its header gives."""
    text = re.sub(r" #\d+$", "", str(header)[:100])
    bracket = re.search(r"[(\[](.*?)[)\]]", text)
    if name := _COLUMN_OF.get(_key(text)):
        return name, _unit(bracket[1].removeprefix("in ")) if bracket else ""
    if (known := recognise(re.sub(r"(?i)^(plate|bed)[ _-]?", "", text))).kind in SIDES:
        return known.kind, known.unit
    for cut in re.finditer(r"[ _-](?:in )?", text):  # as in setup_min
        name, unit = _COLUMN_OF.get(_key(text[: cut.start()])), _unit(text[cut.end() :])
        for each in (unit, _unit(text[cut.end() :].replace("_", "/"))):
            if name and (each in _UNITS.get(name, ()) or (name.endswith("cost") and is_currency(each))):
                return name, each
    return None, ""


def _score(row: list[Any]) -> int:
    """A sheet of orders names sides and materials too, but no speeds."""
    found = {_recognise(cell)[0] for cell in row} - {None}
    if _of_orders(row) or not found - {"status", "quantity"}:
        return len(found)
    return (NAMES_SIDES if found & {*MACHINE_SETTINGS} else NAMES_SHAPE) + len(found)


def _of_orders(header: list[Any]) -> list[str]:
    """The columns that only orders have. A quantity is one, unless the first names a machine, or another a setting."""
    named = {_recognise(cell)[0] for cell in header if recognise(cell).kind != "size"}
    lists_machines = named & {*MACHINE_SETTINGS} or (header and recognise(header[0]).kind == "machine")
    kinds = {"due", "file", "volume"} | (set() if lists_machines else {"quantity"})
    return [cell for cell in header if recognise(cell).kind in kinds]


MACHINES = tables.Kind("machines", _score, "name, and settings such as plate")


def open_machines(bundle: Bundle, answers: Answers) -> Table:
    if bundle.sheet is None or bundle.sheet.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("The machines must be in a sheet; save it as CSV or XLSX")
    if bundle.sheet.data.startswith(b"PK\x03\x04"):
        try:
            return from_workbook(bundle.sheet.data, {"sheet": answers.get("machines-sheet", "")}, MACHINES)
        except Ambiguous as doubt:  # the orders may be on another sheet of the same workbook
            raise Ambiguous(str(doubt), "machines-sheet", doubt.choices) from None
    return tables.from_text(*decode(bundle.sheet.data, answers), MACHINES)


def read_machines(table: Table, answers: Answers) -> Machines:
    notes, faults, found = list(table.notes), list[Fault](), list[MachineRow]()
    columns = _columns(table, notes)
    hidden = [number for number, _ in table.rows if number in table.hidden_rows or number in table.struck]
    notes += [Note(DOUBT, f"Left out as hidden or crossed out: {rows_named(hidden)}.")] if hidden else []
    remarks = [
        number for number, row in table.rows if is_remark(row) or all(map(cells.is_placeholder, filter(str, row)))
    ]
    notes += [Note(ASSUMED, f"Left out as totals or remarks: {rows_named(remarks)}.")] if remarks else []
    rows = [(number, row) for number, row in table.rows if number not in hidden + remarks]
    if not 0 < len(rows) <= limits.MAX_MACHINES:
        raise InputError(f"The table has {len(rows):,} machines; a plan takes 1 to {limits.MAX_MACHINES}")
    for number, row in rows:
        texts: MachineRow = {}
        for name, (at, unit) in columns.items():
            cell = row[at] if at < len(row) else ""
            try:
                if cell == NO_END or (cell != "" and not cells.is_placeholder(cell)):
                    texts[name] = _text(name, cell, unit, table, answers)
            except Ambiguous:
                raise
            except ValueError as error:
                faults.append(Fault(number, table.header[at], str(error)))
        if sides := [texts.pop(side) for side in SIDES if side in texts]:
            texts.setdefault("plate", "x".join(sides))
        texts.setdefault("name", f"Machine {len(found) + 1}")
        notes += _apply_status(texts)
        copies = int(texts.get("quantity", 1))
        notes += [Note(ASSUMED, f"There are {copies} of {texts['name']}.")] if copies != 1 else []
        for copy in range(1, copies + 1):
            own = texts | ({"name": f"{texts['name']} ({copy})"} if copies > 1 else {})
            faults += [Fault(number, name, problem) for name, problem in _problems(own, found).items()]
            found.append({name: own[name] for name in COLUMNS if name in own})
        if any(cell != "" for cell in row[len(table.header) :]):
            faults.append(
                Fault(number, f"column {len(row)}", "lies beyond the header; is a list with commas unquoted?")
            )
    if faults:
        raise BadValues(faults)
    if not 0 < len(found) <= limits.MAX_MACHINES:
        raise InputError(f"The quantities add up to {len(found):,} machines; a plan takes 1 to {limits.MAX_MACHINES}")
    return Machines(tuple(found), tuple(notes))


def _apply_status(row: MachineRow) -> list[Note]:
    if _DOWN.fullmatch(status := first_words(row.get("status", "ok"))):
        row["closed"] = ",".join(filter(None, (row.get("closed"), NO_END)))
    elif not _UP.fullmatch(status):
        return [Note(DOUBT, f"{row['name']} gets builds, though it is not clear what “{row['status'][:40]}” means.")]
    return []


def downtime_of(text: str) -> tuple[list[tuple[datetime, datetime]], list[datetime]]:
    """The spans in a `closed` cell, and the starts of those that have no end."""
    items = [item.strip() for item in re.split("[,;]", text)]
    items = [f"{YEARS[0]}-01-01{item}" if item.startswith(NO_END) else item for item in items]
    starts = [parse_moment(item.removesuffix(NO_END), "A closed day") for item in items if item.endswith(NO_END)]
    return closures(",".join(item for item in items if not item.endswith(NO_END))), starts


def _columns(table: Table, notes: list[Note]) -> dict[str, tuple[int, str]]:
    """The position and the unit of each that is there."""
    if _score(table.header) < NAMES_SHAPE:
        why = f", since it has a column {theirs[0]}, as orders do" if (theirs := _of_orders(table.header)) else ""
        raise InputError(f"This is no table of machines{why}. Its columns may be {', '.join(COLUMNS)}")
    found: dict[str, tuple[int, str]] = {}
    for at, header in sorted(enumerate(table.header), key=lambda each: _key(each[1]) not in map(_key, COLUMNS)):
        name, unit = _recognise(header)
        if name and name not in found:
            found[name] = at, unit
        elif name and name not in ("name", "status"):
            raise InputError(f"Both {table.header[found[name][0]]} and {header} could be the {name}; keep one of them")
        elif column_of(table.rows, at):
            close = get_close_matches(_key(header), _COLUMN_OF, 1, 0.8)
            if _key(header) in map(_key, SETTINGS):
                notes.append(Note(DOUBT, f"Column {header} was not used, since all machines share the shop's value."))
            elif close and not name:
                notes.append(Note(DOUBT, f"Column {header} was not used. Did you mean {_COLUMN_OF[close[0]]}?"))
            else:
                notes.append(Note(ASSUMED, f"Column {header} was not used."))
    return found


def _decimal(table: Table, answers: Answers, cell: object) -> str:
    """The mark in a cell like 1,234."""
    if "decimal" in answers or not cells.is_undecided(cell):
        return DECIMALS[answers.get("decimal", "point")]
    numeric = [at for at, header in enumerate(table.header) if _recognise(header)[0] not in (None, *_TEXTS)]
    marks = cells.decimal_marks(each for at in numeric for each in column_of(table.rows, at).values())
    if len(marks) == 1 or (table.source.endswith(("comma-separated", "the page")) and "," not in str(cell)):
        return marks.pop() if len(marks) == 1 else "."
    choices = {word: f"Decimal {word}: {cells.number(cell, mark)[0]:g}" for word, mark in DECIMALS.items()}
    raise Ambiguous(f"The decimal mark in {cell} is not clear.", "decimal", choices)


def _text(name: str, cell: Any, unit: str, table: Table, answers: Answers) -> str:
    decimal = partial(_decimal, table, answers)
    if cell == cells.UNSAVED:
        raise ValueError("the formula has no saved value; open the file in a spreadsheet and save it")
    if name in _TEXTS:
        return cells.label_text(cell)
    if name == "quantity":
        if (copies := cells.plain_number(cell)) not in range(limits.MAX_MACHINES + 1):
            raise ValueError(f"must be a whole number from 0 to {limits.MAX_MACHINES}, not {str(cell)[:30]!r}")
        return f"{copies:g}"
    if name == "closed" and len(words := "".join(words_of(str(cell)))) > 5 and _DOWN.fullmatch(words):
        return NO_END
    if name in ("busy-until", "closed"):
        if way := cells.coded_dates([cell]):  # far too many to be hours
            cell = cells.decoded_date(cell, way, table.day_zero)
        if isinstance(cell, date):
            return f"{cell:%Y-%m-%d}" if cells.is_whole_day(cell) else moment_text(cells.moment(cell, True))
        if isinstance(cell, time):
            return f"{cell:%H:%M}"
        if name == "busy-until" and not cells.is_date(cell):
            with suppress(ValueError):
                return _number("setup", cell, unit, decimal) if ":" not in str(cell) else str(cell)
        return as_iso(name, str(cell).replace("\n", ";"), answers.get("dates", ""), answers.get(NOW, ""))
    if name == "plate":
        sides = re.split(r"\s*[xX×*]\s*", str(cell))
        if len(sides) != 3:
            raise ValueError(f"must be length x width x height, such as 250x250x300, not {str(cell)[:40]!r}")
        return "x".join(_number(name, side, cells.label_of(sides[2]) or unit, decimal) for side in sides)
    return _number(name, cell, unit, decimal)


def _number(name: str, cell: Any, unit: str, decimal: Callable[[object], str]) -> str:
    """In the setting's own unit."""
    units = _UNITS.get(name, {})
    if units is _HOURS and (hours := cells.duration(cell)) is not None:
        return as_text(hours)
    rate = re.fullmatch(r"(.*\d) *([^\d\s.,][^/]*(?:/| per ).+)", cell) if isinstance(cell, str) else None
    if rate and units and (inner := re.fullmatch(r"([\d.,' ]+?) *([^\d\s.,].*)", cell)):
        cell, unit = inner[1], _unit(inner[2])
    elif not units and isinstance(cell, str):
        cell = re.sub(r"(?i) *(/|per ) *(h|hr|hour|build|batch)$", "", cell)
    value, label = cells.number(cell, decimal(cell))
    unit = label or unit
    if unit and units and unit not in units:
        raise ValueError(f"{unit!r} is not a known unit for it")
    if label and not units and (label in UNIT_OF or not is_currency(label, any_code=True)):
        raise ValueError(f"{str(cell)[:30]!r} is not an amount of money")
    return as_text(float(f"{value * units.get(unit, 1.0):.13g}"))


def _problems(row: MachineRow, others: list[MachineRow]) -> dict[str, str]:
    found = {}
    if len(row["name"]) > limits.MAX_ID_LENGTH:
        found["name"] = f"is too long; the limit is {limits.MAX_ID_LENGTH} characters"
    elif any(plain_spelling(other["name"]) == plain_spelling(row["name"]) for other in others):
        found["name"] = f"two machines are called {row['name']}"
    for name in row.keys() & set(MACHINE_SETTINGS):
        try:
            if name == "closed":
                downtime_of(row[name])
            else:  # whether a date lies too far ahead can be told only once "now" is known
                make_shop({name: SETTINGS[name].parse(row[name]), "slot": limits.SLOT.low, "start": "2999-12-31"})
        except InputError as error:
            found[name] = str(error)
    return found
