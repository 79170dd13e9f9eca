"""Binary and text STL.

trimesh parses it, a piece at a time: given a whole file, it holds several copies, and takes a binary file with a
spare byte for text.
"""

import io
import re
import struct
import warnings
from collections.abc import Iterator

import numpy as np
from trimesh.exchange.stl import load_stl_ascii, load_stl_binary

from amcore.base import limits
from amcore.base.jit import Array
from amcore.base.limits import InputError
from amcore.base.pacing import checkpoint

HEADER, FACET = 84, 50  # bytes
PIECE = 1_000_000  # bytes
_END = re.compile(rb"(?i)end ?facet")
_NAME = re.compile(rb"(?im)^\W*(end ?)?solid.*")


def triangles(data: bytes) -> Array:
    """[triangles, corners, xyz]"""
    if not data.strip():
        raise InputError("The file is empty")
    announced = struct.unpack_from("<I", data, HEADER - 4)[0] if len(data) >= HEADER else 0
    held = max(len(data) - HEADER, 0) // FACET
    is_text = bool(re.match(rb"(?i)\W{0,200}solid", data)) and b"\0" not in data[HEADER - 4 : 1000].rstrip(b"\0")
    if is_text and not (announced and announced == held) and data[HEADER - 4 : HEADER] != bytes(4):
        pieces = list(_text_pieces(data))
        found = np.concatenate(pieces) if pieces else np.empty((0, 3, 3), np.float32)
    elif len(data) < HEADER or b"\0" not in data[:2000]:
        raise InputError("This is not an STL file, or it is cut off")
    elif announced > held:
        raise InputError(f"The STL is cut off: it announces {announced:,} triangles, and holds {held:,}")
    else:
        # Some programs leave the count at 0.
        found = _binary(data, announced or (held if len(data) == HEADER + held * FACET else 0))
    if not len(found):
        raise InputError("The STL is empty: it holds no triangles")
    return found


def _binary(data: bytes, count: int) -> Array:
    if count > limits.MAX_TRIANGLES:
        raise InputError(f"The STL has {count:,} triangles; the limit is {limits.MAX_TRIANGLES:,}")
    found, step = np.empty((count, 3, 3), np.float32), PIECE // FACET
    for first in range(0, count, step):
        checkpoint()
        size, start = min(step, count - first), HEADER + first * FACET
        piece = bytes(HEADER - 4) + struct.pack("<I", size) + data[start : start + size * FACET]
        found[first : first + size] = load_stl_binary(io.BytesIO(piece))["vertices"].reshape(-1, 3, 3)
    return found


def _text_pieces(data: bytes) -> Iterator[Array]:
    if not re.search(rb"(?i)end ?solid", re.split(rb"(?i)end ?facet|\n\s*facet\s", data[-2000:])[-1]):
        raise InputError("The STL is cut off: it does not end with “endsolid”")
    start = 0
    while start < len(data):
        checkpoint()
        cut = _END.search(data, start + PIECE)
        end = cut.end() if cut else len(data)
        if end - start > 2 * PIECE:
            raise InputError("The STL is damaged: it holds a long stretch without a facet")
        body = _NAME.sub(b"", data[start:end].replace(b"\r", b"\n")).lower().decode("ascii", "replace")
        if facets := len(re.findall("end ?facet", body)):
            yield _text(body, facets)
        elif "vertex" in body:
            raise InputError("The STL is damaged: a facet does not end")
        start = end


def _text(body: str, facets: int) -> Array:
    try:
        with warnings.catch_warnings(action="ignore"):
            # The normals are not needed, and some programs write them as "1.#QNAN".
            lines = "\n".join(re.findall("vertex.*", body)).replace(",", ".")
            corners = load_stl_ascii(io.BytesIO(f"solid\n{lines}\nendsolid".encode()))["vertices"]
            return np.asarray(corners, np.float32).reshape(facets, 3, 3)
    except (ValueError, KeyError):
        raise InputError("The STL is damaged: a facet does not have three corners of three numbers") from None
