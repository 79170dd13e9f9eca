"""Finding each hand-in in what a course site delivers: files, folders, zips of them and notebooks."""

import re
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from amcore.base.words import some_of
from amcore.policies.own.source import SUFFIXES

MOST_BYTES, MOST_FILES, DEEPEST = 500_000_000, 20_000, 8  # of a zip once it is unpacked, and of folders in folders
_NOT_HANDED_IN = ("venv", "site-packages", "node_modules", "Thumbs.db", "desktop.ini")
# In a file that holds a policy or the exercise, and not just their helpers. A notebook has its code in JSON strings.
_DEFINES = re.compile(r"def \w+\((self, *)?shop\b|\bpolicy *=|def (policy|decide|select|backup)\(|tree_search\(")


class HandIn(NamedTuple):
    label: str  # as the marker sees it, such as class.zip/Ada/mine.py
    spec: str = ""  # what to run
    why_not: str = ""


def hand_ins(path: Path, scratch: Path, but: Path | None = None) -> list[HandIn]:
    """Each entry of this folder or zip gets at least one. Zips are unpacked in `scratch`. `but` is left out."""
    return list(_Finder(scratch, but).in_class(path, str(path), 0))


class _Finder:
    def __init__(self, scratch: Path, but: Path | None) -> None:
        self._scratch, self._but = scratch, but and but.resolve()

    def in_class(self, path: Path, label: str, depth: int) -> Iterator[HandIn]:
        try:
            entries = self._entries(path, depth)
        except OSError as error:
            yield HandIn(label, why_not=str(error))
            return
        if len(entries) == 1 and _holds_more(entries[0]) and not depth:  # as when a whole folder is zipped
            inside = list(self.in_class(entries[0], f"{label}/{entries[0].name}", depth))
            yield from inside or [HandIn(f"{label}/{entries[0].name}", why_not="It is empty")]
            return
        for entry in entries:
            yield from self._of_one(entry, f"{label}/{entry.name}", depth + 1)

    def _of_one(self, path: Path, label: str, depth: int) -> Iterator[HandIn]:
        if not _holds_more(path):
            is_code = path.suffix.lower() in SUFFIXES
            yield HandIn(label, str(path)) if is_code else HandIn(label, why_not="It is no Python file or notebook")
            return
        try:
            entries = self._entries(path, depth)
            if len(entries) > 1 and all(map(_holds_more, entries)):  # a group of students, or one with many folders
                yield from self.in_class(entries[0].parent, label, depth)
                return
            files = dict(self._files(entries, label, depth))
        except OSError as error:
            yield HandIn(label, why_not=str(error))
            return
        code = {name: file for name, file in files.items() if file.suffix.lower() in SUFFIXES}
        likely = {name: file for name, file in code.items() if _DEFINES.search(file.read_text("utf-8", "replace"))}
        yield from (HandIn(name, str(file)) for name, file in (likely or code).items())
        if not code:
            held = f"only {some_of([file.name for file in files.values()], 3, 40)}" if files else "nothing"
            yield HandIn(label, why_not=f"It holds no Python file or notebook, but {held}")

    def _files(self, entries: list[Path], label: str, depth: int) -> Iterator[tuple[str, Path]]:
        for entry in entries:
            if _holds_more(entry):
                yield from self._files(self._entries(entry, depth + 1), f"{label}/{entry.name}", depth + 1)
            else:
                yield f"{label}/{entry.name}", entry

    def _entries(self, path: Path, depth: int) -> list[Path]:
        """A name that begins with a dot or an underscore is no hand-in, such as __MACOSX or a helper."""
        if depth > DEEPEST:
            raise OSError(f"Its folders and zips lie more than {DEEPEST} deep")
        found = sorted((path if path.is_dir() else self._unpacked(path)).iterdir())
        return [
            each
            for each in found
            if each.name[0] not in "._" and each.name not in _NOT_HANDED_IN and each.resolve() != self._but
        ]

    def _unpacked(self, path: Path) -> Path:
        folder = Path(tempfile.mkdtemp(dir=self._scratch))
        try:
            with zipfile.ZipFile(path) as archive:
                members = archive.infolist()
                if len(members) > MOST_FILES or sum(member.file_size for member in members) > MOST_BYTES:
                    raise ValueError(f"it holds over {MOST_FILES:,} files or {MOST_BYTES // 10**6} MB")
                for member in members:
                    member.filename = member.filename.replace("\\", "/")  # as some Windows tools write them
                    archive.extract(member, folder)
        except Exception as error:  # zipfile lets many kinds through for a damaged or locked file
            raise OSError(f"The zip cannot be unpacked: {error}") from None
        return folder


def _holds_more(path: Path) -> bool:
    return path.is_dir() or path.suffix.lower() == ".zip"
