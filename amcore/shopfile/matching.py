"""Which of a sheet's rows is which of the shop's lines. Two are one only on good evidence; otherwise it is a question.

docs/shop-file.md has the rules in a table.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from amcore.model.alloys import alloy_key
from amcore.model.calendar import Calendar
from amcore.model.part import SIDES
from amcore.shopfile.records import HELD, JOINED, UNLISTED, Line, Records, key_of, plain
from amcore.shopfile.settings import hours_of
from amcore.shopfile.sources import Row

# How sure a pair is. A likely one is a question too, unless the sheet lists the whole backlog and neither has a rival.
SAME, LIKELY, UNCLEAR = range(3)
WHOLE = 0.75  # of the other open lines: a sheet that lists so many is taken to list the whole backlog
SAME_SIZE, NEAR = 0.05, 0.1  # mm, which rounding a side can change; and the share by which a quoted side may be off
MOST_FINISHED, MOST_ASKED = 100, 8  # namesakes that a changed row is compared with, and that it is asked about


class Matches(NamedTuple):
    same: dict[int, Line]  # by the row's place
    unclear: dict[int, tuple[int, ...]]  # the ids of the lines that it may be, the likeliest first


def identity(line: Line) -> tuple[object, ...]:
    """All that a sheet says of a line, but for its progress."""
    ordered = "" if line.order_no or line.is_undated else line.ordered
    texts = map(plain, (line.line_no, line.sku, line.variant, line.customer))
    sides = (getattr(line, side) for side in SIDES)
    return line.key, *texts, alloy_key(line.sheet_material), line.sheet_due, ordered, line.sheet_ordered, *sides


def match(records: Records, rows: Sequence[Row], calendar: Calendar) -> Matches:
    _fetch_namesakes(records, rows)
    lines = [line for line in records.lines.values() if not line.split_from and (line.state != JOINED or line.same_as)]
    unchanged, same = defaultdict[object, list[Line]](list), dict[int, Line]()
    for line in sorted(lines, key=lambda line: (line.state != JOINED, line.is_open, -line.id)):
        unchanged[identity(line), line.sheet_open].append(line)
    for at, row in enumerate(rows):
        if alike := unchanged.get((identity(row.line), row.line.sheet_open)):
            same[at] = alike.pop()
    repeated = sum((line.state == HELD) == (rows[at].line.state == HELD) for at, line in same.items())
    taken, others = {line.id for line in same.values()}, {at: row for at, row in enumerate(rows) if at not in same}
    pairs = [pair[-3:] for pair in sorted(_pairs([line for line in lines if line.id not in taken], others, calendar))]
    same |= {at: records.lines[key] for at, key in _paired(pair for pair in pairs if pair[0] == SAME).items()}
    taken = {line.id for line in same.values()}
    pairs = [(level, at, key) for level, at, key in pairs if at not in same and key not in taken]
    of_row, of_line = Counter(at for _, at, _ in pairs), Counter(key for *_, key in pairs)
    expected = [line for line in lines if line.unmade and line.state != UNLISTED and line.id not in of_line]
    if _lists_all(expected, list(same.values()), repeated, len(of_row)):
        only = ((at, key) for level, at, key in pairs if level != UNCLEAR and of_row[at] == of_line[key] == 1)
        same |= {at: records.lines[key] for at, key in only}
    same |= _split_alike(records, rows, same)
    firsts, asked = _paired(pairs), {at for _, at, _ in pairs if at not in same}
    unclear = {at: [firsts[at]] if at in firsts else [] for at in asked}
    for _, at, key in pairs:
        if at in asked and key not in unclear[at] and len(unclear[at]) < MOST_ASKED:
            unclear[at].append(key)
    return Matches(same, {at: tuple(keys) for at, keys in unclear.items()})


def _lists_all(expected: list[Line], listed: list[Line], repeated: int, doubtful: int) -> bool:
    """An export of new or changed rows repeats few as they were, and brings back lines that the last one lacked."""
    if 2 * repeated < len(listed) + doubtful or any(line.missed and not line.promised for line in listed):
        return False
    return len({line.id for line in expected} & {line.id for line in listed}) >= WHOLE * len(expected)


def _paired(pairs: Iterable[tuple[int, ...]]) -> dict[int, int]:
    """Each row's line, where the first pair that names either has them."""
    found, taken = dict[int, int](), set[int]()
    for _, at, key in pairs:
        if at not in found and key not in taken:
            taken.add(found.setdefault(at, key))
    return found


def _fetch_namesakes(records: Records, rows: Sequence[Row]) -> None:
    """The finished lines that `compare` may accept, and those that were split off."""
    if orders := {(plain(row.line.order_no),) for row in rows if row.line.order_no}:
        records.fetch("lines", "order_key = ?", *orders)
    if keys := {(key_of("", name),) for row in rows for name in (row.line.part, row.formerly)}:
        records.fetch("lines", "key = ?", *keys)
    if unnumbered := {(row.line.key, f"{row.line.key[:-1]}\n", row.line.due) for row in rows if not row.line.order_no}:
        records.fetch("lines", "key > ? AND key < ? AND due = ?", *unnumbered)
    records.fetch("lines", f"state = '{UNLISTED}' OR split_from > 0")


def _pairs(lines: list[Line], rows: dict[int, Row], calendar: Calendar) -> Iterator[tuple[int, ...]]:
    """Sorted, the most alike come first. Each ends with its level, the row's place and the line's id."""
    groups, finished, quotes = defaultdict[object, list[Line]](list), Counter[str](), list[Line]()
    for line in sorted(lines, key=lambda line: -line.id):
        finished[line.key] += not line.is_open
        if line.is_quote:
            quotes.append(line)
        elif line.is_open or finished[line.key] <= MOST_FINISHED:
            for group in {line.key, ("any order", plain(line.part)), *_numbers(line)}:
                groups[group].append(line)
    for at, row in rows.items():
        new, names = row.line, (row.line.part, row.formerly)
        wanted = {*(key_of(order, name) for order in ("", new.order_no) for name in names), *_numbers(new)}
        wanted |= set() if new.order_no else {("any order", plain(new.part))}
        for old in {line.id: line for some in (quotes, *(groups[it] for it in wanted)) for line in some}.values():
            found = compare(old, row, calendar)
            if found and (old.state != JOINED or found[0] == SAME):
                is_recounted = new.sheet_ordered not in (old.sheet_ordered, old.whole)
                delivered = new.sheet_ordered - new.sheet_open - new.cancelled
                progress = new.sheet_open != old.sheet_open, abs(delivered - len(old.made))
                yield found[1], is_recounted, *progress, found[0], at, old.id


def _numbers(line: Line) -> list[tuple[str, ...]]:
    """By which a line is known within its order even if its name changes."""
    known = (("line", line.line_no), ("sku", line.sku))
    return [(plain(line.order_no), kind, plain(text)) for kind, text in known if text and line.order_no]


def compare(old: Line, row: Row, calendar: Calendar) -> tuple[int, int] | None:
    """The level of the pair, and how far apart the two are. None if they are two lines."""
    agrees = agreement(old, new := row.as_of(old, calendar), calendar)
    if not (old.sku or old.variant) and plain(old.part) == plain(row.formerly) and agrees["size"]:
        agrees["name"] = True
    differences = {name for name, it in agrees.items() if it is False}
    distance = sum(1 if name == "line number" else 3 for name in differences) + (not agrees["order"])
    if old.is_quote and not agrees["order"]:
        level = _of_quote(old, new, differences - {"due date", "order date"})
    elif differences & {"order", "SKU"}:
        level = None
    elif bool(old.order_no) != bool(new.order_no):  # the column of order numbers has come or gone
        is_alike = not differences and old.sheet_ordered == new.sheet_ordered
        level = (SAME if agrees["due date"] or agrees["order date"] else UNCLEAR) if is_alike else None
    else:
        level = _in_one_order(old, new, agrees, differences - ({"order date"} if agrees["order"] else set()))
    return None if level is None else (level, distance)


def agreement(old: Line, new: Line, calendar: Calendar) -> dict[str, bool | None]:
    """On each thing that tells lines apart. None where one of the two does not say."""

    def texts(field: str) -> bool | None:
        one, other = plain(getattr(old, field)), plain(getattr(new, field))
        return one == other if one and other else None

    def moments(one: str, other: str) -> bool | None:
        return abs(hours_of(calendar, one) - hours_of(calendar, other)) < 1 / 60 if one and other else None

    placed = ["" if line.is_undated else line.ordered for line in (old, new)]
    if any(text[11:16] == "00:00" for text in placed):  # one export may give the day alone
        placed = [text[:10] for text in placed]
    materials, sides = (old.sheet_material, new.sheet_material), [(getattr(old, s), getattr(new, s)) for s in SIDES]
    fields = {"order": "order_no", "line number": "line_no", "SKU": "sku", "name": "part", "description": "variant"}
    return {name: texts(field) for name, field in (fields | {"customer": "customer"}).items()} | {
        "material": len({*map(alloy_key, materials)}) == 1 if all(materials) else None,
        "due date": moments(old.sheet_due, new.sheet_due),
        "order date": moments(*placed),
        "size": all(abs(one - other) <= SAME_SIZE for one, other in sides) if all(map(all, sides)) else None,
    }


def _of_quote(old: Line, new: Line, differences: set[str]) -> int | None:
    """A quote is typed before its order exists, so its name and its size may be rough."""
    is_near = all(abs(getattr(old, side) - getattr(new, side)) <= NEAR * getattr(old, side) for side in SIDES)
    if not differences and old.whole == new.sheet_ordered:
        return SAME
    is_alike = is_near and old.whole == new.sheet_ordered and "material" not in differences
    return UNCLEAR if is_alike or "name" not in differences else None


def _in_one_order(old: Line, new: Line, agrees: dict[str, bool | None], differences: set[str]) -> int | None:
    if "name" in differences and ("size" in differences or not (agrees["SKU"] or agrees["line number"])):
        return None
    if "line number" in differences and len(differences) > 1:
        return None
    if plain(old.part) != plain(old.order_no):  # a part with a name of its own may be revised
        differences -= {"size"}
    if old.is_open and (old.is_quote or (agrees["line number"] and "name" not in differences)):
        return SAME
    if not differences:
        is_dated = agrees["due date"] or agrees["line number"] or (agrees["order date"] and not agrees["order"])
        return UNCLEAR if old.made and new.sheet_open and not old.sheet_open and not is_dated else SAME
    if old.is_open:
        is_only_moved = len(differences) == 1 and agrees["size"] is not False
        return LIKELY if new.sheet_open and (agrees["due date"] is not False or is_only_moved) else UNCLEAR
    if "order date" in differences or (not old.sheet_open and (new.sheet_open or "due date" in differences)):
        return None  # a repeat order, or a further call-off
    return UNCLEAR if new.sheet_open else LIKELY


def _split_alike(records: Records, rows: Sequence[Row], same: dict[int, Line]) -> dict[int, Line]:
    """The lines that the planner split off, where the sheet has now done the same."""
    shrunk = {line.id for at, line in same.items() if line.whole == rows[at].line.sheet_ordered != line.sheet_ordered}
    split_off = {(line.key, line.whole): line for line in records.lines.values() if line.split_from in shrunk}
    wanted = ((at, (row.line.key, row.line.sheet_ordered)) for at, row in enumerate(rows) if at not in same)
    return {at: split_off.pop(key) for at, key in wanted if key in split_off}
