"""A mesh file's parts."""

import zipfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath
from xml.parsers.expat import ExpatError

import numpy as np

from amcore.base import limits
from amcore.base.jit import Array
from amcore.base.limits import InputError, listing
from amcore.files.meshes import bodies, shapes, stl
from amcore.files.meshes.measure import measure
from amcore.files.meshes.slicers import BODY, HELPER
from amcore.files.meshes.solid import Solid
from amcore.files.meshes.threemf import Model, Use
from amcore.files.notes import DETAIL, DOUBT, Note

LONGEST_NAME = 80


def from_stl(data: bytes, file_name: str) -> tuple[Solid, ...]:
    with np.errstate(all="ignore"):
        return (measure(_tidy(PurePosixPath(file_name).stem), stl.triangles(data)),)


def from_3mf(archive: zipfile.ZipFile, file_name: str) -> tuple[Solid, ...]:
    try:
        with np.errstate(all="ignore"):
            return _Items(Model(archive), _tidy(PurePosixPath(file_name).stem)).solids()
    except InputError:
        raise
    except (ValueError, LookupError, OverflowError, ExpatError) as error:
        raise InputError("The 3MF is damaged or cut off; export it again") from error


class _Items:
    """Turns a model's build items into parts. Copies are measured once."""

    def __init__(self, model: Model, stem: str) -> None:
        if not model.items:
            raise InputError("The 3MF is empty: it holds no build item")
        if len(model.items) > limits.MAX_PARTS:
            raise InputError(f"The 3MF has {len(model.items):,} build items; the limit is {limits.MAX_PARTS:,} parts")
        self._model, self._stem, self._triangles = model, stem, 0
        self._roles: dict[object, set[str]] = {}
        self._boxes: dict[object, Array] = {}
        self._measured: dict[object, Solid] = {}

    def solids(self) -> tuple[Solid, ...]:
        items = self._model.items
        off = [item for item in items if not item.printable]
        helpers = [item for item in items if item.printable and not self._roles_of(item) & {*shapes.PRINTED}]
        printed = [item for item in items if item.printable and self._roles_of(item) & {*shapes.PRINTED}]
        parts = [[item] for item in printed if BODY in self._roles_of(item)]
        if not parts:
            why = "its items are switched off, or are only supports and helpers"
            raise InputError(f"The 3MF holds no part to print: {why}")
        supports = [item for item in printed if BODY not in self._roles_of(item)]
        groups, loose = [([i], False) for i in range(len(parts))], list[Use]()
        if len(printed) > 1:
            boxes = np.array([self._box(item) for [item] in parts])
            for support in supports:
                carried = bodies.carried_by(self._box(support), boxes)
                (loose if carried is None else parts[carried]).append(support)
            if not self._model.from_slicer:  # whose items are parts by definition
                kinds = np.unique([repr(some[0].key) for some in parts], return_inverse=True)[1]
                groups = bodies.touching_groups(boxes, kinds)
        has_one = len(parts) + len(off) == 1
        apart = [self._solid(some, self._stem if has_one else self._name(some[0])) for some in parts]
        found = [
            self._joined([parts[i] for i in group], [apart[i] for i in group], joins, len(groups))
            for group, joins in groups
        ]
        left_out = {"as switched off": off, "as not meant to be printed": helpers, "as supports of no part": loose}
        notes = [
            Note(DOUBT, f"Left out of {self._stem} {why}: {listing(map(self._name, some))}.")
            for why, some in left_out.items()
            if some
        ]
        return replace(found[0], notes=(*found[0].notes, *notes)), *found[1:]

    def _name(self, item: Use) -> str:
        return _tidy(self._model.name(item) or self._stem)

    def _roles_of(self, item: Use) -> set[str]:
        if item.key not in self._roles:
            pieces = shapes.pieces(self._model, [item])
            self._roles[item.key] = {piece.role for piece in pieces} or {BODY}  # measuring names an empty one
        return self._roles[item.key]

    def _shape(self, pieces: Sequence[shapes.Piece]) -> shapes.Shape:
        if self._triangles > 3 * limits.MAX_ALL_TRIANGLES:  # a part may be boxed, measured, and measured with others
            raise InputError(f"The 3MF's parts have more than the limit of {limits.MAX_ALL_TRIANGLES:,} triangles")
        self._triangles += sum(piece.triangles for piece in pieces)
        return shapes.shape_of(pieces)

    def _box(self, item: Use) -> Array:
        if (key := _placing([item])) not in self._boxes:
            corners = self._shape(shapes.pieces(self._model, [item])).triangles.reshape(-1, 3)
            self._boxes[key] = np.array([corners.min(0, initial=np.inf), corners.max(0, initial=-np.inf)], float)
        return self._boxes[key] + item.matrix[3] * self._model.scale

    def _solid(self, items: Sequence[Use], name: str) -> Solid:
        pieces = shapes.pieces(self._model, items) if (key := _placing(items)) not in self._measured else None
        if pieces is not None:
            solid, doubts = measure(name, *self._shape(pieces)), shapes.doubts(pieces)
            notes = [Note(DOUBT, f"{name} {doubt}.") for doubt in doubts]
            if any(piece.role == HELPER for piece in pieces):
                notes.append(Note(DETAIL, f"The modifiers, blockers and other helper volumes of {name} were left out."))
            self._measured[key] = replace(solid, has_unit=True, rough=bool(doubts), notes=tuple(notes))
        return replace(self._measured[key], name=name)

    def _joined(self, parts: Sequence[Sequence[Use]], apart: Sequence[Solid], joins: bool, groups: int) -> Solid:
        """Bodies that touch are measured both ways, so that the user can have either."""
        if len(apart) == 1:
            return apart[0]
        name = self._stem if groups == 1 else _tidy(" + ".join(dict.fromkeys(solid.name for solid in apart)))
        return replace(self._solid([item for some in parts for item in some], name), bodies=tuple(apart), joins=joins)


def _placing(items: Sequence[Use]) -> object:
    """Equal for copies, wherever they stand."""
    shift = items[0].matrix * [[0], [0], [0], [1]]
    return tuple((item.key, (item.matrix - shift).round(9).tobytes()) for item in items)


def _tidy(name: str) -> str:
    return " ".join("".join(filter(str.isprintable, name)).split())[:LONGEST_NAME] or "part"
