"""Finding the mesh that a sheet names: among the files that came with it, or inside its own folder."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath

from amcore.base.limits import InputError
from amcore.files.bundle import MESHES, Bundle, read_bytes, unpack
from amcore.files.errors import Answers
from amcore.files.meshes.solid import Solid, as_parts
from amcore.files.zip_names import comparable


class Library:
    def __init__(self, bundle: Bundle, answers: Answers) -> None:
        self._bundle, self._answers, self._read = bundle, answers, dict[Path, Sequence[Solid]]()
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
            parts = PurePosixPath(comparable(name)).parts[::-1]
            ends = ([a == comparable(b) for a, b in zip(parts, each.parts[::-1])] for each in spellings)
            return max([*same, False].index(False) for same in ends)

        meant = {name: max((name, *self._bundle.other_names.get(name, ())), key=shared) for name in self._bundle.meshes}
        scores = {name: shared(spelling) for name, spelling in meant.items()}
        best = max(scores.values(), default=0)
        if not best:
            raise InputError(f"{cell[:60]!r} is not among the uploaded files")
        if len(found := [name for name, score in scores.items() if score == best]) > 1:
            raise InputError(f"{cell[:60]!r} could be {' or '.join(found[:3])}")
        self.unused.pop(found[0], None)
        guess, name = (PurePosixPath(each).stem for each in (found[0], meant[found[0]]))
        solids = self._bundle.meshes[found[0]]
        return [replace(each, name=name if each.name == guess else each.name, file=meant[found[0]]) for each in solids]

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
            [solids] = unpack(read_bytes(path), path.name).meshes.values()
            self._read[path] = as_parts(solids, self._answers)
        return self._read[path]


def _in_any_case(path: Path) -> Path:
    """Sheets are written on systems where neither the case of a name matters, nor how its accents are stored."""
    if path.exists() or not path.parent.is_dir():
        return path
    return next(
        (each for each in sorted(path.parent.iterdir()) if comparable(each.name) == comparable(path.name)), path
    )
