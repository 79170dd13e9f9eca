"""The one way that code is compiled here, and where the machine code is kept."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Record: TypeAlias = Any  # one row of a structured array; compiled code reads its fields as attributes

EPS = 1e-9
NONE = -1  # the index of nothing

# Numba compiles a callee once more for each literal that it is given. This makes a literal a plain integer.
variable: Callable[[int], int] = cast(Any, np.int64)

_Function = TypeVar("_Function", bound=Callable[..., Any])
_PACKAGE = Path(__file__).parents[1]


def _cache_folder() -> str | None:
    """A writable folder named after all compiled sources, since numba misses edits to a callee's file."""
    sources = (path.read_bytes() for path in sorted(_PACKAGE.rglob("*.py")))
    digest = hashlib.sha256(b"".join(text for text in sources if b"amcore.base.jit" in text or b"@kernel" in text))
    home = Path(os.path.expanduser("~"), ".cache", "amcore")
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    for base in [Path(chosen)] if chosen else [_PACKAGE / "__pycache__", home]:
        folder = base / f"kernels-{digest.hexdigest()[:12]}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return None


_CACHE = _cache_folder()


def kernel(function: _Function, **more: bool) -> _Function:
    """Compile a function that allocates nothing: Python hands it every array that it needs.

    That lets numba drop reference counting (`_nrt`), which otherwise dominates small functions.
    """
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _CACHE or ""
    try:
        options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
        return cast(_Function, numba.njit(cache=_CACHE is not None, **options, **more)(function))
    finally:
        numba.config.CACHE_DIR = theirs


def inner(function: _Function) -> _Function:
    """A kernel that only other kernels may call. Without an entry from Python it compiles faster."""
    return kernel(function, no_cpython_wrapper=True)


def fields(floats: str = "", ints: str = "", **shaped: int) -> np.dtype[np.void]:
    """A record type from the names of its float fields, integer fields and fixed-length float arrays."""
    return np.dtype(
        [(name, np.float64) for name in floats.split()]
        + [(name, np.int64) for name in ints.split()]
        + [(name, np.float64, (length,)) for name, length in shaped.items()]
    )


def indices(length: int) -> Array:
    return np.zeros(length, np.int64)
