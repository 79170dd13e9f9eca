"""Taking sheets into a shop file. Every row becomes a line or updates one, and no line goes without a word."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from amcore.base.words import count, some_of
from amcore.files.sheets.orders import numbered
from amcore.model.calendar import Calendar
from amcore.shopfile import mending
from amcore.shopfile.matching import MOST_ASKED, agreement, compare, identity, match
from amcore.shopfile.records import JOINED, LISTED, VANISHED, Line, Records, plain
from amcore.shopfile.recount import update_line
from amcore.shopfile.settings import calendar_of
from amcore.shopfile.sources import SHAPE, Row, Source

OUTCOMES = ("added", "updated", "dropped", "vanished", "built", "revised")
_TOLD = (*SHAPE, "material", "customer", "machine", "file", "turn", "post_days", "ordered", "due")


@dataclass
class Imported:
    """The names of the lines, by what became of them."""

    added: list[str] = field(default_factory=list)
    updated: list[str] = field(default_factory=list)
    dropped: list[str] = field(default_factory=list)
    vanished: list[str] = field(default_factory=list)
    built: list[str] = field(default_factory=list)
    revised: list[str] = field(default_factory=list)  # in size or material, after copies were started
    reprinted: list[str] = field(default_factory=list)  # though the sheet no longer calls them open
    repeated: list[str] = field(default_factory=list)  # in several rows
    rows: dict[int, list[Row]] = field(default_factory=dict)  # by the line's id
    asked: list[int] = field(default_factory=list)  # the new lines that may be earlier ones
    is_change: bool = False

    @property
    def sentences(self) -> list[str]:
        words = {
            "New": self.added,
            "Changed": self.updated,
            "No longer planned, since the sheet calls them cancelled, held, running or finished": self.dropped,
            "Built already, and not planned again": self.built,
            "Built or started in another size or material than the sheet now gives. To make those copies again, "
            "mark them as failed": self.revised,
            "Failed here, and so still planned, though the sheet no longer calls them open": self.reprinted,
            "Listed more than once, and counted once": self.repeated,
        }
        said = [f"{what}: {_some_lines(names, 5)}." for what, names in words.items() if names]
        return said if self.is_change else ["The sheet adds and changes nothing.", *said]


def add_orders(records: Records, source: Source) -> list[Line]:
    """Its open rows as new lines, whatever the file holds. One whose name is taken gets "New: " before it."""
    taken, added = {line.name.partition("#")[0] for line in records.lines.values() if line.unmade}, []
    for line in (row.line for row in source if row.line.unmade):
        name = f"New: {line.name[-80:]}" if line.name.partition("#")[0] in taken else line.name
        added.append(records.add(replace(line, name=name)).id)
    records.make_names_unique()
    return [records.lines[key] for key in added]


def import_orders(
    records: Records, sources: Sequence[Source], now: str, answers: Mapping[str, str] | None = None
) -> Imported:
    """`answers` settle unclear lines: by a row's number, or under "" all. Without one, both lines stay."""
    calendar, running, report = calendar_of(records, now), records.running(), Imported()
    listed = _once_each(records, sources)
    rows = [some[0] for some in listed]
    matches = match(records, rows, calendar)
    before = dict(records.lines)
    for line in (line for line in matches.same.values() if line.split_from):  # it has a row of its own now
        mending.set_apart(records, line)
    for at in sorted(range(len(rows)), key=lambda at: at in matches.same and matches.same[at].state == JOINED):
        if not (old := matches.same.get(at)):
            key = records.add(replace(rows[at].line, maybe=matches.unclear.get(at, ()))).id
        elif (key := old.same_as if old.state == JOINED else old.id) not in report.rows:
            update_line(records, key, rows[at].as_of(old, calendar), rows[at].status, running)
        report.rows.setdefault(key, []).extend(listed[at])
    if rows:
        _note_missing(records, report, before, {key for some in matches.unclear.values() for key in some})
    _doubt_repeats(records, report, before, calendar)
    records.make_names_unique()
    given, new = answers or {}, [key for key in report.rows if key not in before]
    for key in (key for key in new if records.lines[key].maybe):
        choice, like = given.get(str(report.rows[key][0].number)) or given.get("", ""), records.lines[key].maybe[0]
        mending.answer(records, key, choice, for_all=True)
        if choice == mending.SAME:
            report.rows.setdefault(like, []).extend(report.rows.pop(key))
        report.asked += [] if choice else [key]
    _report(records, report, before, calendar)
    return report


def _once_each(records: Records, sources: Sequence[Source]) -> list[list[Row]]:
    """Each line's rows. One that several files list under its order number goes by the one that is furthest on."""
    found: dict[object, list[Row]] = defaultdict(list)
    labels = numbered([source[0].file[-20:] if source else "" for source in sources], [1] * len(sources))
    for source, label in zip(sources, labels):
        seen = Counter[object]()
        for row in source:
            seen[key := (identity(row.line), "" if row.line.order_no else label)] += 1
            found[key, seen[key]].append(row._replace(file=row.file if len(sources) == 1 else label))
    listed = [sorted(some, key=lambda row: row.line.sheet_open) for some in found.values()]
    in_files = Counter(name for name, _ in {(row.line.name.partition("#")[0], row.file) for row, *_ in listed})
    for some in listed:  # a name that several files use is told apart by its file
        if in_files[(row := some[0]).line.name.partition("#")[0]] > 1:
            some[0] = row._replace(line=replace(row.line, name=f"{row.file}: {row.line.name[-70:]}"))
    return listed


def _note_missing(records: Records, report: Imported, before: Mapping[int, Line], in_doubt: set[int]) -> None:
    running = records.running()
    for line in list(records.lines.values()):
        if line.id in report.rows and line.maybe:  # a sheet that lists a line again beside it says that they are two
            back = {key for key in line.maybe if key in report.rows and key in before and before[key].missed}
            records.change(line.id, maybe=tuple(key for key in line.maybe if key not in back))
        elif line.id not in report.rows and not line.split_from and (line.is_open or line.id in in_doubt):
            has_vanished = line.state == LISTED and line.waiting(running.get(line.id, ()))
            records.change(line.id, missed=True, state=VANISHED if has_vanished else line.state)


def _doubt_repeats(records: Records, report: Imported, before: Mapping[int, Line], calendar: Calendar) -> None:
    """A new line may repeat one of another file, or one with the same line number."""
    earlier, is_single = defaultdict[object, list[int]](list), len({some[0].file for some in report.rows.values()}) < 2
    for key, rows in sorted(report.rows.items()):
        line, files = records.lines[key], {row.file for row in rows}
        alike = earlier[(line.key, plain(line.line_no)) if line.order_no else identity(line)]
        for other in alike if key not in before and (line.line_no or not is_single) else ():
            old = records.lines[other]
            if files.isdisjoint(row.file for row in report.rows[other]):
                is_doubtful = bool(compare(old, rows[0], calendar))
            else:
                is_doubtful = bool(line.line_no) and identity(old) == identity(line)
            if is_doubtful and (old.is_open or line.is_open) and len(maybe := records.lines[key].maybe) < MOST_ASKED:
                records.change(key, maybe=(*maybe, other))
        alike.append(key)


def _report(records: Records, report: Imported, before: Mapping[int, Line], calendar: Calendar) -> None:
    running = records.running()
    for key, rows in report.rows.items():
        old, line, is_open = before.get(key), records.lines[key], rows[0].line.unmade
        report.is_change |= old != line
        report.repeated += [line.name] * (len(rows) > 1)
        if not old:
            report.added += [line.name] * bool(line.unmade)
            continue
        agrees = agreement(old, line, calendar)
        if is_revised := is_open and (old.made or key in running) and False in (agrees["size"], agrees["material"]):
            report.revised.append(line.name)
        waiting, waited = (len(each.waiting(running.get(key, ()))) for each in (line, old))
        if not is_open:
            report.reprinted += [line.name] * bool(waiting and line.failed)
            report.dropped += [line.name] * (waiting < waited)
        elif not (line.unmade or old.unmade):
            report.built += [] if is_revised else [line.name]
        elif line.unmade != old.unmade or any(getattr(line, name) != getattr(old, name) for name in _TOLD):
            report.updated.append(line.name)
        if waiting != waited or line.name in report.updated[-1:]:
            records.facts.touched += max(line.unmade, old.unmade)
    report.vanished = [line.name for line in vanished(records)]


def vanished(records: Records) -> list[Line]:
    """Not those that a question is about."""
    asked = {key for line in records.lines.values() for key in line.maybe}
    return [line for key, _ in records.waiting() if (line := records.lines[key]).state == VANISHED and key not in asked]


def vanished_words(records: Records) -> str:
    names = [line.name for line in vanished(records)]
    return f"No longer in the sheet, but still planned: {_some_lines(names, 12)}." if names else ""


def _some_lines(names: list[str], most: int) -> str:
    return f"{count(len(names), 'line')} ({some_of(names, most, 30)})"
