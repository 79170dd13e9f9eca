"""The shop file's tables, and records to and from their rows. A change to any of this needs a new VERSION."""

import json
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from typing import Any, get_origin

from amcore.shopfile.records import DROPPED, Event, Facts, KeptBuild, Line, Records

APPLICATION_ID, VERSION = 0x506F5773, 2  # in SQLite's header; the first reads "PoWs"
RECORDS: dict[str, Any] = {"lines": Line, "builds": KeptBuild, "events": Event}
KEYS = {"facts": "name", "lines": "id", "builds": "id", "events": "uid"}
_KINDS: dict[Any, Any] = {float: int | float, float | None: int | float | None, bool: int}  # as SQLite returns them


def columns(table: str) -> list[str]:
    """The key is among them. A line's last three columns are there for the indexes."""
    names = [each.name for each in fields(RECORDS[table])] if table in RECORDS else ["name", "value"]
    return [*names, "unmade", "key", "order_key"] if table == "lines" else names


def _create(table: str) -> str:
    key = " INTEGER PRIMARY KEY" if KEYS[table] == "id" else " TEXT PRIMARY KEY"
    return f"CREATE TABLE {table} ({', '.join(f'[{name}]' + key * (name == KEYS[table]) for name in columns(table))})"


_LINE_INDEXES = (
    "CREATE INDEX open_lines ON lines (unmade) WHERE unmade > 0",
    "CREATE INDEX lines_by_key ON lines (key, due)",
    "CREATE INDEX lines_by_order ON lines (order_key)",
    "CREATE INDEX doubted_lines ON lines (id) WHERE maybe != '[]'",
)
STATEMENTS = (
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {VERSION}",
    "CREATE TABLE shop (uid TEXT, revision INTEGER, last_line INTEGER, last_build INTEGER)",
    # `undo` holds, as JSON, the rows as they were before the step, or for one that is undone, after it. Null stands
    # for a row that was not there.
    "CREATE TABLE steps (id INTEGER PRIMARY KEY, moment TEXT, words TEXT, undo TEXT)",
    *map(_create, KEYS),
    *_LINE_INDEXES,
    "CREATE INDEX builds_by_mark ON builds (marked)",
    "CREATE INDEX undoable_steps ON steps (id) WHERE undo IS NOT NULL",
)


@contextmanager
def decoding() -> Iterator[None]:
    """Around what reads a file's cells. Only there does a wrong value mean that the file is damaged."""
    try:
        yield
    except (ValueError, TypeError, LookupError) as error:
        raise sqlite3.DatabaseError(str(error)) from None


def tables_of(records: Records) -> dict[str, dict[Any, Any]]:
    """The rows by table and key. A fact that has its default has none."""
    usual = vars(Facts())
    facts = {name.replace("_", " "): value for name, value in vars(records.facts).items() if value != usual[name]}
    return {"facts": facts} | {table: dict(getattr(records, table)) for table in RECORDS}


@decoding()
def facts_of(rows: Iterable[tuple[str, str]]) -> Facts:
    facts = Facts()
    for name, text in rows:
        field, value = name.replace(" ", "_"), json.loads(text)
        if type(value) is not type(getattr(facts, field, value)):
            raise ValueError(f"the fact {name} holds {value!r}")
        facts = replace(facts, **{field: value})
    return facts


def row_of(table: str, key: Any, record: Any) -> list[Any]:
    if table == "facts":
        return [key, json.dumps(record)]
    row = [json.dumps(value) if isinstance(value, tuple) else value for value in vars(record).values()]
    return row + ([record.unmade, record.key, record.order_key] if table == "lines" else [])


@decoding()
def record_of(table: str, row: Any) -> tuple[Any, Any]:
    """The key and the record in this row of lines, builds or events."""
    values = {}
    for each, cell in zip(fields(RECORDS[table]), row):
        kind: Any = _KINDS.get(each.type) or get_origin(each.type) or each.type
        values[each.name] = _as_tuple(json.loads(cell)) if kind is tuple else cell
        if not isinstance(values[each.name], kind):
            raise ValueError(f"{each.name} in {table} holds {cell!r}")
    record = RECORDS[table](**values)
    return getattr(record, KEYS[table]), record


def _as_tuple(value: Any) -> Any:
    return tuple(map(_as_tuple, value)) if isinstance(value, list) else value


@decoding()
def upgrade(db: sqlite3.Connection) -> None:
    """From version 1, whose lines have only the fields before `whole`. So have those that steps keep for undoing."""
    failed: dict[int, set[int]] = {}
    for line, copy in (each for (text,) in db.execute("SELECT failed FROM builds") for each in json.loads(text)):
        failed.setdefault(line, set()).add(copy)

    def upgraded(row: Any, lost: Iterable[int] = ()) -> list[Any]:
        key, line = record_of("lines", row[: columns("lines").index("whole")])
        line = replace(line, whole=max(line.sheet_ordered, line.quantity), sheet_material=line.material)
        line = replace(line, is_undated=line.ordered == line.added)
        again = () if line.state == DROPPED else tuple(sorted({*lost} - {*line.made}))
        return row_of(
            "lines", key, replace(line, sheet_due="" if line.due == line.promised else line.due, failed=again)
        )

    rows = [upgraded(row, failed.get(row[0], ())) for row in db.execute("SELECT * FROM lines")]
    for number, text in db.execute("SELECT id, undo FROM steps WHERE undo IS NOT NULL").fetchall():
        undo = json.loads(text)
        undo["lines"] = [[key, row and upgraded(row)] for key, row in undo["lines"]]
        db.execute("UPDATE steps SET undo = ? WHERE id = ?", [json.dumps(undo), number])
    for statement in ("DROP TABLE lines", _create("lines"), *_LINE_INDEXES, f"PRAGMA user_version = {VERSION}"):
        db.execute(statement)
    db.executemany(f"INSERT INTO lines VALUES ({', '.join('?' * len(columns('lines')))})", rows)
