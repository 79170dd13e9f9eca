"""The table of the shop's orders, which Plan plans. Each edit is a step that changes only its own cell."""

from dataclasses import dataclass, field, replace
from datetime import datetime, time, timedelta
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from amcore.base.words import count
from amcore.files.errors import NOW
from amcore.files.sheets.orders import Orders, read_table
from amcore.files.sheets.tables import Table
from amcore.model.calendar import moment_text
from amcore.model.part import SIDES
from amcore.planning.backlog import line_of
from amcore.shopfile import importing, mending
from amcore.shopfile.backlog import backlog_at, part_of
from amcore.shopfile.records import UNLISTED, Line, Records
from amcore.shopfile.settings import calendar_of, hours_of, shop_at
from amcore.shopfile.sources import source_of
from amcore.shopfile.store import Outdated
from amcore.ui.plan import desk, inputs
from amcore.ui.shell import session
from amcore.ui.shell.visit import remembered
from amcore.ui.uploads.drop import Upload
from amcore.ui.uploads.table import HEADINGS, as_edited

# The field of a line that each column shows
_FIELDS = {"id": "name", "order no": "order_no", "copies": "quantity", "material": "material", "due": "due"}
_FIELDS |= {HEADINGS[name]: name for name in (*SIDES, "price", "volume", "support")} | {"arrival": "ordered"}

Row = dict[str, Any]


@dataclass
class _Editing:
    """The editor's input stays fixed while it is edited: feeding its output back would lose edits."""

    given: list[Row] = field(default_factory=list)
    applied: dict[int, tuple[int, Row]] = field(default_factory=dict)  # by place: a line's id, and its row as it is
    parts: dict[int, set[str]] = field(default_factory=dict)  # by line: the ids of its parts in the lesson's pages
    round: int = 0


def take_in(file: Upload, for_lesson: Orders) -> None:
    """Give the shop an upload that the lesson's pages have just taken, and note which parts are which line."""
    rows, read = inputs.take_in(file) or {}, list(zip(for_lesson.parts, for_lesson.lines))
    remembered(_Editing).parts = {line: {part.id for part, at in read if at == row} for line, row in rows.items()}


def open_lines(records: Records) -> list[Line]:
    return [] if records.facts.is_example else [line for _, line in sorted(records.lines.items()) if line.unmade]


def _in_hours() -> bool:
    """Orders that came without dates are shown without."""
    own = session.own()
    return own.parts is not None and own.in_shop and not session.shown("start") and not desk.desk().file.path


def _row(records: Records, line: Line) -> Row:
    row = {name: None if field in line.estimated else getattr(line, field) for name, field in _FIELDS.items()}
    for name, text in (("arrival", line.ordered), ("due", line.due)):
        if text and _in_hours():
            row[name] = f"{hours_of(calendar_of(records, line.added), text):g}"
        elif text and (moment := datetime.fromisoformat(text).replace(tzinfo=None)).time() == time():
            row[name] = str(moment.date() - timedelta(days=name == "due"))  # a day is due at its end
        else:
            row[name] = text and moment_text(moment.replace(microsecond=0))
    return row


def editor(records: Records) -> None:
    state, rows = remembered(_Editing), {line.id: _row(records, line) for line in open_lines(records)}
    if rows != dict(state.applied.values()) or f"lines-{state.round}" not in st.session_state:
        state.given, state.applied, state.round = list(rows.values()), dict(enumerate(rows.items())), state.round + 1
    key, texts = f"lines-{state.round}", ("order no", "id", "material", "arrival", "due")
    given = pd.DataFrame(state.given, columns=list(_FIELDS))
    given = given.astype({name: "string" if name in texts else float for name in _FIELDS})
    # Short labels, or the due date and the price would lie beyond a laptop's screen.
    config: dict[str, Any] = {name: st.column_config.NumberColumn(name.split()[0]) for name in _FIELDS.keys() - texts}
    with st.container(key="editor"):
        st.data_editor(
            given, key=key, num_rows="dynamic", hide_index=True, column_config=config, placeholder="",
            on_change=partial(_apply, key),
        )  # fmt: skip


def _apply(key: str) -> None:
    state, applied, changed = remembered(_Editing), dict[int, tuple[int, Row]](), list[tuple[Line, Line | None]]()

    def change(records: Records, now: str) -> str:
        edited = dict(enumerate(as_edited(state.given, key)))
        for at in sorted({*edited, *state.applied}):
            row, (number, before) = edited.get(at), state.applied.get(at, (0, {}))
            old = records.lines.get(number)
            if number and (not old or _row(records, old) != before):
                raise Outdated
            if old and row is None:
                mending.drop(records, [number])
                changed.append((old, None))
            elif row and (old or all(row.get(HEADINGS[side]) for side in SIDES)):  # a new row waits for its sizes
                if fields := [
                    field for name, field in _FIELDS.items() if (row.get(name) or None) != (before.get(name) or None)
                ]:
                    line = _edited(records, old, row, fields, at + 1, now)
                    number = line.id
                    changed.append((old or line, line))
                applied[at] = number, _row(records, records.lines[number])
        records.make_names_unique()
        backlog_at(records, now)  # which refuses too many parts
        return f"Edited {count(len(changed), 'line')}." if changed else ""

    desk.step(change)
    if not desk.desk().problem:
        state.applied = applied
        _tell_the_lesson(changed)


def _edited(records: Records, old: Line | None, row: Row, fields: list[str], number: int, now: str) -> Line:
    """The row is read as a sheet's would be, but only these fields are taken from it."""
    header = [HEADINGS[name] if name in ("arrival", "due") and _in_hours() else name for name in _FIELDS]
    table = Table(header, [(number, [row.get(name) or "" for name in _FIELDS])], "the table")
    added = old.added if old else now
    orders = read_table(table, shop_at(records, added), {NOW: added, "prices": "each"})
    source = source_of("", orders, calendar_of(records, added))
    if not old:
        [line] = importing.add_orders(records, source)
        records.change(line.id, state=UNLISTED)
        return records.lines[line.id]
    new = source[0].line
    if "quantity" in fields:
        mending.set_count(records, old.id, new.quantity)
    estimated = {name for name in old.estimated if name not in fields} | {*new.estimated} & {*fields}
    taken = {*fields} - {"quantity"} | {
        *(name for name in ("volume", "support") if name in estimated and not old.outline)
    }
    records.change(old.id, **{name: getattr(new, name) for name in taken}, estimated=tuple(sorted(estimated)))
    records.facts.touched += old.unmade
    return records.lines[old.id]


def _tell_the_lesson(changed: list[tuple[Line, Line | None]]) -> None:
    """The lesson's pages read the same sheet in their own way, so they too get only the cells that changed."""
    own, known = session.own(), remembered(_Editing).parts
    if own.parts is None or not own.in_shop or desk.desk().file.path:
        return
    parts, records = list(own.parts), desk.desk().file.read()
    for old, new in changed:
        mine = [part for part in parts if part.id in known.get(old.id, ())]
        parts = [part for part in parts if part not in mine]
        if new and (mine or old is new):
            calendar = calendar_of(records, session.shown("start") or old.added)
            before, after = (part_of(line, 1, calendar) for line in (old, new))
            cells = {
                name: getattr(after, name) for name in after.__slots__ if getattr(before, name) != getattr(after, name)
            }
            first, copies = replace(mine[0], **cells) if mine else after, max(len(mine), old is new and old.quantity)
            copies = max(copies + new.quantity - old.quantity, 1)
            stem = new.name if new.name != old.name or not mine else line_of(mine[0])
            mine = [replace(first, id=f"{stem}#{copy + 1}" if copies > 1 else stem) for copy in range(copies)]
            parts, known[old.id] = parts + mine, {part.id for part in mine}
    session.update({}, own._replace(parts=tuple(parts)))
