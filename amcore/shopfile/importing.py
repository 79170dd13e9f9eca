"""Taking sheets into a shop file. Lines are matched by their order and their part."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from typing import Any, NamedTuple

from amcore.base.limits import InputError
from amcore.base.words import count, some_of
from amcore.files.errors import Answers
from amcore.files.reader import Opened
from amcore.files.sheets.dates import DATED, NOW
from amcore.files.sheets.details import Details, SetAside
from amcore.files.sheets.orders import UPDATES, Orders, numbered
from amcore.model.alloys import alloy_key
from amcore.model.calendar import Calendar, moment_text
from amcore.model.part import SIDES, Part
from amcore.shopfile.records import DROPPED, LISTED, UNLISTED, VANISHED, Line, Records, key_of
from amcore.shopfile.settings import calendar_of, hours_of

FAR_OFF = 4e6  # hours; a due date beyond that is none
# What a sheet says of a line, beside its quantity.
_SHAPE = (*SIDES, "volume", "support", "estimated", "outline", "material")
_LIKENESS = ("order_no", "part", "ordered", *SIDES, "material", "due")
_SAME_SIZE = 0.05  # mm: what rounding a side to one decimal can change
_DETAILS = ("customer", "machine", "file", "turn", "post_days")
_TOLD = (*_SHAPE, *_DETAILS, "price", "ordered", "due")
_LASTING = ("column", "unit", "decimal", "dates", "prices", "blanks")  # answers that hold for a kind of sheet


class Source(NamedTuple):
    """The orders of one file, as lines that are in no records yet."""

    name: str
    lines: tuple[Line, ...]
    rows: tuple[int, ...]  # each line's in the file
    in_hours: tuple[str, ...]  # those of `ordered` and `due` that the file gives in hours from now
    only_open: bool  # the file says how many are open, but not how many were ordered
    set_aside: tuple[SetAside, ...]


def source_of(name: str, orders: Orders, calendar: Calendar, start: str = "") -> Source:
    """The calendar's hour 0 is now. Hours in the file count from `start` instead, if that is given."""
    dated = [field for field, column in orders.columns.items() if column.unit == DATED]
    zero, now, found = orders.start or start, moment_text(calendar.zero), dict[str, tuple[Line, int]]()
    in_hours = [field for field in ("arrival", "due") if not zero or (dated and not start and field not in dated)]

    def moment(part: Part, field: str) -> str:
        return _text(calendar, getattr(part, field) + (0.0 if field in in_hours else hours_of(calendar, zero)))

    details = [orders.details.get(p.id) or Details(line=p.id, written=p.id, ordered=1) for p in orders.parts]
    copies = Counter(each.line for each in details)
    for part, row, about in zip(orders.parts, orders.lines, details):
        size = "×".join(f"{getattr(part, side):g}" for side in SIDES)
        line = Line(
            order_no=about.order,
            part=about.written or f"{size} {part.material}".strip(),  # a part without a name goes by its size
            name=about.line,
            **{name: getattr(about, name) for name in _DETAILS},
            **{name: getattr(part, name) for name in _SHAPE},
            price=0.0 if "price" in part.estimated else part.price,
            added=now,
            ordered=moment(part, "arrival"),
            due=moment(part, "due") if "due" not in part.estimated and part.due < FAR_OFF else "",
            quantity=copies[about.line],
            sheet_ordered=max(int(about.ordered or 0), copies[about.line]),
            sheet_open=copies[about.line],
        )
        found.setdefault(about.line, (line, row))
    lines, rows = (tuple(each[0] for each in found.values()), tuple(each[1] for each in found.values()))
    fields = tuple("ordered" if field == "arrival" else field for field in in_hours)
    return Source(name, lines, rows, fields, any(each.ordered is None for each in details), orders.set_aside)


def _text(calendar: Calendar, hours: float) -> str:
    """To the millisecond, since a sheet's hours may have any number of decimals."""
    seconds = 3600 * min(hours, FAR_OFF)
    return moment_text(calendar.at(seconds / 3600) + timedelta(seconds=round(seconds - round(seconds), 3)))


@dataclass
class Imported:
    """The names of the lines, by what became of them."""

    added: list[str] = field(default_factory=list)
    updated: list[str] = field(default_factory=list)
    dropped: list[str] = field(default_factory=list)
    vanished: list[str] = field(default_factory=list)
    built: list[str] = field(default_factory=list)
    revised: list[str] = field(default_factory=list)  # in size or material, after copies were started
    rows: dict[int, int] = field(default_factory=dict)  # each line's in its file, by the line's id

    @property
    def is_change(self) -> bool:
        return bool(self.added or self.updated or self.dropped or self.revised)

    @property
    def sentences(self) -> list[str]:
        words = {
            "New": self.added,
            "Changed": self.updated,
            "No longer planned, since the sheet calls them cancelled, held, running or finished": self.dropped,
            "Built already, and not planned again": self.built,
            "Built or started in another size or material than the sheet now gives. To make those copies again, "
            "mark them as failed": self.revised,
        }
        said = [f"{what}: {_some_lines(names, 5)}." for what, names in words.items() if names]
        return said if self.is_change else ["The sheet adds and changes nothing.", *said]


def add_orders(records: Records, source: Source) -> list[Line]:
    """As new lines, whatever the file holds. One whose name is taken gets "New: " before it."""
    taken, added = {line.name.partition("#")[0] for line in records.lines.values() if line.unmade}, []
    for line in source.lines:
        name = f"New: {line.name[-80:]}" if line.name.partition("#")[0] in taken else line.name
        added.append(records.add(replace(line, name=name)).id)
    records.make_names_unique()
    return [records.lines[key] for key in added]


def import_orders(records: Records, sources: Sequence[Source], now: str) -> Imported:
    calendar, report, running = calendar_of(records, now), Imported(), records.running()
    in_files = Counter(name for source in sources for name in {line.name.partition("#")[0] for line in source.lines})
    labels, listed, new = numbered([source.name[-20:] for source in sources], [1] * len(sources)), [], []
    for source, label in zip(sources, labels):
        for line in source.lines:  # a name that several files use is told apart by its file
            is_shared = in_files[line.name.partition("#")[0]] > 1
            listed.append((source, replace(line, name=f"{label}: {line.name[-70:]}") if is_shared else line))
    _fetch_namesakes(records, [line for _, line in listed])
    matches, rows = _match(records, listed, calendar), [row for source in sources for row in source.rows]
    for at, (source, line) in enumerate(listed):
        old = matches.get(at)
        report.rows[old.id if old else records.last_line + 1] = rows[at]
        if old is None:
            new.append(records.add(line).id)
            continue
        here = len(old.made) + len(running.get(old.id, ()))
        records.lines[old.id] = line = _updated(old, _as_of(old, source, line, calendar), source.only_open, here)
        if is_revised := here and _is_another_design(old, line):
            report.revised.append(line.name)
        if not (line.unmade or old.unmade):
            report.built += [] if is_revised else [line.name]
        elif line.unmade != old.unmade or any(getattr(line, name) != getattr(old, name) for name in _TOLD):
            report.updated.append(line.name)
            records.facts.touched += max(line.unmade, old.unmade)
    set_aside = {key_of(order, part): why for source in sources for order, part, why in source.set_aside}
    for line in [line for line in records.lines.values() if line.unmade and line.id not in report.rows]:
        why = set_aside.get(line.key)
        # The sheet then means a build of which this file knows more.
        if why == "running" and (line.made or line.id in running or _has_failed(records, line)):
            records.change(line.id, state=LISTED)
        elif why:
            report.dropped.append(line.name)
            drop(records, [line.id])
        elif line.state != UNLISTED and line.unmade > len(running.get(line.id, ())):
            report.vanished.append(line.name)
            records.change(line.id, state=VANISHED)
    records.make_names_unique()
    report.added = [records.lines[line].name for line in new]
    return report


def _as_of(old: Line, source: Source, line: Line, calendar: Calendar) -> Line:
    """The sheet's line, with its hours counted from the `old` one's first import. Or each import would put them off."""
    since, texts = hours_of(calendar, old.added), {name: getattr(line, name) for name in source.in_hours}
    moved: dict[str, Any] = {name: _text(calendar, since + hours_of(calendar, at)) for name, at in texts.items() if at}
    return replace(line, **moved)


def _fetch_namesakes(records: Records, lines: list[Line]) -> None:
    """The finished lines that `_is_same_line` may accept."""
    if keys := {(key,) for line in lines for key in (line.key, key_of("", line.part))}:
        records.fetch("lines", "key = ?", *keys)
    if unnumbered := {(line.key, f"{line.key[:-1]}\n", line.due) for line in lines if line.due and not line.order_no}:
        records.fetch("lines", "key > ? AND key < ? AND due = ?", *unnumbered)


def _has_failed(records: Records, line: Line) -> bool:
    records.fetch("builds", "failed LIKE ?", (f"%[{line.id},%",))
    return any(line.id == failed for build in records.builds.values() for failed, _ in build.failed)


def _is_another_design(old: Line, new: Line) -> bool:
    is_resized = any(abs(getattr(old, side) - getattr(new, side)) > _SAME_SIZE for side in SIDES)
    return is_resized or alloy_key(old.material) != alloy_key(new.material)


def _is_same_line(old: Line, new: Line) -> bool:
    """Whether two lines with one part name are the same."""
    if old.key == new.key:
        is_repeat = not old.order_no and not old.unmade and not old.promised and new.ordered[:10] > old.ordered[:10]
        return not is_repeat
    if (old.order_no and new.order_no) or any(getattr(old, side) != getattr(new, side) for side in SIDES):
        return False
    is_quoted = old.promised and old.state == UNLISTED and not old.order_no  # before it had an order number
    same = all(getattr(old, name) == getattr(new, name) for name in ("material", "due", "sheet_ordered"))
    return bool(is_quoted or (same and new.due))  # the column of order numbers has come or gone


def _match(records: Records, listed: list[tuple[Source, Line]], calendar: Calendar) -> dict[int, Line]:
    """By the place in `listed`. Of several with one order and part, the most alike go together."""
    by_key, by_part, pairs = defaultdict[str, list[Line]](list), defaultdict[str, list[Line]](list), []
    for line in records.lines.values():
        by_key[line.key].append(line)
        by_part[key_of("", line.part)].append(line)
    for at, (source, line) in enumerate(listed):
        key, bare = line.key, key_of("", line.part)
        for old in by_part[bare] if key == bare else by_key[key] + by_key[bare]:
            if _is_same_line(old, new := _as_of(old, source, line, calendar)):
                differs = sum(getattr(new, name) != getattr(old, name) for name in _LIKENESS)
                pairs.append((old.key != key, differs, new.sheet_open != old.sheet_open, not old.unmade, at, old.id))
    found, taken = dict[int, Line](), set[int]()
    for *_, at, line_id in sorted(pairs):
        if at not in found and line_id not in taken:
            found[at] = records.lines[line_id]
            taken.add(line_id)
    return found


def _updated(old: Line, new: Line, only_open: bool, here: int) -> Line:
    """`here` copies are made or running. A sheet that calls fewer open may mean those: none is taken off twice."""
    ordered, elsewhere = new.sheet_ordered, old.sheet_ordered - old.quantity
    if only_open:
        ordered = max(old.sheet_ordered + max(new.sheet_open - old.sheet_open, 0), new.sheet_open)
    if (ordered, new.sheet_open) != (old.sheet_ordered, old.sheet_open):
        delivered = ordered - new.sheet_open
        elsewhere = min(max(elsewhere, delivered - here), delivered)
    told = {name: getattr(new, name) for name in ("sheet_open", *_TOLD)}
    told |= {"due": new.due or old.promised, "order_no": new.order_no or old.order_no}
    return replace(old, **told, quantity=ordered - elsewhere, sheet_ordered=ordered, state=LISTED)


def drop(records: Records, lines: Iterable[int]) -> None:
    """They are not planned until a sheet lists them again."""
    for line in lines:
        records.facts.touched += records.lines[line].unmade
        records.change(line, state=DROPPED)


def take_out(records: Records, names: Iterable[str]) -> str:
    """Drop the open lines with these names or order numbers. Returns the words for the step."""
    found = []
    for name in names:
        some = [line for line in records.lines.values() if line.unmade and name in (line.name, line.order_no)]
        if not some:
            raise InputError(f"No open line or order is called {name[:60]!r}")
        found += some
    drop(records, [line.id for line in found])
    return f"Took out {some_of([line.name for line in found], 12, 40)}." if found else ""


def vanished(records: Records) -> list[Line]:
    return [records.lines[key] for key, _ in records.waiting() if records.lines[key].state == VANISHED]


def answers_for(records: Records, opened: Opened, answers: Answers, now: str) -> dict[str, str]:
    """How to read this file for a plan: by these answers, and by those on earlier sheets with the same header.

    Those that hold for such sheets are noted in the records.
    """
    header = "|".join(opened.table.header) if opened.table else ""
    answers = records.facts.answers.get(header, {}) | dict(answers)
    if header and (lasting := {key: text for key, text in answers.items() if key.partition(":")[0] in _LASTING}):
        records.facts.answers = records.facts.answers | {header: lasting}
    return answers | {NOW: now} | ({UPDATES: "yes"} if records.last_line else {})


def vanished_words(records: Records) -> str:
    names = [line.name for line in vanished(records)]
    return f"No longer in the sheet, but still planned: {_some_lines(names, 12)}." if names else ""


def _some_lines(names: list[str], most: int) -> str:
    return f"{count(len(names), 'line')} ({some_of(names, most, 30)})"
