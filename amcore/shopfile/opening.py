"""The checks before SQLite opens a shop file, since merely opening a database can write to it."""

import os
import shutil
import sqlite3
from contextlib import closing, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from amcore.base.limits import InputError
from amcore.shopfile import schema

READ_ONLY = "is read-only, or its folder is. A shop file has to be written to; allow that, or work on a copy"
RESTORE = "Restore a backup with: amcore restore BACKUP --shop FILE"


class Damaged(InputError):
    """A backup may take this file's place."""


def journal_of(path: Path) -> Path:
    """Where SQLite keeps the old pages during a write."""
    return Path(f"{path}-journal")


def check_file(path: Path) -> None:
    if not path.exists():
        return
    with path.open("rb") as file:
        header = file.read(100)
    version, application = int.from_bytes(header[60:64]), int.from_bytes(header[68:72])
    is_unborn = not any(header) and (not header or journal_of(path).exists())  # its first write was cut short
    if not is_unborn and not (header.startswith(b"SQLite format 3\0") and application == schema.APPLICATION_ID):
        raise Damaged(f"{path} is not a shop file of Print or Wait, or its start is damaged. It was left as it is")
    if version > schema.VERSION:
        formats = f"format {version}; this one reads up to {schema.VERSION}"
        raise InputError(f"{path} is from a newer Print or Wait ({formats}). Upgrade to open it. It was left as it is")
    if not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK)):
        raise InputError(f"{path} {READ_ONLY}")
    if not is_unborn and _has_crashed(path) and not _journal_fits(path):
        cause = f"{journal_of(path).name} is left from a crash, and would damage {path}. Both were left as they are"
        raise Damaged(f"{cause}. If a backup was copied into the file's place, delete that journal. {RESTORE}")


def _has_crashed(path: Path) -> bool:
    """A journal may also belong to a write that is under way. Only a crashed one needs playing back."""
    if journal_of(path).exists():
        try:
            with closing(sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True)) as db:
                db.execute("PRAGMA user_version")
        except sqlite3.Error as error:
            return error.sqlite_errorname == "SQLITE_READONLY_ROLLBACK"
    return False


def _journal_fits(path: Path) -> bool:
    """It is tried on a copy. Its own journal leaves a file sound, and never at a later revision."""
    with TemporaryDirectory() as folder, suppress(FileNotFoundError):  # another program may have played it back
        before = _revision(shutil.copyfile(path, copy := Path(folder, "shop.db")))
        shutil.copyfile(journal_of(path), journal_of(copy))
        after = _revision(copy)
        return after is not None and (before is None or after <= before)
    return True


def _revision(path: Path) -> int | None:
    """None if the file is damaged."""
    with suppress(sqlite3.Error, TypeError), closing(sqlite3.connect(path)) as db:
        if db.execute("PRAGMA integrity_check(1)").fetchone() == ("ok",):
            is_empty = not db.execute("SELECT 1 FROM sqlite_master").fetchone()
            return 0 if is_empty else int(db.execute("SELECT revision FROM shop").fetchone()[0])
    return None
