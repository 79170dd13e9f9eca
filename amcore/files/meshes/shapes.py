"""What is printed of some build items of a 3MF: their bodies, supports and lattices, without the helper volumes."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from amcore.base import limits
from amcore.base.jit import Array
from amcore.base.limits import InputError
from amcore.files.meshes.lattice import DIRECTIONS
from amcore.files.meshes.slicers import BODY, NEGATIVE, SOLID_SUPPORT, SUPPORT
from amcore.files.meshes.threemf import MOST_OBJECTS, Model, Object, Use

DEEPEST = 20  # components within each other
BLOCK = 100_000  # triangles
PRINTED = (BODY, SOLID_SUPPORT, SUPPORT)


class Piece(NamedTuple):
    """Some of an object's triangles in their place, or with `faces` None its lattice."""

    role: str
    of: Object
    faces: Array | None  # [triangles, 3] its corners' numbers
    matrix: Array
    stand_in: str = ""  # that of its object, or of one that holds it

    @property
    def triangles(self) -> int:
        """A lattice counts as many as take the same time to measure."""
        if self.faces is None:
            return len(self.of.lattice.ends) if self.of.lattice else 0
        return len(self.faces)


class Shape(NamedTuple):
    triangles: Array  # [triangles, corners, xyz] in mm: the bodies, then the solid supports, then all else
    body: int  # triangles
    solid_support: int  # triangles
    lattice: float  # mm³


def pieces(model: Model, items: Sequence[Use]) -> list[Piece]:
    """They lie as if the first item were not shifted, since its shift would only cost digits."""
    found: list[Piece] = []
    outer, triangles = np.vstack([np.eye(3), -items[0].matrix[3]]) * model.scale, 0
    for item in items:
        for visited, own in enumerate(_pieces(model, item, outer, model.scale, "", 0)):
            found += own
            triangles += sum(piece.triangles for piece in own)
            if triangles > limits.MAX_TRIANGLES or visited > MOST_OBJECTS:
                raise InputError(f"A part of the 3MF has more than the limit of {limits.MAX_TRIANGLES:,} triangles")
    return found


def _pieces(model: Model, use: Use, outer: Array, unit: float, role: str, depth: int) -> Iterator[list[Piece]]:
    """Those of each object that it holds. A `role` from above overrules the object's own."""
    if depth > DEEPEST:
        raise ValueError("the components contain each other")
    found, matrix = model.object(use.key), use.matrix @ outer[:3]
    matrix[3] += outer[3]
    matrix[:3] *= model.units[use.key[0]] / unit
    role, faces = role or found.role, np.asarray(found.faces).reshape(-1, 3)
    own, at = list[Piece](), 0
    for volume in sorted(found.noted.volumes, key=lambda volume: volume.first):
        if volume.role != BODY:
            own.append(Piece(role, found, faces[at : max(volume.first, at)], matrix))
            at = max(at, volume.last + 1)
            own.append(Piece(volume.role, found, faces[max(volume.first, 0) : at], matrix))
    own.append(Piece(role, found, faces[at:], matrix))
    own += [Piece(role, found, None, matrix)] if found.lattice and found.lattice.ends else []
    yield [piece._replace(stand_in=found.stand_in) for piece in own if piece.triangles]
    for component in found.components:
        inherited = role if role != BODY else found.noted.components.get(component.key[1], "")
        for some in _pieces(model, component, matrix, model.units[use.key[0]], inherited, depth + 1):
            yield [piece._replace(stand_in=found.stand_in or piece.stand_in) for piece in some]


def shape_of(some: Sequence[Piece]) -> Shape:
    printed = [piece for piece in some if piece.role in PRINTED]
    meshes = sorted((piece for piece in printed if piece.faces is not None), key=lambda p: PRINTED.index(p.role))
    lattices = [piece for piece in printed if piece.faces is None]
    found = np.empty((sum(piece.triangles for piece in meshes) + len(DIRECTIONS) * len(lattices), 3, 3), np.float32)
    done, volume = 0, 0.0
    for _, mesh, faces, matrix, _ in (*meshes, *lattices):
        corners = np.asarray(mesh.corners).reshape(-1, 3)
        if faces is None:
            assert mesh.lattice
            more, points = mesh.lattice.measure(corners, matrix)
            found[done : done + len(points)] = points[:, None]  # triangles without area, which only widen the part
            done, volume = done + len(points), volume + more
            continue
        if np.linalg.det(matrix[:3]) < 0:  # a mirror turns the faces inside out
            faces = faces[:, ::-1]
        for first in range(0, len(faces), BLOCK):
            block = corners[faces[first : first + BLOCK]] @ matrix[:3] + matrix[3]
            found[done : done + len(block)] = block
            done += len(block)
    body, support = (sum(piece.triangles for piece in meshes if piece.role == role) for role in PRINTED[:2])
    return Shape(found, body, support, volume)


def doubts(some: Sequence[Piece]) -> tuple[str, ...]:
    """What is not measured exactly, each to follow the part's name."""
    lattices = [piece.of.lattice for piece in some if piece.faces is None and piece.of.lattice]
    found = {
        "has a negative volume that is not cut out, so its size and volume are a guess on the high side": any(
            piece.role == NEGATIVE for piece in some
        ),
        "has a beam lattice, whose volume is a guess, as overlapping beams count twice": lattices,
        "has a lattice that is not clipped, so its size is a guess on the high side": any(
            lattice.settings.get("clippingmode", "none") != "none" for lattice in lattices
        ),
    }
    stand_ins = (piece.stand_in for piece in some if piece.stand_in)
    found |= {f"is {kind} stand-in for the real part, so its size and volume are a guess": True for kind in stand_ins}
    return tuple(text for text, holds in found.items() if holds)
