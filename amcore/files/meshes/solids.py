"""A mesh file's parts."""

import zipfile
from dataclasses import replace
from pathlib import PurePosixPath
from xml.parsers.expat import ExpatError

import numpy as np

from amcore.base import limits
from amcore.base.limits import InputError
from amcore.files.meshes import stl, threemf
from amcore.files.meshes.measure import measure
from amcore.files.meshes.solid import Solid

LONGEST_NAME = 80


def from_stl(data: bytes, file_name: str) -> tuple[Solid, ...]:
    with np.errstate(all="ignore"):
        return (measure(_tidy(PurePosixPath(file_name).stem), stl.triangles(data)),)


def from_3mf(archive: zipfile.ZipFile, file_name: str) -> tuple[Solid, ...]:
    try:
        with np.errstate(all="ignore"):
            return _items(threemf.Model(archive), _tidy(PurePosixPath(file_name).stem))
    except InputError:
        raise
    except (ValueError, LookupError, OverflowError, ExpatError) as error:
        raise InputError("The 3MF is damaged or cut off; export it again") from error


def _items(model: threemf.Model, stem: str) -> tuple[Solid, ...]:
    if not model.items:
        raise InputError("The 3MF is empty: it holds no build item")
    if len(model.items) > limits.MAX_PARTS:
        raise InputError(f"The 3MF has {len(model.items):,} build items; the limit is {limits.MAX_PARTS:,} parts")
    measured: dict[object, Solid] = {}  # copies are measured once
    solids = []
    for item in model.items:
        name, key = (
            _tidy(model.name(item) or stem) if len(model.items) > 1 else stem,
            (item.key, item.matrix[:3].tobytes()),
        )
        if key not in measured:
            if sum(solid.triangles for solid in measured.values()) > limits.MAX_ALL_TRIANGLES:
                raise InputError(f"The 3MF's parts have more than the limit of {limits.MAX_ALL_TRIANGLES:,} triangles")
            measured[key] = measure(name, model.triangles(item))
        solids.append(replace(measured[key], name=name, has_unit=True))
    return tuple(solids)


def _tidy(name: str) -> str:
    return " ".join("".join(filter(str.isprintable, name)).split())[:LONGEST_NAME] or "part"
