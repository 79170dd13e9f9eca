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
from amcore.files.sheets.orders import UPDATES
from amcore.model.alloys import alloy_key
from amcore.model.calendar import Calendar, moment_text
from amcore.model.part import NEVER, SIDES, Part
from amcore.planning.backlog import Source
from amcore.shopfile.records import DROPPED, LISTED, UNLISTED, VANISHED, Line, Records, key_of
from amcore.shopfile.settings import calendar_of, hours_of

# What a sheet says of a line, beside its quantity.
_SHAPE = (*SIDES, "volume", "support", "estimated", "outline", "material")
_DESIGN = (*SIDES, "material")
_SAME_SIZE = 0.05  # mm: what rounding a side to one decimal can change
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
    revised: list[str] = field(default_factory=list)  # in size or material, after copies were started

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
    def name(self) -> str:
        """A part without one goes by its size."""
        size = "×".join(f"{getattr(self.part, side):g}" for side in SIDES)
        return self.details.written or f"{size} {self.part.material}".strip()

    def as_line(self, calendar: Calendar, added: str) -> Line:
        """Hours in a sheet count from when the line was `added`, or each import would put its dates off."""
        part, details, source = self.part, self.details, self.source

        def moment(name: str) -> str:
            zero = source.start if source.start and name not in source.undated else added
            return moment_text(calendar.at(hours_of(calendar, zero) + getattr(part, name)))

        has_due = "due" not in part.estimated and part.due < NEVER
        return Line(
            order_no=details.order,
            part=self.name,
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
    as_new = [each.as_line(calendar, now) for each in listed]
    _fetch_namesakes(records, as_new)
    matches, new = _match(records, listed, calendar), []
    for at, each in enumerate(listed):
        if (old := matches.get(at)) is None:
            new.append(records.add(as_new[at]).id)
            records.touch(each.copies)
            continue
        here = len(old.made) + len(running.get(old.id, ()))
        records.lines[old.id] = line = _updated(old, each, each.as_line(calendar, old.added), here)
        if is_revised := here and _is_another_design(old, line):
            report.revised.append(line.name)
        if not (line.unmade or old.unmade):
            report.built += [line.name] * (not is_revised)
        elif line.unmade != old.unmade or any(getattr(line, name) != getattr(old, name) for name in _TOLD):
            report.updated.append(line.name)
            records.touch(max(line.unmade, old.unmade))
    matched = {*new, *(line.id for line in matches.values())}
    set_aside = {key_of(order, part): why for source in sources for order, part, why in source.set_aside}
    for line in [line for line in records.lines.values() if line.unmade and line.id not in matched]:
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
    return any(abs(getattr(old, side) - getattr(new, side)) > _SAME_SIZE for side in SIDES) or (
        alloy_key(old.material) != alloy_key(new.material)
    )


def _is_same_line(old: Line, new: Line) -> bool:
    """Of two with one part name."""
    if old.key == new.key:
        is_repeat = not old.order_no and not old.unmade and not old.promised and new.ordered[:10] > old.ordered[:10]
        return not is_repeat
    if (old.order_no and new.order_no) or any(getattr(old, side) != getattr(new, side) for side in SIDES):
        return False
    is_quoted = old.promised and old.state == UNLISTED and not old.order_no  # before it had an order number
    same = all(getattr(old, name) == getattr(new, name) for name in ("material", "due", "sheet_ordered"))
    return bool(is_quoted or (same and new.due))  # the column of order numbers has come or gone


def _match(records: Records, listed: list[_Listed], calendar: Calendar) -> dict[int, Line]:
    """By the place in `listed`. Of several with one order and part, the most alike go together."""
    by_key, by_part, pairs = defaultdict[str, list[Line]](list), defaultdict[str, list[Line]](list), []
    for line in records.lines.values():
        by_key[line.key].append(line)
        by_part[key_of("", line.part)].append(line)
    for at, each in enumerate(listed):
        key, bare = key_of(each.details.order, each.name), key_of("", each.name)
        for old in by_part[bare] if key == bare else by_key[key] + by_key[bare]:
            if _is_same_line(old, new := each.as_line(calendar, old.added)):
                differs = sum(
                    getattr(new, n) != getattr(old, n) for n in ("order_no", "part", "ordered", *_DESIGN, "due")
                )
                pairs.append((old.key != key, differs, new.sheet_open != old.sheet_open, not old.unmade, at, old.id))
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
    told = {name: getattr(new, name) for name in ("sheet_open", *_TOLD)}
    told |= {"due": new.due or old.promised, "order_no": new.order_no or old.order_no}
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
    settled = records.facts.get("answers", {}).get("|".join(opened.table.header), {}) if opened.table else {}
    return dict(settled) | ({UPDATES: "yes"} if records.last_line else {})


def remember(records: Records, opened: Opened, answers: Answers) -> None:
    lasting = {key: answer for key, answer in answers.items() if key.partition(":")[0] in _LASTING}
    if opened.table and lasting:
        records.facts["answers"] = records.facts.get("answers", {}) | {"|".join(opened.table.header): lasting}


def vanished_words(records: Records) -> str:
    names = [line.name for line in vanished(records)]
    return f"No longer in the sheet, but still planned: {count(len(names), 'line')} ({some_of(names, 12, 30)})." * bool(
        names
    )
