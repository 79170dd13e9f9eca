"""The build items of a 3MF file.

The XML is streamed through expat. trimesh's reader holds it as a tree, at over a kilobyte for each triangle, and takes
a build item apart into its components.
"""

import re
import zipfile
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple
from urllib.parse import unquote
from xml.parsers import expat

import numpy as np

from amcore.base import limits
from amcore.base.jit import Array
from amcore.base.limits import InputError
from amcore.base.pacing import checkpoint

UNITS = {"micron": 0.001, "millimeter": 1.0, "centimeter": 10.0, "inch": 25.4, "foot": 304.8, "meter": 1000.0}
DEEPEST, MOST_OBJECTS = 20, 20_000
PIECE = 200_000  # bytes
BLOCK = 100_000  # triangles
LONGEST_TAG = 5_000_000  # bytes

Key = tuple[str, str]  # the model file within the archive, and an object's id in it


class Use(NamedTuple):
    """An object in its place, as a component or a build item."""

    key: Key
    matrix: Array  # [4, 3]: a row vector is multiplied by the first three, and moved by the last
    label: str


@dataclass
class _Object:
    name: str
    corners: "array[float]" = field(default_factory=lambda: array("f"))
    faces: "array[int]" = field(default_factory=lambda: array("I"))
    components: list[Use] = field(default_factory=list)


class Model:
    """Damage comes out as ValueError, LookupError, OverflowError or ExpatError."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive, self._files = archive, {name.lower().lstrip("/"): name for name in archive.namelist()}
        self._objects: dict[Key, _Object] = {}
        self._read: set[str] = set()
        self._corners = self._faces = self._uses = 0
        self.items: list[Use] = []
        self.scale = 1.0  # mm in the file's unit
        self._parse(self._root())

    def _root(self) -> str:
        if "_rels/.rels" in self._files:
            with self._archive.open(self._files["_rels/.rels"]) as file:
                for target in re.findall(rb"""Target=["']([^"']+\.model)["']""", file.read(PIECE), re.IGNORECASE):
                    if (path := _path(target.decode())) in self._files:
                        return path
        if found := [name for name in self._files if name.endswith(".model")]:
            return min(found, key=lambda name: name != "3d/3dmodel.model")
        raise InputError("This is not a 3MF file: it holds no model")

    def _parse(self, path: str) -> None:
        is_root, current, tags = not self._read, _Object(""), 0
        self._read.add(path)

        def start(name: str, values: dict[str, str]) -> None:
            nonlocal current, tags
            tag, tags = name.rpartition(":")[2], tags + 1
            if tag == "triangle":
                current.faces.extend((int(values["v1"]), int(values["v2"]), int(values["v3"])))
                self._faces += 1
            elif tag == "vertex":
                current.corners.extend((float(values["x"]), float(values["y"]), float(values["z"])))
                self._corners += 1
            elif tag == "object":
                current = self._objects[path, values["id"]] = _Object(values.get("name", ""))
            elif tag == "component" or (tag == "item" and is_root):
                (current.components if tag == "component" else self.items).append(_use(path, values))
                self._uses += 1
            elif tag == "model" and is_root:
                if (unit := values.get("unit", "millimeter")) not in UNITS:
                    raise InputError(f"The 3MF declares an unknown unit, {unit[:20]!r}")
                self.scale = UNITS[unit]

        def refuse(*_: object) -> None:
            raise InputError("The 3MF has a document type declaration, which the format forbids")

        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.StartDoctypeDeclHandler = start, refuse
        depth, since_tag = 0, 0
        with self._archive.open(self._files[path]) as file:
            while piece := file.read(PIECE):
                checkpoint()
                before = tags
                parser.Parse(piece)
                since_tag = 0 if tags > before else since_tag + len(piece)
                depth += tags - before - piece.count(b"/>") - piece.count(b"</")
                self._check_size(since_tag, depth)
        parser.Parse(b"", True)

    def _check_size(self, since_tag: int, depth: int) -> None:
        if self._faces > limits.MAX_TRIANGLES or self._corners > 3 * limits.MAX_TRIANGLES:
            raise InputError(f"The 3MF has more than the limit of {limits.MAX_TRIANGLES:,} triangles")
        if max(len(self._objects), self._uses) > MOST_OBJECTS:
            raise InputError(f"The 3MF has more than the limit of {MOST_OBJECTS:,} objects")
        if since_tag > LONGEST_TAG or depth > MOST_OBJECTS:
            raise ValueError("expat would have to hold too much")

    def _object(self, key: Key) -> _Object:
        if key[0] not in self._read:
            self._parse(key[0])
        return self._objects[key]

    def name(self, item: Use) -> str:
        return self._object(item.key).name or item.label

    def _meshes(self, use: Use, outer: Array, depth: int) -> Iterator[tuple[_Object, Array]]:
        if depth > DEEPEST:
            raise ValueError("the components contain each other")
        found, matrix = self._object(use.key), use.matrix @ outer[:3]
        matrix[3] += outer[3]
        yield found, matrix
        for component in found.components:
            yield from self._meshes(component, matrix, depth + 1)

    def triangles(self, item: Use) -> Array:
        """[triangles, corners, xyz] in mm. The item's own shift is left out, as it would only cost digits."""
        meshes, count = [], 0
        unshifted = item._replace(matrix=item.matrix * [[1], [1], [1], [0]])
        for mesh, matrix in self._meshes(unshifted, np.eye(4, 3) * self.scale, 0):
            meshes.append((mesh, matrix))
            count += len(mesh.faces) // 3
            if count > limits.MAX_TRIANGLES or len(meshes) > MOST_OBJECTS:
                raise InputError(f"A part of the 3MF has more than the limit of {limits.MAX_TRIANGLES:,} triangles")
        found, done = np.empty((count, 3, 3), np.float32), 0
        for mesh, matrix in meshes:
            corners, faces = np.asarray(mesh.corners).reshape(-1, 3), np.asarray(mesh.faces).reshape(-1, 3)
            if np.linalg.det(matrix[:3]) < 0:  # a mirror turns the faces inside out
                faces = faces[:, ::-1]
            for first in range(0, len(faces), BLOCK):
                block = corners[faces[first : first + BLOCK]] @ matrix[:3] + matrix[3]
                found[done : done + len(block)] = block
                done += len(block)
        return found


def _path(target: str) -> str:
    return unquote(target).lower().lstrip("/")


def _use(path: str, values: dict[str, str]) -> Use:
    elsewhere = next((_path(value) for name, value in values.items() if name.endswith(":path")), path)
    matrix = np.array(values["transform"].split(), float).reshape(4, 3) if "transform" in values else np.eye(4, 3)
    return Use((elsewhere, values["objectid"]), matrix, values.get("partnumber", ""))
