"""What kind of file this is. Meshes are measured at once, and a zip is opened, so that only small things are kept."""

import io
import lzma
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from amcore.base import limits, pacing
from amcore.base.limits import InputError
from amcore.files.meshes.solid import Solid
from amcore.files.notes import DOUBT, Note
from amcore.files.zip_names import spellings

MESHES, SHEETS = (".stl", ".3mf"), (".csv", ".tsv", ".xlsx", ".json")
OTHER_SHAPES = (".step", ".stp", ".iges", ".igs", ".obj", ".ply", ".amf", ".sldprt", ".f3d", ".gcode")
LARGE = 3_000_000  # bytes, unpacked; a server reads one larger file at a time
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError, OverflowError)


class File(NamedTuple):
    name: str
    data: bytes


@dataclass(frozen=True)
class Bundle:
    """Files that belong together: meshes, and at most one sheet or saved scenario."""

    sheet: File | None = None
    meshes: Mapping[str, tuple[Solid, ...]] = field(default_factory=dict)  # by file name
    notes: tuple[Note, ...] = ()
    folder: Path | None = None  # where the sheet may name further meshes
    other_names: Mapping[str, Sequence[str]] = field(default_factory=dict)  # that a zip may have meant by each

    def plus(self, more: "Bundle") -> "Bundle":
        """A newer sheet replaces the older."""
        notes = self.notes + more.notes
        if self.sheet and more.sheet and self.sheet.name != more.sheet.name:
            notes += (Note(DOUBT, f"One sheet is read at a time, so {more.sheet.name} replaced {self.sheet.name}."),)
        meshes, names = {**self.meshes, **more.meshes}, {**self.other_names, **more.other_names}
        return Bundle(more.sheet or self.sheet, meshes, notes, None, names)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(limits.MAX_MESH_BYTES + 1)
    except OSError as error:
        raise InputError(f"The file cannot be opened: {error.strerror}") from None


def from_path(path: Path) -> Bundle:
    found = unpack(read_bytes(path), path.name)
    return replace(found, folder=None if found.meshes else path.parent)


def unpack(data: bytes, name: str) -> Bundle:
    name = unicodedata.normalize("NFC", name)  # a Mac writes an accent apart from its letter
    suffix = PurePosixPath(name).suffix.lower()
    if data.startswith(b"SQLite format 3\0"):
        raise InputError("This is a database, not a sheet. A shop file is named with --shop, on the command line")
    if suffix in OTHER_SHAPES:
        raise InputError(f"{suffix[1:].upper()} files cannot be read; export the part as STL or 3MF")
    if suffix not in (*MESHES, ".zip"):
        if len(data) > limits.MAX_FILE_BYTES:
            raise InputError(f"The file is larger than the limit of {limits.MAX_FILE_BYTES / 1e6:g} MB")
        return Bundle(File(name, data))
    if len(data) > limits.MAX_MESH_BYTES:
        raise _too_large("The file")
    with _room() as enter:
        if suffix == ".zip":
            return _unzip(data, enter)
        return Bundle(meshes={name: _solids(data, name, enter)})


def _too_large(what: str) -> InputError:
    limit = f"{limits.MAX_MESH_BYTES / 1e6:.0f} MB and {limits.MAX_TRIANGLES:,} triangles"
    return InputError(f"{what} is larger than the limit of {limit}; export it in binary, or more coarsely")


@contextmanager
def _room() -> Iterator[Callable[[int], None]]:
    """Yields a function to call with each size that is about to be read."""
    release: list[Callable[[], None]] = []

    def enter(size: int) -> None:
        if size > LARGE and not release:
            release.append(pacing.current().acquire("large search"))

    try:
        yield enter
    finally:
        for each in release:
            each()


@contextmanager
def _archive(data: bytes, kind: str) -> Iterator[zipfile.ZipFile]:
    if not data:
        raise InputError("The file is empty")
    try:
        if data.count(b"PK\x01\x02") > 4 * limits.MAX_PARTS:  # listing them would take the memory
            raise InputError(f"The {kind} holds too many files; the limit is {limits.MAX_PARTS:,} parts")
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > (most := limits.MAX_UNPACKED_MESH_BYTES):
                raise InputError(f"The {kind} unpacks to more than the limit of {most / 1e6:g} MB")
            if any(
                entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in archive.infolist()
            ):
                raise InputError(f"The {kind} is damaged, or packed in an unusual way; pack it again")
            yield archive
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"The {kind} is damaged, cut off or protected by a password") from error


def _solids(data: bytes, name: str, enter: Callable[[int], None]) -> tuple[Solid, ...]:
    from amcore.files.meshes import solids  # trimesh and shapely are slow to import

    if name.lower().endswith(".stl"):
        enter(len(data))
        found = solids.from_stl(data, name)
    else:
        with _archive(data, "3MF") as archive:
            enter(LARGE + 1)  # its components may multiply a small mesh
            found = solids.from_3mf(archive, name)
    return tuple(replace(solid, file=name) for solid in found)


def _unzip(data: bytes, enter: Callable[[int], None]) -> Bundle:
    sheets, meshes, others = [], dict[str, tuple[Solid, ...]](), []
    other_names = {}
    with _archive(data, "zip") as archive:
        for entry in archive.infolist():
            name, *unlikely = spellings(entry)
            suffix = PurePosixPath(name).suffix.lower()
            if name.endswith("/") or re.search(r"(^|/)(\.[^./]|__MACOSX|~\$)", name):
                continue
            if suffix not in (*MESHES, *SHEETS):
                others.append(name)
                continue
            if entry.file_size > limits.MAX_MESH_BYTES:
                raise _too_large(name)
            enter(entry.file_size)
            try:
                with archive.open(entry) as file:
                    content = file.read(entry.file_size)
                if suffix in SHEETS:
                    sheets.append(unpack(content, name).sheet)
                else:
                    meshes[name], other_names[name] = _solids(content, name, enter), unlikely
            except InputError as error:
                raise InputError(f"{name}: {error}") from None
            _check_zip(sheets, meshes)
    if not sheets and not meshes:
        raise InputError("The zip holds no STL, 3MF or sheet of orders")
    notes = (Note(DOUBT, f"These files in the zip were not read: {limits.listing(others)}."),) if others else ()
    return Bundle(sheets[0] if sheets else None, meshes, notes, None, other_names)


def _check_zip(sheets: list[File | None], meshes: dict[str, tuple[Solid, ...]]) -> None:
    if len(sheets) > 1:
        raise InputError(f"The zip holds more than one sheet: {', '.join(each.name for each in sheets if each)}")
    if sum(map(len, meshes.values())) > limits.MAX_PARTS:
        raise InputError(f"The zip holds more than the limit of {limits.MAX_PARTS:,} parts")
    if sum(max(each.triangles for each in some) for some in meshes.values()) > limits.MAX_ALL_TRIANGLES:
        raise InputError(f"The zip holds more than the limit of {limits.MAX_ALL_TRIANGLES:,} triangles")
