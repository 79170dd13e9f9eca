"""Finding the mesh that a sheet names: among the files that came with it, or inside its own folder."""

from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from amcore.base.limits import InputError
from amcore.files.bundle import MESHES, Bundle, read_bytes, unpack
from amcore.files.meshes.solid import Solid


class Library:
    def __init__(self, bundle: Bundle) -> None:
        self._bundle, self._read = bundle, dict[Path, Sequence[Solid]]()
        self.unused = dict.fromkeys(bundle.meshes)

    def find(self, cell: str) -> Sequence[Solid]:
        wanted = PurePosixPath(cell[:500].replace("\\", "/"))
        if not wanted.name:
            raise InputError(f"{cell[:60]!r} is not the name of a file")
        spellings = [wanted] if wanted.suffix.lower() in MESHES else [PurePosixPath(f"{wanted}{s}") for s in MESHES]
        if self._bundle.folder is None:
            return self._uploaded(spellings, cell)
        return self._beside(self._bundle.folder.resolve(), spellings, cell)

    def _uploaded(self, spellings: list[PurePosixPath], cell: str) -> Sequence[Solid]:
        """A browser drops the folders from a name, so the longest common ending counts."""

        def shared(name: str) -> int:
            parts = PurePosixPath(name.casefold()).parts[::-1]
            ends = ([a == b.casefold() for a, b in zip(parts, each.parts[::-1])] for each in spellings)
            return max([*same, False].index(False) for same in ends)

        scores = {name: shared(name) for name in self._bundle.meshes}
        best = max(scores.values(), default=0)
        if not best:
            raise InputError(f"{cell[:60]!r} is not among the uploaded files")
        if len(found := [name for name, score in scores.items() if score == best]) > 1:
            raise InputError(f"{cell[:60]!r} could be {' or '.join(found[:3])}")
        self.unused.pop(found[0], None)
        return self._bundle.meshes[found[0]]

    def _beside(self, folder: Path, spellings: list[PurePosixPath], cell: str) -> Sequence[Solid]:
        try:
            paths = [_in_any_case(folder / each).resolve() for each in spellings]
            if not all(path.is_relative_to(folder) for path in paths):
                raise InputError(f"{cell[:60]!r} lies outside the sheet's folder")
            path = next((path for path in paths if path.is_file() and path.suffix.lower() in MESHES), None)
        except (OSError, RuntimeError):  # too long a name, or a loop of links
            path = None
        if path is None:
            raise InputError(f"{cell[:60]!r} is not an STL or 3MF file in the sheet's folder")
        if path not in self._read:
            self._read[path] = unpack(read_bytes(path), path.name).meshes[path.name]
        return self._read[path]


def _in_any_case(path: Path) -> Path:
    """Sheets are written on systems where the case of a name does not matter."""
    if path.exists() or not path.parent.is_dir():
        return path
    return next((each for each in sorted(path.parent.iterdir()) if each.name.casefold() == path.name.casefold()), path)
