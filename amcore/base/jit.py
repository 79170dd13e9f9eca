"""The one way that code is compiled here."""

import threading
from collections.abc import Callable
from functools import update_wrapper
from typing import Any, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Record: TypeAlias = Any  # one row of a structured array; compiled code reads its fields as attributes

EPS = 1e-9
NONE = -1  # the index of nothing

# Numba compiles a callee once more for each literal that it is given. This makes a literal a plain integer.
variable: Callable[[int], int] = cast(Any, np.int64)

_HANDING_OVER = threading.RLock()
_Function = TypeVar("_Function", bound=Callable[..., Any])


class Kernel:
    """A function that numba takes over at its first use. Importing numba would cost a new server half a second."""

    def __init__(self, function: Callable[..., Any], options: dict[str, bool]) -> None:
        update_wrapper(self, function)
        self._function, self._options = function, options
        self.compiled: Any = None

    def __call__(self, *arguments: Any) -> Any:
        return (self.compiled or self._hand_over())(*arguments)

    @property
    def _numba_type_(self) -> Any:
        """How numba sees it when another kernel calls it."""
        return self._hand_over()._numba_type_

    def _hand_over(self) -> Any:
        with _HANDING_OVER:
            if self.compiled is None:
                from amcore.base.compiler import dispatcher

                self.compiled = dispatcher(self._function, self._options)
        return self.compiled


def kernel(function: _Function, **more: bool) -> _Function:
    """Compile a function that allocates nothing: Python hands it every array that it needs.

    That lets numba drop reference counting (`_nrt`), which otherwise dominates small functions.
    """
    return cast(_Function, Kernel(function, more))


def inner(function: _Function) -> _Function:
    """A kernel that only other kernels may call. Without an entry from Python it compiles faster."""
    return kernel(function, no_cpython_wrapper=True)


class _View(Kernel):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function, {})
        self.py_func, self.targetoptions = function, {"inline": "always"}  # what numba's inliner looks for

    def __call__(self, *arguments: Any) -> Any:
        return self._function(*arguments)


def view(function: _Function) -> _Function:
    """A function that only picks rows out of arrays. Python runs it as it is, and numba writes it into its callers.

    A kernel would not do, since it can return neither an array nor a tuple that holds a record.
    """
    return cast(_Function, _View(function))


def fields(floats: str = "", ints: str = "", **shaped: int) -> np.dtype[np.void]:
    """A record type from the names of its float fields, integer fields and fixed-length float arrays.

    A comment above each such type gives every field's meaning and unit, and a test holds it to that.
    """
    return np.dtype(
        [(name, np.float64) for name in floats.split()]
        + [(name, np.int64) for name in ints.split()]
        + [(name, np.float64, (length,)) for name, length in shaped.items()]
    )


def indices(length: int) -> Array:
    return np.zeros(length, np.int64)
