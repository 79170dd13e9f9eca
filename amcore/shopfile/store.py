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
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from amcore.base.limits import InputError
from amcore.base.pacing import checkpoint
from amcore.shopfile import schema
from amcore.shopfile.records import Records

RECENT = 10  # finished builds that are read along with the open ones
MOST_UNDONE = 100  # steps
PATIENCE = 30  # seconds for which a write waits for another
UNDONE_TABLES = ("facts", "lines", "builds")  # calendars elsewhere have seen the events, so those only ever move on
UNDONE = " (undone)"  # after the words of such a step
# Closing any handle on a file drops the locks that this process holds on it, so its threads take turns.
_TURN = threading.RLock()


class Outdated(Exception):
    """The file has been written since these records were read."""


class Step(NamedTuple):
    id: int
    words: str
    rows: str  # JSON: those that undo it, or redo it


class ShopFile:
    """Without a path it lives in memory. A file is made by its first write."""

    served: "ShopFile | None" = None  # by the dashboard. Only `amcore app --shop` sets it, so no visitor can name one.

    def __init__(self, path: Path | None = None) -> None:
        self.path, self._is_checked = path, False
        self._memory = sqlite3.connect(":memory:", isolation_level=None, check_same_thread=False)

    def read(self) -> Records:
        records = Records(str(uuid.uuid4()) if self.path else "")
        with self._transaction() as db:
            if _is_empty(db):
                return records
            [(records.uid, records.revision, records.last_line, records.last_build)] = db.execute("SELECT * FROM shop")
            records.load, records.facts = self._load, schema.facts_of(db.execute("SELECT * FROM facts"))
            records.as_read["facts"] = schema.tables_of(records)["facts"]
            _load(db, records, "events", "1")
            _load(db, records, "lines", "unmade > 0 ORDER BY +id")  # the plus keeps SQLite to the index of open lines
            _load(db, records, "builds", "marked = 0")
            for line in {line for build in records.builds.values() for line, _ in build.copies} - records.lines.keys():
                _load(db, records, "lines", "id = ?", line)
                if line not in records.lines:
                    raise ValueError(f"line {line} is missing")
            _load(db, records, "builds", f"marked > 0 ORDER BY marked DESC LIMIT {RECENT}")
        return records

    def _load(self, records: Records, table: str, condition: str, *each_values: tuple[Any, ...]) -> None:
        with self._transaction() as db:
            if _revision(db) != records.revision:
                raise Outdated
            for values in each_values or [()]:
                _load(db, records, table, condition, *values)

    def write(self, records: Records, words: str = "", moment: str = "") -> None:
        """With `words`, it is a step that can be undone. Without, it is a consequence of the latest step."""
        now, old = schema.tables_of(records), records.as_read
        before = {
            table: {key: old[table].get(key) for key in {*old[table], *rows} if old[table].get(key) != rows.get(key)}
            for table, rows in now.items()
        }
        if records.revision and not any(before.values()):
            return
        checkpoint()  # an interrupted command writes nothing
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
        records.revision, records.load, records.as_read = records.revision + 1, self._load, now

    def update(self, change: Callable[[Records], str], moment: str = "") -> str:
        """`change` edits the records, and returns the words for `write`. It may be called more than once."""
        while True:
            with suppress(Outdated):
                records = self.read()
                self.write(records, words := change(records), moment)
                return words

    def next_steps(self) -> tuple[Step | None, Step | None]:
        """The step that an undo would take back, and the one that a redo would bring back."""
        with self._transaction() as db:
            return (None, None) if _is_empty(db) else _next_steps(db)

    def undo(self, redo: bool = False, expected: int | None = None) -> str:
        """Take back the latest step and all that followed from it, or `redo` the last one undone. Returns its words."""
        if not self.next_steps()[redo] and expected is None:
            raise InputError(f"There is nothing to {'redo' if redo else 'undo'}")
        with self._transaction(writes=True) as db:
            if not (step := _next_steps(db)[redo]) or expected not in (None, step.id):
                raise Outdated
            rows = json.loads(step.rows)
            back = {table: [[key, _stored(db, table, key)] for key, _ in rows[table]] for table in UNDONE_TABLES}
            for table in UNDONE_TABLES:
                _put(db, table, rows[table])
            words = step.words if redo else step.words + UNDONE
            db.execute("UPDATE steps SET undo = ?, words = ? WHERE id = ?", [json.dumps(back), words, step.id])
            db.execute("UPDATE shop SET revision = revision + 1")
        return step.words

    def everything(self, records: Records) -> tuple[Records, list[tuple[str, str]]]:
        """A copy of these records with all that is finished, and each step's moment and words."""
        records = records.copy()
        with self._transaction() as db:
            if _is_empty(db):
                return records, []
            _load(db, records, "lines", "1")
            _load(db, records, "builds", "marked > 0")
            return records, db.execute("SELECT moment, words FROM steps ORDER BY id").fetchall()

    @contextmanager
    def _transaction(self, writes: bool = False) -> Iterator[sqlite3.Connection]:
        with _TURN, self._explained(), self._connection(writes) as db:
            db.execute("BEGIN IMMEDIATE" if writes else "BEGIN")
            try:
                yield db
                db.execute("COMMIT")
            finally:
                if db.in_transaction:
                    db.execute("ROLLBACK")

    @contextmanager
    def _connection(self, writes: bool) -> Iterator[sqlite3.Connection]:
        if not self.path or not (writes or self.path.exists()):  # a file that is not made yet reads as empty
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
        formats = f"format {version}; this one reads up to {schema.VERSION}"
        raise InputError(f"{path} is from a newer Print or Wait ({formats}). Upgrade to open it. It was left as it is")
    if not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK)):
        raise InputError(f"{path} {_READ_ONLY}")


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


def _stored(db: sqlite3.Connection, table: str, key: Any) -> Any:
    return db.execute(f"SELECT * FROM {table} WHERE {schema.KEYS[table]} = ?", [key]).fetchone()


def _next_steps(db: sqlite3.Connection) -> tuple[Step | None, Step | None]:
    query = "SELECT id, words, undo FROM steps WHERE undo IS NOT NULL AND words {} LIKE ? ORDER BY id {} LIMIT 1"
    rows = (db.execute(query.format(*how), [f"%{UNDONE}"]).fetchone() for how in (("NOT", "DESC"), ("", "ASC")))
    back, forth = (row and Step(row[0], row[1].removesuffix(UNDONE), row[2]) for row in rows)
    return back, forth


def _note(db: sqlite3.Connection, undo: dict[str, list[list[Any]]] | None, words: str, moment: str) -> None:
    """A new step ends all redoing. A consequence is taken back along with the next undo or redo."""
    if words:
        new = db.execute("INSERT INTO steps VALUES (NULL, ?, ?, ?)", [moment, words, undo and json.dumps(undo)])
        ended = [(new.lastrowid or 0) - MOST_UNDONE, f"%{UNDONE}"]
        db.execute("UPDATE steps SET undo = NULL WHERE undo IS NOT NULL AND (id <= ? OR words LIKE ?)", ended)
    elif undo:
        for step in filter(None, _next_steps(db)):
            older = json.loads(step.rows)
            merged = {name: list({key: [key, row] for key, row in undo[name] + older[name]}.values()) for name in undo}
            db.execute("UPDATE steps SET undo = ? WHERE id = ?", [json.dumps(merged), step.id])
