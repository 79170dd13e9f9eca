"""The objects and build items of a 3MF file.

The XML is streamed. trimesh's reader holds it as a tree, at over a kilobyte for each triangle. Neither it nor lib3mf
reads what slicers note beside the model, which decides what is printed.
"""

import re
import zipfile
from array import array
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from amcore.base import limits
from amcore.base.jit import Array
from amcore.base.limits import InputError
from amcore.files.meshes.lattice import Lattice
from amcore.files.meshes.slicers import BODY, CURA_ROLES, HELPER, SOLID_SUPPORT, SUPPORT, Noted, Volume, slicer_notes
from amcore.files.meshes.xml_stream import PIECE, Values, entries, new_parser, path_key, stream

UNITS = {"micron": 0.001, "millimeter": 1.0, "centimeter": 10.0, "inch": 25.4, "foot": 304.8, "meter": 1000.0}
MOST_OBJECTS = 20_000
# Extensions, by a word of their namespace. The first are read, or say nothing about a part's shape.
_UNDERSTOOD = re.compile(r"/(core|production|material|beamlattice|trianglesets)/|/2013/01")
_SHAPING = re.compile(r"/(booleanoperations|displacement|volumetric|implicit|mirroring|securecontent)/")
_ROLES = {"model": BODY, "support": SUPPORT, "surface": SUPPORT, "solidsupport": SOLID_SUPPORT}
_STAND_INS = {"lowres": "a low-resolution", "obfuscated": "an obfuscated"}

Key = tuple[str, str]  # the model file within the archive, and an object's id in it


class Use(NamedTuple):
    """An object in its place, as a component or a build item."""

    key: Key
    matrix: Array  # [4, 3]: a row vector is multiplied by the first three, and moved by the last
    label: str
    printable: bool


@dataclass
class Object:
    name: str
    role: str = BODY
    stand_in: str = ""  # how its mesh differs from the real one, by the production extension
    noted: Noted = field(default_factory=Noted)
    corners: "array[float]" = field(default_factory=lambda: array("f"))
    faces: "array[int]" = field(default_factory=lambda: array("I"))
    components: list[Use] = field(default_factory=list)
    lattice: Lattice | None = None


class Model:
    """Damage comes out as ValueError, LookupError, OverflowError or ExpatError."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive, self._files = archive, entries(archive)
        self._objects: dict[Key, Object] = {}
        self._corners = self._faces = self._uses = 0
        self._noted, self._root = slicer_notes(archive), self._find_root()
        self.units: dict[str, float] = {}  # mm in the unit of each model file that has been read
        self.items: list[Use] = []
        self._parse(self._root)

    @property
    def scale(self) -> float:
        return self.units[self._root]

    @property
    def from_slicer(self) -> bool:
        return bool(self._noted)

    def object(self, key: Key) -> Object:
        if key[0] not in self.units:
            self._parse(key[0])
        return self._objects[key]

    def name(self, item: Use) -> str:
        found = self.object(item.key)
        return found.noted.name or found.name or item.label

    def _find_root(self) -> str:
        if "_rels/.rels" in self._files:
            with self._archive.open(self._files["_rels/.rels"]) as file:
                links = re.findall(r"<[^<>]+>", file.read(PIECE).decode(errors="replace"))
            for link in (link for link in links if re.search(r"""(?i)(/3dmodel|\.model)["']""", link)):
                target = re.search(r"""(?i)Target\s*=\s*(["'])(.+?)\1""", link)
                if target and (path := path_key(target[2])) in self._files:
                    return path
        if found := [name for name in self._files if name.endswith(".model")]:
            return min(found, key=lambda name: name != "3d/3dmodel.model")
        raise InputError("This is not a 3MF file: it holds no model")

    def _parse(self, path: str) -> None:
        is_root, current, typed, parser = path == self._root, Object(""), BODY, new_parser()
        namespaces: dict[str, str] = {}
        self.units[path] = 1.0

        def start(name: str, values: Values) -> None:
            nonlocal current, typed
            tag, parser.CharacterDataHandler = _tag(name), None
            if tag == "triangle":
                current.faces.extend((int(values["v1"]), int(values["v2"]), int(values["v3"])))
                self._faces += 1
            elif tag == "vertex":
                current.corners.extend((float(values["x"]), float(values["y"]), float(values["z"])))
                self._corners += 1
            elif tag == "object":
                noted = self._noted.get(values["id"], Noted()) if is_root else Noted()
                typed = _ROLES.get(values.get("type", "model"), HELPER)
                stand_in = next((_STAND_INS.get(it, "") for key, it in values.items() if "modelresolution" in key), "")
                current = self._objects[path, values["id"]] = Object(values.get("name", ""), typed, stand_in, noted)
            elif tag == "components" and current.role == typed:  # the specification has its type ignored
                current.role = BODY
            elif tag == "component" or (tag == "item" and is_root):
                (current.components if tag == "component" else self.items).append(_use(path, values))
                self._uses += 1
            elif tag == "model":
                self.units[path] = _unit(values["unit"]) if "unit" in values else self.units[path]
                for prefix in values.get("requiredextensions", "").split():
                    if not _UNDERSTOOD.search(namespace := namespaces.get(prefix, prefix)):
                        raise _unread(namespace)
            elif tag == "metadata" and (setting := values.get("name", "").removeprefix("cura:")) in CURA_ROLES:
                parser.CharacterDataHandler = lambda text: _switch(current, CURA_ROLES[setting], text)
            elif tag in ("beamlattice", "beam", "ball"):
                _add_to_lattice(current, tag, {key.rpartition(" ")[2]: value for key, value in values.items()})
                self._faces += 2  # a beam takes the memory of two triangles
            elif tag == "slic3r volume" and values.get("modifier") == "1":
                current.noted.volumes.append(Volume(int(values["ts"]), int(values["te"]), HELPER))
                self._uses += 1

        def declare(prefix: str, namespace: str) -> None:
            if len(namespaces) < MOST_OBJECTS:
                namespaces[prefix] = namespace

        parser.StartNamespaceDeclHandler = declare
        stream(self._archive, self._files[path], parser, start, self._check_size)

    def _check_size(self) -> None:
        if self._faces > limits.MAX_TRIANGLES or self._corners > 3 * limits.MAX_TRIANGLES:
            raise InputError(f"The 3MF has more than the limit of {limits.MAX_TRIANGLES:,} triangles")
        if max(len(self._objects), self._uses) > MOST_OBJECTS:
            raise InputError(f"The 3MF has more than the limit of {MOST_OBJECTS:,} objects")


@lru_cache(maxsize=256)
def _tag(name: str) -> str:
    """Empty for an element of some program's own, even if it has the name of a standard one."""
    namespace, _, tag = name.rpartition(" ")
    if _SHAPING.search(namespace):
        raise _unread(namespace)
    if "slic3r" in namespace.lower():
        return f"slic3r {tag}"
    return tag if not namespace or re.search("/(core|beamlattice)/|/2013/01", namespace) else ""


def _unread(namespace: str) -> InputError:
    return InputError(
        f"The 3MF needs an extension that is not read, {namespace[:120]}; export it as a plain mesh, or as an STL"
    )


def _unit(name: str) -> float:
    if name not in UNITS:
        raise InputError(f"The 3MF declares an unknown unit, {name[:20]!r}")
    return UNITS[name]


def _switch(target: Object, role: str, text: str) -> None:
    if text.strip().lower() in ("true", "1"):
        target.role = role


def _add_to_lattice(target: Object, tag: str, values: Values) -> None:
    if tag == "beamlattice":
        target.lattice = Lattice(values)
    elif target.lattice:
        (target.lattice.add_beam if tag == "beam" else target.lattice.add_ball)(values)


def _use(path: str, values: Values) -> Use:
    elsewhere = next((path_key(value) for name, value in values.items() if name.endswith(" path")), path)
    matrix = np.array(values["transform"].split(), float).reshape(4, 3) if "transform" in values else np.eye(4, 3)
    printable = values.get("printable", "1").lower() not in ("0", "false")
    return Use((elsewhere, values["objectid"]), matrix, values.get("partnumber", ""), printable)
