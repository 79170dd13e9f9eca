"""All that is asked of numba. It is imported when the first kernel is called."""

import contextlib
import hashlib
import logging
import os
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.core import caching
from numba.extending import intrinsic, overload

from amcore.base.c_call import call_address
from amcore.base.kernel_cache import FOLDER, IS_SHIPPED, marker

if IS_SHIPPED:  # it was compiled for any processor of this family
    os.environ |= {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    numba.config.reload_config()


def dispatcher(function: Callable[..., Any], more: dict[str, bool]) -> Any:
    # The model's formulas take microseconds. On a busy server, getting Python's lock back takes milliseconds.
    is_long = not function.__module__.startswith("amcore.model.")
    compiled = numba.njit(nogil=is_long, error_model="numpy", no_cfunc_wrapper=True, _nrt=False, **more)(function)
    compiled._cache = _Cache(function)  # what `cache=True` does, with our own folder
    return compiled


@intrinsic
def _call(_context: Any, address: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.call(builder.inttoptr(arguments[0], ir.FunctionType(ir.IntType(32), []).as_pointer()), [])

    return numba.types.int32(address), generate


@overload(call_address, jit_options={"_nrt": False})
def _call_address(address: Any) -> Any:
    def compiled(address: Any) -> Any:
        return _call(address)

    return compiled


class _Locator(caching._CacheLocator):
    """One flat folder with short names, since Windows stops at 260 characters."""

    def __init__(self, function: Any, file: str) -> None:
        self._py_file, self._module = file, function.__module__

    @classmethod
    def from_function(cls, function: Any, file: str) -> "_Locator":
        return cls(function, file)

    def get_cache_path(self) -> str:
        return str(FOLDER)

    def get_source_stamp(self) -> str:
        return FOLDER.name

    def get_disambiguator(self) -> str:
        return hashlib.sha256(self._module.encode()).hexdigest()[:4]


class _Files(caching.CompileResultCacheImpl):
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):
    """A damaged or read-only cache costs time, never a result."""

    _impl_class = _Files

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling a cut-off file can raise nearly anything
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if IS_SHIPPED and marker("offline").exists():
            logging.getLogger(__name__).warning("Compiled %s, which the shipped cache lacks", self._name)
        with contextlib.suppress(Exception):
            super().save_overload(signature, compiled)
