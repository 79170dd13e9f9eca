"""Reading and writing a shop file.

A change reads the records, works on them for as long as it needs, and writes the difference in one transaction. If
someone else has written meanwhile, it starts again from their records. So no change is lost, and nobody has to wait for
another's search.
"""

import json
import sqlite3
import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from amcore.base.limits import InputError
from amcore.base.pacing import checkpoint
from amcore.base.words import printable
from amcore.shopfile import schema
from amcore.shopfile.opening import READ_ONLY, RESTORE, Damaged, check_file
from amcore.shopfile.records import Line, Records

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
        with self.transaction() as db, schema.decoding():
            if _is_empty(db):
                return records
            [(records.uid, records.revision, records.last_line, records.last_build)] = db.execute("SELECT * FROM shop")
            records.load, records.facts = self._load, schema.facts_of(db.execute("SELECT * FROM facts"))
            records.as_read["facts"] = schema.tables_of(records)["facts"]
            _load(db, records, "events", "1")
            _load(db, records, "lines", "unmade > 0 ORDER BY +id")  # the plus keeps SQLite to the index of open lines
            _load(db, records, "lines", "maybe != '[]'")
            _load(db, records, "builds", "marked = 0")
            wanted = {line for build in records.builds.values() for line, _ in build.copies}
            while wanted := (wanted | {key for line in records.lines.values() for key in _kin(line)}) - {
                *records.lines
            }:
                for line in wanted:
                    _load(db, records, "lines", "id = ?", line)
                    if line not in records.lines:
                        raise ValueError(f"line {line} is missing")
            _load(db, records, "builds", f"marked > 0 ORDER BY marked DESC LIMIT {RECENT}")
        return records

    def _load(self, records: Records, table: str, condition: str, *each_values: tuple[Any, ...]) -> None:
        with self.transaction() as db:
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
        with self.transaction(writes=True) as db:
            if _is_empty(db) and not records.revision:
                for statement in schema.STATEMENTS:
                    db.execute(statement)
                db.execute("INSERT INTO shop VALUES (?, 0, 0, 0)", [records.uid])
            if _revision(db) != records.revision:
                raise Outdated
            counters = [records.revision + 1, records.last_line, records.last_build]
            db.execute("UPDATE shop SET revision = ?, last_line = ?, last_build = ?", counters)  # first into a journal
            for table, changed in before.items():
                _put(db, table, _rows(table, {key: now[table].get(key) for key in changed}))
            undo = {table: _rows(table, before[table]) for table in UNDONE_TABLES}
            _note(db, undo if records.revision else None, printable(words), moment)
        records.revision, records.load, records.as_read = records.revision + 1, self._load, now

    def write_for_good(self, records: Records, words: str, moment: str, revision: int) -> None:
        """The events, the facts and the counters, as a step that cannot be undone."""
        now, counters = schema.tables_of(records), [revision, records.last_line, records.last_build]
        with self.transaction(writes=True) as db:
            db.execute("UPDATE shop SET revision = ?, last_line = ?, last_build = ?", counters)
            db.execute("DELETE FROM events")
            for table in ("events", "facts"):
                _put(db, table, _rows(table, now[table]))
            _note(db, None, printable(words), moment)

    def replace_by(self, other: "ShopFile") -> None:
        with other.transaction() as source, self._explained(), self._connection(writes=True) as db:
            source.backup(db)

    def update(self, change: Callable[[Records], str], moment: str = "") -> str:
        """`change` edits the records, and returns the words for `write`. It may be called more than once."""
        while True:
            with suppress(Outdated):
                records = self.read()
                self.write(records, words := change(records), moment)
                return words

    def next_steps(self) -> tuple[Step | None, Step | None]:
        """The step that an undo would take back, and the one that a redo would bring back."""
        with self.transaction() as db:
            return (None, None) if _is_empty(db) else _next_steps(db)

    def undo(self, redo: bool = False, expected: int | None = None) -> str:
        """Take back the latest step and all that followed from it, or `redo` the last one undone. Returns its words."""
        if not self.next_steps()[redo] and expected is None:
            raise InputError(f"There is nothing to {'redo' if redo else 'undo'}")
        with self.transaction(writes=True) as db:
            if not (step := _next_steps(db)[redo]) or expected not in (None, step.id):
                raise Outdated
            db.execute("UPDATE shop SET revision = revision + 1")
            rows = _undo_rows(step)
            back = {table: [[key, _stored(db, table, key)] for key, _ in rows[table]] for table in UNDONE_TABLES}
            for table in UNDONE_TABLES:
                _put(db, table, rows[table])
            words = step.words if redo else step.words + UNDONE
            db.execute("UPDATE steps SET undo = ?, words = ? WHERE id = ?", [json.dumps(back), words, step.id])
        return step.words

    def everything(self, records: Records) -> tuple[Records, list[tuple[str, str]]]:
        """A copy of these records with all that is finished, and each step's moment and words."""
        records = records.copy()
        with self.transaction() as db:
            if _is_empty(db):
                return records, []
            _load(db, records, "lines", "1")
            _load(db, records, "builds", "marked > 0")
            return records, db.execute("SELECT moment, words FROM steps ORDER BY id").fetchall()

    @contextmanager
    def transaction(self, writes: bool = False) -> Iterator[sqlite3.Connection]:
        with _TURN, self._explained(), self._connection(writes) as db, _atomic(db, writes):
            yield db

    @contextmanager
    def _connection(self, writes: bool) -> Iterator[sqlite3.Connection]:
        if self.path and self._is_checked and not self.path.exists():
            raise InputError(f"{self.path} is no longer there. Put it back. {RESTORE}")
        if not self.path or not (writes or self.path.exists()):  # a file that is not made yet reads as empty
            yield self._memory
            return
        check_file(self.path)
        with closing(sqlite3.connect(self.path.absolute(), timeout=PATIENCE, isolation_level=None)) as db:
            if not self._is_checked and (verdict := db.execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
                raise sqlite3.DatabaseError(verdict.splitlines()[-1])
            self._is_checked = True
            if _is_old(db):
                with _atomic(db, writes=True):
                    if _is_old(db):  # or else another program came first
                        schema.upgrade(db)
            yield db

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            name = getattr(error, "sqlite_errorname", "").removeprefix("SQLITE_").partition("_")[0]
            if name in _CAUSES:
                raise InputError(f"{self.path} {_CAUSES[name]}") from None
            raise Damaged(f"{self.path} is damaged ({str(error)[:80]}), and was left as it is. {RESTORE}") from None
        except OSError as error:
            raise InputError(f"{self.path} cannot be opened: {error.strerror}") from None


_CAUSES = {
    "READONLY": READ_ONLY,
    "CANTOPEN": "cannot be opened or made; check that its folder exists, and may be written to",
    "BUSY": f"has been locked by another program for {PATIENCE} s. Nothing was changed; try again",
    "FULL": "cannot grow, since the disk is full. Nothing was changed",
    "IOERR": "could not be read or written; check the disk. Nothing was changed",
}


@contextmanager
def _atomic(db: sqlite3.Connection, writes: bool) -> Iterator[None]:
    db.execute("BEGIN IMMEDIATE" if writes else "BEGIN")
    try:
        yield
        db.execute("COMMIT")
    finally:
        if db.in_transaction:
            db.execute("ROLLBACK")


def _is_old(db: sqlite3.Connection) -> bool:
    return bool(0 < db.execute("PRAGMA user_version").fetchone()[0] < schema.VERSION)


def _is_empty(db: sqlite3.Connection) -> bool:
    return not db.execute("SELECT 1 FROM sqlite_master LIMIT 1").fetchone()


@schema.decoding()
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


@schema.decoding()
def _undo_rows(step: Step) -> dict[str, list[list[Any]]]:
    rows = json.loads(step.rows)
    return {table: [[key, row] for key, row in rows[table]] for table in UNDONE_TABLES}


def _kin(line: Line) -> Iterator[int]:
    """The lines that it refers to."""
    return filter(None, (*line.maybe, line.same_as, line.split_from, *line.split_off))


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
            older = _undo_rows(step)
            merged = {name: list({key: [key, row] for key, row in undo[name] + older[name]}.values()) for name in undo}
            db.execute("UPDATE steps SET undo = ? WHERE id = ?", [json.dumps(merged), step.id])
