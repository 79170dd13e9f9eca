"""From a table to checked parts."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from amcore.base import limits
from amcore.base.limits import InputError
from amcore.files.errors import NOW, Ambiguous, Answers, BadValues
from amcore.files.estimates import estimate
from amcore.files.meshes.solid import Solid, remarks
from amcore.files.notes import ASSUMED, DOUBT, Note, Offer, most_doubtful_first
from amcore.files.sheets import doubts, rows
from amcore.files.sheets.cells import label_text
from amcore.files.sheets.columns import Column, assign, with_sides
from amcore.files.sheets.dates import read_dates
from amcore.files.sheets.details import Details, read_details
from amcore.files.sheets.headers import NAMES_SHAPE, score
from amcore.files.sheets.materials import read_materials
from amcore.files.sheets.prices import settle_prices
from amcore.files.sheets.reading import Reading
from amcore.files.sheets.scales import Scales, size_unit
from amcore.files.sheets.set_aside import SetAside, read_set_aside
from amcore.files.sheets.tables import Table
from amcore.files.sheets.values import TEXTS, read_numbers
from amcore.model.part import ESTIMABLE, SIDES, Part, faults
from amcore.model.shop import Shop

FindMesh = Callable[[str], Sequence[Solid]]  # by the name in a `file` cell; raises InputError
MESHES_ALONE = "meshes"  # the source of a table that stands in for a sheet
FROM_NAME = "name"  # the answer to "copies"
# The answer by which a shop file takes a sheet without rows. With "yes" it takes one without an open line too.
UPDATES = "updates"
# As in clip_x10, 10x clip or clip qty 10, but not in 20x10.
_COPIES = (
    r"(?:[-_(]|(?<!\d) )[x×](\d{1,4})\)?$",
    r"[-_ (]qty[-_ ]?(\d{1,4})\)?$",
    r"[-_ (](\d{1,4}) ?(?:[x×]|pcs|off|stk)\)?$",
    r"^(\d{1,4}) ?(?:[x×]|pcs|off|stk)[-_ ]+(?!\d)",
)


@dataclass(frozen=True)
class Orders:
    """The parts, and how the file was understood."""

    parts: tuple[Part, ...]
    lines: tuple[int, ...]  # the row that each part came from
    columns: dict[str, Column]
    notes: tuple[Note, ...]
    start: str = ""  # the date of hour 0, if the table has dates
    details: dict[str, Details] = field(default_factory=dict)  # by the part's id
    set_aside: tuple[SetAside, ...] = ()
    only_open: bool = False  # the sheet says how many are open, but not how many were ordered


def _no_meshes(name: str) -> Sequence[Solid]:
    raise InputError(f"{name[:60]!r} is not among the uploaded files")


def read_table(table: Table, shop: Shop, answers: Answers, find: FindMesh = _no_meshes) -> Orders:
    if not table.rows and UPDATES in answers and score([*table.header]) >= NAMES_SHAPE:
        return Orders((), (), {}, (Note(ASSUMED, "The sheet has no rows."),))
    table = with_sides(table)
    columns, notes = assign(table, answers)
    reading = Reading(table, answers, columns, [*table.notes, *notes])
    doubts.refuse_machines(reading)
    rows.gather(reading)
    set_aside = read_set_aside(reading, shop.rules.timezone)
    if not reading.rows and answers.get(UPDATES):
        return Orders((), (), columns, most_doubtful_first(reading.notes), "", {}, set_aside, reading.only_open)
    if not reading.rows:
        left_out = [note for note in reading.notes if note.text.startswith("Left out")]
        problem = ". ".join(["The table holds no orders", *(note.text.rstrip(".") for note in left_out)])
        if any(note.offer and note.offer.key == "finished" for note in left_out):
            raise Ambiguous(f"{problem}. Should they be planned all the same?", "finished", {rows.TAKE: "Plan them"})
        raise InputError(problem)
    if len(reading.rows) > limits.MAX_PARTS:
        raise InputError(f"There are {len(reading.rows):,} orders; the limit is {limits.MAX_PARTS:,} parts")
    dated, materials = read_dates(reading, shop.rules.timezone), read_materials(reading)
    numeric = [name for name, cells in reading.cells.items() if cells and name not in (*TEXTS, *dated)]
    scales = Scales(reading, numeric)
    read_numbers(reading, numeric, scales)
    settle_prices(reading, shop.currency)
    details = read_details(reading)
    _take_open_pieces(reading)  # only now: a line's total is for all that was ordered
    solids = _solids(reading, scales, find)
    _copies_in_names(reading, solids)
    doubts.check_values(reading)
    _check_rows(reading, solids)
    made = _parts(reading, solids, materials, details)
    parts = estimate((part for _, part, *_ in made), shop)
    needless = ("due", "price") if answers.get(NOW) else ()
    counts = Counter(name for part in parts for name in part.from_formulas if name not in needless)
    if filled := [f"{name} ({counts[name]})" for name in ESTIMABLE if counts[name]]:
        reading.note(ASSUMED, f"Values estimated from the paper's formulas: {', '.join(filled)}.")
    doubts.check_spare_columns(reading)
    understood = {name: column._replace(unit=reading.units.get(name, "")) for name, column in columns.items()}
    by_id = {}
    for row, part, solid, line in made:
        written = details[row].written
        if solid and (len(solids[row]) > 1 or table.source == MESHES_ALONE):
            written = solid.name if table.source == MESHES_ALONE else f"{written}: {solid.name}"
        by_id[part.id] = details[row].with_mesh(solid)._replace(line=line, written=written)
    lines, notes_in_order = tuple(row for row, *_ in made), most_doubtful_first(reading.notes)
    return Orders(parts, lines, understood, notes_in_order, reading.start, by_id, set_aside, reading.only_open)


def _take_open_pieces(reading: Reading) -> None:
    """A quantity that comes to no whole number of pieces stays, to be refused."""
    for row in reading.tallies.keys() & reading.values.keys():
        values, tally = reading.values[row], reading.tallies[row]
        if round(values.get("quantity", 1) * tally.per_unit, 6) % 1 == 0 and ("quantity" in values or tally.open != 1):
            values["quantity"] = tally.open
        if "price" in values:
            values["price"] /= tally.per_unit


def _copies_in_names(reading: Reading, solids: dict[int, list[Solid]]) -> None:
    """Only where no quantity is given. A name can mislead, so it counts only if the user says so."""
    found: dict[int, int] = {}
    for row, some in solids.items():
        stated = reading.values[row].get("quantity")
        match = next(filter(None, (re.search(form, some[0].name, re.IGNORECASE) for form in _COPIES)), None)
        unstated = stated is None or (stated == 1 and reading.table.source == MESHES_ALONE)
        if len(some) == 1 and unstated and match and int(match[1]) > 1:
            found[row] = int(match[1])
    names = limits.listing([f"{solids[row][0].name} ({copies} copies)" for row, copies in found.items()])
    if found and reading.answers.get("copies") == FROM_NAME:
        for row, copies in found.items():
            reading.values[row]["quantity"] = copies
        reading.note(ASSUMED, f"The number of copies was taken from the name: {names}.")
    elif found:
        offer = Offer("Take the copies from the names", "copies", FROM_NAME)
        reading.note(DOUBT, f"One of each is made, though the name may ask for more: {names}.", offer=offer)


def _solids(reading: Reading, scales: Scales, find: FindMesh) -> dict[int, list[Solid]]:
    """The meshes of the rows that name one in place of their sizes. Their sizes go into `values`."""
    named, solids = reading.cells.get("file", {}), {}
    sized = [row for row in named if all(row in reading.cells.get(side, {}) for side in SIDES)]
    reading.note(ASSUMED, "The sheet's sizes were used, not the mesh", sized)
    units, usual = scales.for_meshes(list(named)), size_unit(reading.answers)
    for row in sorted(named.keys() - sized):
        try:
            solids[row] = [solid.in_unit(units.get(row, usual)) for solid in find(str(named[row]))]
        except InputError as error:
            reading.fault(row, "file", str(error))
    partly = [row for row in solids if reading.values[row].keys() & {*SIDES}]
    reading.note(DOUBT, "The mesh's sizes were used, since the sheet gives only some", partly)
    for row, (first, *others) in solids.items():
        values = reading.values[row]
        values |= {side: getattr(first, side) for side in SIDES}
        for name in values.keys() & {"volume", "support"} if others else ():
            reading.fault(row, name, "must be empty, since the file holds several parts")
        if others and "price" in values:
            values["price"] /= 1 + len(others)
            reading.note(ASSUMED, "The price was shared among the file's parts", [row])
    reading.notes += remarks([solid for some in solids.values() for solid in some])
    return solids


def _check_rows(reading: Reading, solids: dict[int, list[Solid]]) -> None:
    width = len(reading.table.header)
    for number, row in reading.rows:
        values = reading.values[number]
        problems = faults({name: value for name, value in values.items() if name != "quantity"})
        if number not in reading.cells.get("file", {}) and (missing := [side for side in SIDES if side not in values]):
            problems |= dict.fromkeys(missing if missing[0] in reading.columns else ["file"], "is missing")
        if (quantity := values.get("quantity", 1)) < 1 or quantity % 1 != 0:
            problems["quantity"] = f"must be a whole number from 1, not {quantity:g}"
        if len(label_text(reading.cells.get("id", {}).get(number, ""))) > limits.MAX_ID_LENGTH - 5 * (quantity > 1):
            problems["id"] = f"is too long; the limit is {limits.MAX_ID_LENGTH} characters"
        for name, problem in problems.items():
            reading.fault(number, name, problem)
        if any(cell != "" for cell in row[width:]):
            reading.fault(number, f"column {len(row)}", "lies beyond the header; is a delimiter unquoted?")
    if reading.faults:
        raise BadValues(reading.faults)
    total = sum(values.get("quantity", 1) * len(solids.get(row, [row])) for row, values in reading.values.items())
    if total > limits.MAX_PARTS:
        raise InputError(f"The quantities add up to {total:,.0f} parts; the limit is {limits.MAX_PARTS:,}")


def _parts(
    reading: Reading, solids: dict[int, list[Solid]], materials: dict[int, str], details: dict[int, Details]
) -> list[tuple[int, Part, Solid | None, str]]:
    """Each with its row, its mesh and the name of its line."""
    given = {row: text for row, cell in reading.cells.get("id", {}).items() if (text := label_text(cell))}
    taken = set(given.values())
    spare = (name for i in range(1, 2 * len(reading.rows) + 1) if (name := f"P{i}") not in taken)
    lines: list[tuple[int, str, Solid | None]] = []
    for row in reading.values:
        some = solids.get(row, [])
        if len(some) > 1:
            lines += [(row, f"{given[row]}: {each.name}"[:90] if row in given else each.name, each) for each in some]
        else:
            lines.append((row, given.get(row) or (some[0].name if some else next(spare)), some[0] if some else None))
    copies = [int(reading.values[row].get("quantity", 1)) for row, _, _ in lines]
    places = range(len(lines))
    turns = sorted(places, key=lambda at: _seniority(reading, lines[at][0], details)) if reading.is_plan else places
    by_place = dict(zip(turns, numbered([lines[at][1] for at in turns], [copies[at] for at in turns])))
    names = [by_place[at] for at in places]
    repeats = [row for (row, name, _), new in zip(lines, names) if name != new and row in given]
    reading.note(ASSUMED, "Ids that repeat were numbered", repeats)
    return [
        (row, _part(each, reading.values[row], solid, materials.get(row, "")), solid, name)
        for (row, _, solid), name, count in zip(lines, names, copies)
        for each in _copy_names(name, count)
    ]


def _seniority(reading: Reading, row: int, details: dict[int, Details]) -> tuple[int, str, float]:
    """A plan numbers the repeats of a name by their orders and due dates, so that shuffled rows keep their ids."""
    order = details[row].order
    return len(order), order, reading.values[row].get("due", 0.0) if order else 0.0


def _copy_names(name: str, count: int) -> list[str]:
    return [name] if count == 1 else [f"{name}#{copy + 1}" for copy in range(count)]


def numbered(names: Sequence[str], copies: Iterable[int]) -> list[str]:
    """A repeat becomes "name (2)", so that no two parts or copies share an id."""
    given, used, last, found = set(names), set[str](), Counter[str](), []
    for name, count in zip(names, copies):
        new = name
        while new in used or used.intersection(_copy_names(new, count)) or (new != name and new in given):
            last[name] += 1
            new = f"{name[: limits.MAX_ID_LENGTH - 12]} ({last[name] + 1})"
        used.update((new, *_copy_names(new, count)))
        found.append(new)
    return found


def _part(name: str, values: dict[str, float], solid: Solid | None, material: str) -> Part:
    arrival, missing = values.get("arrival", 0.0), [each for each in ESTIMABLE if each not in values]
    numbers = {"arrival": arrival, "volume": 0.0, "support": 0.0, "due": arrival, "price": 0.0} | values
    numbers.pop("quantity", None)
    if solid:
        numbers |= {each: getattr(solid, each) for each in (*SIDES, *{"volume", "support"} & {*missing})}
        measured = {"volume": not (solid.guessed or solid.rough), "support": solid.has_support}
        missing = [each for each in missing if not measured.get(each)]
    return Part(name, **numbers, estimated=tuple(missing), outline=solid.outline if solid else "", material=material)
