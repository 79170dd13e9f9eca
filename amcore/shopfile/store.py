"""Reading and writing a shop file.

A change reads the records, works on them for as long as it needs, and writes the difference in one transaction. If
someone else has written meanwhile, it starts again from their records. So no change is lost, and nobody has to wait for
another's search.
"""

import json
import os
import sqlite3
import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from amcore.base.limits import InputError
from amcore.shopfile import schema
from amcore.shopfile.records import Records

RECENT = 10  # finished builds that are read along with the open ones
MOST_UNDONE = 100  # steps
PATIENCE = 30  # seconds for which a write waits for another
UNDONE_TABLES = ("facts", "lines", "builds")  # calendars elsewhere have seen the events, so those only ever move on
# Closing any handle on a file drops the locks that this process holds on it, so its threads take turns.
_TURN = threading.RLock()


class Outdated(Exception):
    """The file has been written since these records were read."""


class ShopFile:
    """Without a path it lives in memory. A file is made by its first write."""

    def __init__(self, path: Path | None = None) -> None:
        self.path, self._is_checked = path, False
        self._memory = None if path else sqlite3.connect(":memory:", isolation_level=None, check_same_thread=False)

    def read(self) -> Records:
        records = Records(str(uuid.uuid4()), as_read={table: {} for table in schema.KEYS})
        if self.path and not self.path.exists():
            return records
        with self._transaction() as db:
            if _is_empty(db):
                return records
            [(records.uid, records.revision, records.last_line, records.last_build)] = db.execute("SELECT * FROM shop")
            records.fetch = partial(self._fetch, records)
            _load(db, records, "facts", "1")
            _load(db, records, "events", "1")
            _load(db, records, "lines", "unmade > 0 ORDER BY +id")  # the plus keeps SQLite to the index of open lines
            _load(db, records, "builds", "marked = 0")
            for line in {line for build in records.builds.values() for line, _ in build.copies} - records.lines.keys():
                _load(db, records, "lines", "id = ?", line)
                if line not in records.lines:
                    raise ValueError(f"line {line} is missing")
            _load(db, records, "builds", f"marked > 0 ORDER BY marked DESC LIMIT {RECENT}")
        return records

    def _fetch(self, records: Records, table: str, condition: str, *each_values: tuple[Any, ...]) -> None:
        with self._transaction() as db:
            if _revision(db) != records.revision:
                raise Outdated
            for values in each_values or [()]:
                _load(db, records, table, condition, *values)

    def write(self, records: Records, words: str = "", moment: str = "") -> None:
        """With `words`, it is a step that can be undone. Without, it is a consequence of the latest step."""
        now = {table: getattr(records, table) for table in schema.KEYS}
        before = {
            table: {key: old.get(key) for key in {*old, *now[table]} if old.get(key) != now[table].get(key)}
            for table, old in records.as_read.items()
        }
        if records.revision and not any(before.values()):
            return
        with self._transaction(writes=True) as db:
            if _is_empty(db) and not records.revision:
                for statement in schema.STATEMENTS:
                    db.execute(statement)
                db.execute("INSERT INTO shop VALUES (?, 0, 0, 0)", [records.uid])
            if _revision(db) != records.revision:
                raise Outdated
            for table, changed in before.items():
                _put(db, table, _rows(table, {key: now[table].get(key) for key in changed}))
            undo = {table: _rows(table, before[table]) for table in UNDONE_TABLES}
            _note(db, undo if records.revision else None, words, moment)
            counters = [records.revision + 1, records.last_line, records.last_build]
            db.execute("UPDATE shop SET revision = ?, last_line = ?, last_build = ?", counters)
        records.revision, records.as_read = records.revision + 1, {table: dict(rows) for table, rows in now.items()}

    def update(self, change: Callable[[Records], str], moment: str = "") -> Records:
        """`change` edits the records, and returns the words for `write`. It may be called more than once."""
        while True:
            try:
                records = self.read()
                self.write(records, change(records), moment)
                return records
            except Outdated:
                continue

    def last_step(self) -> tuple[int, str] | None:
        """The id and the words of the one that `undo` would take back."""
        if self.path and not self.path.exists():
            return None
        with self._transaction() as db:
            return None if _is_empty(db) or not (step := _last_step(db)) else step[:2]

    def undo(self, expected: int | None = None) -> str:
        """Take back the latest step and all that followed from it, and return its words."""
        if not self.last_step():
            raise InputError("There is nothing to undo")
        with self._transaction(writes=True) as db:
            if not (step := _last_step(db)) or expected not in (None, step[0]):
                raise InputError("Someone else has changed the shop meanwhile, so nothing was undone")
            number, words, undo = step
            for table in UNDONE_TABLES:
                _put(db, table, json.loads(undo)[table])
            db.execute("UPDATE steps SET undo = NULL, words = words || ' (undone)' WHERE id = ?", [number])
            db.execute("UPDATE shop SET revision = revision + 1")
        return words

    def everything(self) -> tuple[Records, list[tuple[str, str]]]:
        """With all that is finished, and each step's moment and words."""
        with _TURN:
            records = self.update(_fetch_all)
            with self._transaction() as db:
                return records, db.execute("SELECT moment, words FROM steps ORDER BY id").fetchall()

    @contextmanager
    def _transaction(self, writes: bool = False) -> Iterator[sqlite3.Connection]:
        with _TURN, self._explained(), self._connection() as db:
            db.execute("BEGIN IMMEDIATE" if writes else "BEGIN")
            try:
                yield db
                db.execute("COMMIT")
            finally:
                if db.in_transaction:
                    db.execute("ROLLBACK")

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        if self._memory or not self.path:
            assert self._memory
            yield self._memory
            return
        _check_header(self.path)
        with closing(sqlite3.connect(self.path.absolute(), timeout=PATIENCE, isolation_level=None)) as db:
            if not self._is_checked and (verdict := db.execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
                raise sqlite3.DatabaseError(verdict.splitlines()[-1])
            self._is_checked = True
            yield db

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (sqlite3.Error, ValueError, TypeError, KeyError) as error:
            name = getattr(error, "sqlite_errorname", "").removeprefix("SQLITE_").partition("_")[0]
            raise InputError(f"{self.path} {_CAUSES.get(name, _DAMAGED.format(str(error)[:80]))}") from None
        except OSError as error:
            raise InputError(f"{self.path} cannot be opened: {error.strerror}") from None


_DAMAGED = "is damaged ({}), and was left as it is. Put a backup in its place"
_READ_ONLY = "is read-only, or its folder is. A shop file has to be written to; allow that, or work on a copy"
_CAUSES = {
    "READONLY": _READ_ONLY,
    "CANTOPEN": "cannot be opened or made; check that its folder exists, and may be written to",
    "BUSY": f"has been locked by another program for {PATIENCE} s. Nothing was changed; try again",
    "FULL": "cannot grow, since the disk is full. Nothing was changed",
    "IOERR": "could not be read or written; check the disk. Nothing was changed",
}


def _check_header(path: Path) -> None:
    """Before SQLite sees the file, since merely opening another program's database can write to it."""
    if not path.exists():
        return
    with path.open("rb") as file:
        header = file.read(100)
    version, application = int.from_bytes(header[60:64]), int.from_bytes(header[68:72])
    is_unborn = not any(header) and (not header or Path(f"{path}-journal").exists())  # its first write was cut short
    if not is_unborn and not (header.startswith(b"SQLite format 3\0") and application == schema.APPLICATION_ID):
        raise InputError(f"{path} is not a shop file of Print or Wait, or its start is damaged. It was left as it is")
    if version > schema.VERSION:
        raise InputError(
            f"{path} was written by a newer Print or Wait (format {version}; this one reads up to {schema.VERSION}). "
            "Upgrade to open it. It was left as it is"
        )
    if not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK)):
        raise InputError(f"{path} {_READ_ONLY}")


def _fetch_all(records: Records) -> str:
    records.fetch("lines", "1")
    records.fetch("builds", "1")
    return ""


def _is_empty(db: sqlite3.Connection) -> bool:
    return not db.execute("SELECT 1 FROM sqlite_master LIMIT 1").fetchone()


def _revision(db: sqlite3.Connection) -> int:
    return -1 if _is_empty(db) else int(db.execute("SELECT revision FROM shop").fetchone()[0])


def _load(db: sqlite3.Connection, records: Records, table: str, condition: str, *values: Any) -> None:
    names = ", ".join(f"[{name}]" for name in schema.columns(table))
    for row in db.execute(f"SELECT {names} FROM {table} WHERE {condition}", values):
        key, record = schema.record_of(table, row)
        if key not in records.as_read[table]:
            records.as_read[table][key] = getattr(records, table)[key] = record


def _rows(table: str, records: dict[Any, Any]) -> list[list[Any]]:
    """Pairs of a key and its row, or None."""
    return [[key, None if record is None else schema.row_of(table, key, record)] for key, record in records.items()]


def _put(db: sqlite3.Connection, table: str, rows: list[list[Any]]) -> None:
    db.executemany(f"DELETE FROM {table} WHERE {schema.KEYS[table]} = ?", [[key] for key, row in rows if row is None])
    marks = ", ".join("?" * len(schema.columns(table)))
    db.executemany(f"INSERT OR REPLACE INTO {table} VALUES ({marks})", [row for _, row in rows if row is not None])


def _last_step(db: sqlite3.Connection) -> tuple[int, str, str] | None:
    found = db.execute("SELECT id, words, undo FROM steps WHERE undo IS NOT NULL ORDER BY id DESC LIMIT 1").fetchone()
    return found and tuple(found)


def _note(db: sqlite3.Connection, undo: dict[str, list[list[Any]]] | None, words: str, moment: str) -> None:
    if words:
        step = db.execute("INSERT INTO steps VALUES (NULL, ?, ?, ?)", [moment, words, undo and json.dumps(undo)])
        db.execute(
            "UPDATE steps SET undo = NULL WHERE undo IS NOT NULL AND id <= ?", [(step.lastrowid or 0) - MOST_UNDONE]
        )
    elif undo and (last := _last_step(db)):
        older = json.loads(last[2])
        merged = {table: list({key: [key, row] for key, row in undo[table] + older[table]}.values()) for table in undo}
        db.execute("UPDATE steps SET undo = ? WHERE id = ?", [json.dumps(merged), last[0]])
