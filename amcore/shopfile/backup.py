"""Backing a shop file up and restoring it, on SQLite's own backup interface. Nothing is ever deleted."""

import os
import shutil
import sqlite3
import time
import uuid
from contextlib import closing, suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from amcore.base.limits import InputError
from amcore.shopfile.opening import Damaged, journal_of
from amcore.shopfile.records import Records
from amcore.shopfile.store import ShopFile

_YEAR_2026 = 1_767_225_600  # as a Unix time


def backup_of(file: ShopFile) -> bytes:
    """Whole, even while someone writes to it."""
    with file.transaction() as db, closing(sqlite3.connect(":memory:", isolation_level=None)) as copy:
        db.backup(copy)
        copy.execute("UPDATE shop SET uid = ? WHERE uid = ''", [str(uuid.uuid4())])
        return copy.serialize()


def back_up(file: ShopFile, to: Path) -> None:
    """It replaces only an earlier backup of the same shop."""
    if not to.parent.is_dir():
        raise InputError(f"{to} cannot be written: there is no folder {to.parent}")
    if to.exists() or journal_of(to).exists():
        mine, theirs = file.read(), ShopFile(to).read()
        if (
            (file.path and to.exists() and to.samefile(file.path))
            or theirs.uid != mine.uid
            or theirs.revision > mine.revision
        ):
            raise InputError(f"{to} exists, and is no earlier backup of this shop. Choose another name")
    with TemporaryDirectory(dir=to.parent) as folder:
        with Path(folder, to.name).open("wb") as copy:
            copy.write(backup_of(file))
            copy.flush()
            os.fsync(copy.fileno())
        Path(folder, to.name).replace(to)


def restore(path: Path, backup: Path, now: str) -> Path | None:
    """Returns where the file that was there has been kept."""
    if not backup.is_file() or (path.exists() and backup.samefile(path)):
        raise InputError(f"{backup} is {'the shop file itself' if backup.is_file() else 'no file'}; name a backup")
    if not path.parent.is_dir():
        raise InputError(f"{path} cannot be made; check that its folder exists")
    with TemporaryDirectory(dir=path.parent) as folder:
        copy, records = _checked_copy(backup, Path(folder, path.name))
        current = None
        with suppress(Damaged):
            current = ShopFile(path).read()
        current = current if current and current.revision else None
        _carry_on(copy, records, current, f"Restored from {backup.name}.", now)
        names = (Path(f"{path}.before-restore{f'-{n}' if n > 1 else ''}") for n in count(1))
        aside = next(name for name in names if not name.exists() and not journal_of(name).exists())
        if current:  # through SQLite, whose locks keep other programs out meanwhile
            back_up(ShopFile(path), aside)
            ShopFile(path).replace_by(copy)
        else:  # the journal goes first, or SQLite would play it into the backup
            for old, new in ((journal_of(path), journal_of(aside)), (path, aside)):
                with suppress(FileNotFoundError):
                    old.replace(new)
            Path(folder, path.name).replace(path)
    return aside if aside.exists() else None


def _checked_copy(backup: Path, to: Path) -> tuple[ShopFile, Records]:
    shutil.copyfile(backup, to)
    with suppress(FileNotFoundError):
        shutil.copyfile(journal_of(backup), journal_of(to))
    try:
        if not (records := (copy := ShopFile(to)).read()).revision:
            raise InputError(f"{to} is empty")
        copy.everything(records)
    except InputError as error:
        cause = str(error).replace(str(to), str(backup)).partition(". Restore")[0]
        raise InputError(f"{cause}. Nothing was restored") from None
    return copy, records


def _carry_on(copy: ShopFile, records: Records, current: Records | None, words: str, now: str) -> None:
    """Calendars have seen later events than the backup's, and builds with later ids. No number may go back."""
    if current:
        records.events, first = current.events, current.facts.first_sequence
        records.last_line = max(records.last_line, current.last_line)
        records.last_build = max(records.last_build, current.last_build)
    else:  # what they have seen is lost, but no event changes more often than once a second
        first = int(time.time()) - _YEAR_2026
        records.events = {uid: replace(it, sequence=max(it.sequence + 1, first)) for uid, it in records.events.items()}
    records.facts.first_sequence = max(first, records.facts.first_sequence)
    copy.write_for_good(records, words, now, max(records.revision, current.revision if current else 0) + 1)
