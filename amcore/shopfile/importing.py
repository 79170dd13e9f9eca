"""Taking sheets into a shop file. Lines are matched by their order and their part."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from amcore.base.limits import InputError
from amcore.base.words import count, some_of
from amcore.files.errors import Answers
from amcore.files.reader import Opened
from amcore.files.sheets.details import Details
from amcore.model.calendar import Calendar, moment_text
from amcore.model.part import NEVER, SIDES, Part
from amcore.planning.backlog import Source
from amcore.shopfile.records import DROPPED, LISTED, UNLISTED, VANISHED, Line, Records
from amcore.shopfile.settings import calendar_of, hours_of

Key = tuple[str, str]
# What a sheet says of a line, beside its quantity.
_SHAPE = (*SIDES, "volume", "support", "estimated", "outline", "material")
_DETAILS = ("customer", "machine", "file", "turn", "post_days")
_TOLD = (*_SHAPE, *_DETAILS, "price", "ordered", "due")
_LASTING = ("column", "unit", "decimal", "dates", "prices", "blanks")  # answers that hold for a kind of sheet


@dataclass
class Imported:
    """The names of the lines, by what became of them."""

    added: list[str] = field(default_factory=list)
    updated: list[str] = field(default_factory=list)
    dropped: list[str] = field(default_factory=list)
    vanished: list[str] = field(default_factory=list)
    built: list[str] = field(default_factory=list)

    @property
    def is_change(self) -> bool:
        return bool(self.added or self.updated or self.dropped)

    @property
    def sentences(self) -> list[str]:
        words = {
            "New": self.added,
            "Changed": self.updated,
            "No longer planned, since the sheet calls them cancelled, held or finished": self.dropped,
            "Built already, and not planned again": self.built,
        }
        said = [
            f"{what}: {count(len(names), 'line')} ({some_of(names, 5, 30)})." for what, names in words.items() if names
        ]
        return said if self.is_change else ["The sheet adds and changes nothing.", *said]


@dataclass(frozen=True)
class _Listed:
    """A line of a sheet."""

    source: Source
    part: Part  # one of its copies
    details: Details
    copies: int

    @property
    def key(self) -> Key:
        """A part without a name goes by its size."""
        size = "×".join(f"{getattr(self.part, side):g}" for side in SIDES)
        return self.details.order, self.details.written or f"{size} {self.part.material}".strip()

    def as_line(self, calendar: Calendar, added: str) -> Line:
        """Hours in a sheet count from when the line was `added`, or each import would put its dates off."""
        part, details, source = self.part, self.details, self.source

        def moment(name: str) -> str:
            zero = source.start if source.start and name not in source.undated else added
            return moment_text(calendar.at(hours_of(calendar, zero) + getattr(part, name)))

        has_due = "due" not in part.estimated and part.due < NEVER
        return Line(
            order_no=details.order,
            part=self.key[1],
            name=details.line,
            **{name: getattr(details, name) for name in _DETAILS},
            **{name: getattr(part, name) for name in _SHAPE},
            price=0.0 if "price" in part.estimated else part.price,
            added=added,
            ordered=moment("arrival"),
            due=moment("due") if has_due else "",
            quantity=self.copies,
            sheet_ordered=max(int(details.ordered or 0), self.copies),
            sheet_open=self.copies,
        )


def _lines_in(source: Source) -> Iterator[_Listed]:
    by_line = defaultdict[str, list[Part]](list)
    known = {part.id: (source.details or {}).get(part.id, Details()) for part in source.parts}
    for part in source.parts:
        by_line[known[part.id].line or part.id].append(part)
    for name, (part, *others) in by_line.items():
        details = known[part.id] if known[part.id].line else known[part.id]._replace(line=name, written=name, ordered=1)
        yield _Listed(source, part, details, 1 + len(others))


def add_orders(records: Records, source: Source, now: str, **more: Any) -> list[Line]:
    """As new lines, whatever the file holds."""
    calendar = calendar_of(records, now)
    return [records.add(replace(each.as_line(calendar, now), **more)) for each in _lines_in(source)]


def import_orders(records: Records, sources: Sequence[Source], now: str) -> Imported:
    calendar, report, running = calendar_of(records, now), Imported(), records.running()
    listed = [each for source in sources for each in _lines_in(source)]
    if listed:
        records.fetch("lines", "order_no = ? AND part = ?", *{each.key for each in listed})
    matches, new = _match(records, listed, calendar, now), []
    for at, each in enumerate(listed):
        if (old := matches.get(at)) is None:
            new.append(records.add(each.as_line(calendar, now)).id)
            records.touch(each.copies)
            continue
        line = _updated(old, each, each.as_line(calendar, old.added), len(old.made) + len(running.get(old.id, ())))
        records.lines[line.id] = line
        if not (line.unmade or old.unmade):
            report.built.append(line.name)
        elif line.unmade != old.unmade or any(getattr(line, name) != getattr(old, name) for name in _TOLD):
            report.updated.append(line.name)
            records.touch(max(line.unmade, old.unmade))
    matched = {*new, *(line.id for line in matches.values())}
    set_aside = {(order, part): why for source in sources for order, part, why in source.set_aside}
    for line in [line for line in records.lines.values() if line.unmade and line.id not in matched]:
        why = set_aside.get((line.order_no, line.part))
        if why == "running" and (line.made or line.id in running):  # the sheet means what this file knows better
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


def _match(records: Records, listed: list[_Listed], calendar: Calendar, now: str) -> dict[int, Line]:
    """By the place in `listed`. Of several with one order and part, the most alike go together."""
    known, pairs = defaultdict[Key, list[Line]](list), []
    for line in records.lines.values():
        known[line.order_no, line.part].append(line)
        if line.promised and line.state == UNLISTED and not line.order_no:  # quoted before it had an order number
            known["quoted", line.part].append(line)
    for at, each in enumerate(listed):
        for old in [*known[each.key], *known["quoted", each.key[1]]]:
            new = each.as_line(calendar, old.added)
            differs = [
                getattr(new, name) != getattr(old, name) for name in ("order_no", "ordered", *SIDES, "material", "due")
            ]
            is_other_part = differs[0] and any(differs[2:5])
            is_repeat = not old.order_no and not old.unmade and not old.promised and new.ordered[:10] > old.ordered[:10]
            if not (is_other_part or is_repeat):
                pairs.append((differs[0], sum(differs), new.sheet_open != old.sheet_open, not old.unmade, at, old.id))
    found, taken = dict[int, Line](), set[int]()
    for *_, at, line_id in sorted(pairs):
        if at not in found and line_id not in taken:
            found[at] = records.lines[line_id]
            taken.add(line_id)
    return found


def _updated(old: Line, listed: _Listed, new: Line, here: int) -> Line:
    """`here` copies are made or running. A sheet that calls fewer open may mean those: none is taken off twice."""
    ordered, elsewhere = new.sheet_ordered, old.sheet_ordered - old.quantity
    if listed.details.ordered is None:  # the sheet gives only what is open
        ordered = max(old.sheet_ordered + max(new.sheet_open - old.sheet_open, 0), new.sheet_open)
    if (ordered, new.sheet_open) != (old.sheet_ordered, old.sheet_open):
        delivered = ordered - new.sheet_open
        elsewhere = min(max(elsewhere, delivered - here), delivered)
    told = {name: getattr(new, name) for name in ("order_no", "sheet_open", *_TOLD)}
    told["due"] = new.due or old.promised
    return replace(old, **told, quantity=ordered - elsewhere, sheet_ordered=ordered, state=LISTED)


def drop(records: Records, lines: Iterable[int]) -> None:
    """They are not planned until a sheet lists them again."""
    for line in lines:
        records.touch(records.lines[line].unmade)
        records.change(line, state=DROPPED)


def lines_named(records: Records, names: Iterable[str]) -> list[int]:
    """The open ones with these names or order numbers."""
    found = []
    for name in names:
        if not (
            some := [line.id for line in records.lines.values() if line.unmade and name in (line.name, line.order_no)]
        ):
            raise InputError(f"No open line or order is called {name[:60]!r}")
        found += some
    return found


def vanished(records: Records) -> list[Line]:
    return [line for line, _ in records.waiting() if line.state == VANISHED]


def recalled(records: Records, opened: Opened) -> dict[str, str]:
    """What the planner has settled about earlier sheets with the same header."""
    return dict(records.facts.get("answers", {}).get("|".join(opened.table.header), {})) if opened.table else {}


def remember(records: Records, opened: Opened, answers: Answers) -> None:
    lasting = {key: answer for key, answer in answers.items() if key.partition(":")[0] in _LASTING}
    if opened.table and lasting:
        records.facts["answers"] = records.facts.get("answers", {}) | {"|".join(opened.table.header): lasting}


def vanished_words(records: Records) -> str:
    names = [line.name for line in vanished(records)]
    return f"No longer in the sheet, but still planned: {count(len(names), 'line')} ({some_of(names, 12, 30)})." * bool(
        names
    )
