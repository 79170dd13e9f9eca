"""What a planner can do to a line: join, split, count or take it out. Each returns the words for its step."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import count as numbers_from

from amcore.base.limits import MAX_PARTS, InputError
from amcore.base.words import count, some_of
from amcore.model.calendar import Calendar
from amcore.shopfile.matching import agreement
from amcore.shopfile.records import DROPPED, HELD, JOINED, LISTED, PLANNED, UNLISTED, Line, Records
from amcore.shopfile.recount import update_line
from amcore.shopfile.settings import hours_of
from amcore.shopfile.sources import SHAPE

SAME, NEW, LATER = ANSWERS = "same", "new", "later"  # to a question on two lines


def drop(records: Records, lines: Iterable[int]) -> str:
    """They are not planned until a sheet lists them again."""
    names = []
    for line in map(records.lines.__getitem__, lines):
        records.facts.touched += line.unmade
        records.change(line.id, state=DROPPED, failed=(), maybe=())
        names.append(line.name)
    return f"Took out {some_of(names, 12, 40)}." if names else ""


def named(records: Records, name: str) -> list[Line]:
    """The open lines with this name or order number."""
    return [line for line in records.lines.values() if line.unmade and name in (line.name, line.order_no)]


def take_out(records: Records, names: Iterable[str]) -> str:
    found = []
    for name in names:
        if not (some := named(records, name)):
            raise InputError(f"No open line or order is called {name[:60]!r}")
        found += some
    return drop(records, dict.fromkeys(line.id for line in found))


def set_count(records: Records, key: int, copies: int) -> str:
    """To be made here, with those that are made. It holds until the sheet's quantity changes."""
    line = records.lines[key]
    if not (least := len({*line.made, *records.running().get(key, ())})) <= copies <= least + MAX_PARTS:
        raise InputError(
            f"{line.name} has {least} made or running, so its count must be {least} to {least + MAX_PARTS}"
        )
    if not line.volume:
        raise InputError(f"No sheet has listed {line.name} as open, so its shape is not known")
    state = UNLISTED if line.state == DROPPED else line.state
    records.change(key, quantity=copies, whole=line.whole + copies - line.quantity, state=state)
    records.facts.touched += abs(copies - line.quantity)
    return f"{line.name} now has {count(copies, 'piece')}." if records.lines[key] != line else ""


def split(records: Records, key: int, copies: int) -> str:
    """So many of its waiting copies become a line of their own. The two go on sharing one row of the sheet."""
    line, tried = records.lines[key], records.tried(key)
    if not 0 < copies <= (most := min(line.quantity - len(tried), line.quantity - 1)):
        raise InputError(f"Of {line.name}, {f'1 to {most}' if most > 0 else 'no'} pieces can be split off")
    first, state = line.split_from or key, HELD if line.state == HELD else UNLISTED
    own = replace(line, quantity=copies, whole=copies, cancelled=0, made=(), failed=(), split_off=(), maybe=())
    new = records.add(replace(own, state=state, split_from=first))
    records.change(key, quantity=line.quantity - copies, whole=line.whole - copies)
    records.change(first, split_off=(*records.lines[first].split_off, new.id))
    records.make_names_unique()
    return f"Split {count(copies, 'piece')} off {line.name}, as {records.lines[new.id].name}."


def join(records: Records, one: int, other: int) -> str:
    """They are one line, so what is made of either counts for it. Lines that were split add up again."""
    keep, gone = (records.lines[key] for key in sorted((one, other)))
    if one == other or JOINED in (keep.state, gone.state):
        raise InputError("Choose two lines that are not joined yet")
    is_split = (keep.split_from or keep.id) == gone.split_from
    if not is_split and (keep.split_from or gone.split_from or gone.split_off):
        raise InputError("A split line has to be joined with the lines split off it first")
    _move_copies(records, gone, keep)
    if not keep.volume:  # no sheet has listed it as open
        records.change(keep.id, **{name: getattr(gone, name) for name in SHAPE})
    is_listed = [line.state in (LISTED, HELD) and not (is_split or line.missed) for line in (keep, gone)]
    if is_split:
        sums = {name: getattr(keep, name) + getattr(gone, name) for name in ("quantity", "whole", "cancelled")}
        records.change(keep.id, **sums)
        set_apart(records, gone)
    else:
        newer, gone = (keep, gone) if is_listed == [True, False] else (gone, replace(keep, id=gone.id))
        update_line(records, keep.id, newer, "", records.running())
        records.change(keep.id, promised=keep.promised or newer.promised)
        if not any(is_listed) and newer.state != DROPPED:
            records.change(keep.id, state=newer.state, missed=newer.missed)
    records.fetch("lines", "same_as = ?", (gone.id,))
    for line in list(records.lines.values()):  # a row that was in doubt over the one is not that, which has its row now
        maybe = (keep.id if key == gone.id else key for key in line.maybe if key != keep.id or is_split)
        same_as = keep.id if line.same_as == gone.id else line.same_as
        records.change(line.id, maybe=tuple(key for key in maybe if key != line.id), same_as=same_as)
    # Where a sheet lists both, the line that goes stays behind to catch its row.
    name, empty = records.lines[gone.id].name, replace(gone, quantity=0, whole=0, cancelled=0, made=(), failed=())
    empty = replace(empty, split_off=(), split_from=0, promised="", maybe=(), same_as=keep.id if all(is_listed) else 0)
    records.lines[gone.id] = replace(empty, state=JOINED)
    records.facts.touched += keep.unmade + gone.unmade
    records.make_names_unique()
    return f"Joined {name} to {keep.name}, which has {count(records.lines[keep.id].unmade, 'piece')} to build."


def set_apart(records: Records, line: Line) -> None:
    """It no longer shares the row of the line that it was split from."""
    others = records.lines[line.split_from].split_off
    records.change(line.split_from, split_off=tuple(key for key in others if key != line.id))
    records.change(line.id, split_from=0)


def _move_copies(records: Records, gone: Line, keep: Line) -> None:
    """Those that are made, running or failed get numbers that are free in the other line."""
    taken = records.tried(keep.id)
    new = dict(zip(sorted(records.tried(gone.id)), (n for n in numbers_from(1) if n not in taken)))
    if new:
        records.fetch("builds", "spots LIKE ?", (f"%[{gone.id},%",))
    for build in [each for each in records.builds.values() if each.status != PLANNED]:
        spots, failed = (
            tuple((keep.id, new[it[1]], *it[2:]) if it[0] == gone.id and it[1] in new else it for it in some)
            for some in (build.spots, build.failed)
        )
        records.builds[build.id] = replace(build, spots=spots, failed=failed)  # type: ignore[arg-type]
    moved = {it: tuple(sorted((*getattr(keep, it), *(new[n] for n in getattr(gone, it))))) for it in ("made", "failed")}
    records.change(keep.id, **moved)


def questions(records: Records, calendar: Calendar) -> dict[int, str]:
    """By the id of each line that may be an earlier one."""
    found = {}
    for line in (line for line in records.lines.values() if line.maybe):
        old = records.lines[line.maybe[0]]
        others = [name for name, agrees in agreement(old, line, calendar).items() if agrees is False]
        others += ["quantity"] * (old.sheet_ordered != line.sheet_ordered)
        what = "the quote" if old.is_quote else "the built line" if old.made and not old.unmade else "the line"
        other = "another" if line.maybe[1:] else "a new"
        differ = f" They differ in {some_of(others, 9)}." if others else ""
        found[line.id] = f"Is {_words(line, calendar)} {what} {_words(old, calendar)}, or {other} line?{differ}"
    return found


def _words(line: Line, calendar: Calendar) -> str:
    about = ", ".join(filter(None, (line.order_no, due_words(line, calendar))))
    return f"{line.part} ×{line.sheet_ordered}" + (f" ({about})" if about else "")


def due_words(line: Line, calendar: Calendar) -> str:
    return line.due and f"due {calendar.day(hours_of(calendar, line.due) - 1 / 60)}"  # a day is due at its end


def answer(records: Records, key: int, choice: str, for_all: bool = False) -> str:
    """On the likeliest of the lines that it may be. A no leads to the next, unless it is `for_all`."""
    line = records.lines[key]
    if choice == SAME:
        return join(records, key, line.maybe[0])
    if choice == NEW:
        records.change(key, maybe=() if for_all else line.maybe[1:])
    return f"{line.name} is not {records.lines[line.maybe[0]].name}." if choice == NEW else ""
