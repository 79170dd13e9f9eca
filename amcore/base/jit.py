"""The one way that code is compiled here."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from amcore.base.kernel_cache import KernelCache

Array: TypeAlias = NDArray[Any]
Record: TypeAlias = Any  # one row of a structured array; compiled code reads its fields as attributes

EPS = 1e-9
NONE = -1  # the index of nothing

# Numba compiles a callee once more for each literal that it is given. This makes a literal a plain integer.
variable: Callable[[int], int] = cast(Any, np.int64)

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function, **more: bool) -> _Function:
    """Compile a function that allocates nothing: Python hands it every array that it needs.

    That lets numba drop reference counting (`_nrt`), which otherwise dominates small functions.
    """
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
    compiled = numba.njit(**options, **more)(function)
    compiled._cache = KernelCache(function)  # what `cache=True` does, with our own folder
    return cast(_Function, compiled)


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
