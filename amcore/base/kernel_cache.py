"""Where compiled code is kept.

A folder is named after everything that the machine code depends on, so one that does not match is never opened.
Nothing in it depends on the package's path, so a deployment can carry one along: see scripts/make_cloud.py.
"""

import atexit
import contextlib
import hashlib
import logging
import os
import platform
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching

_PACKAGE = Path(__file__).parents[1]


def _name() -> str:
    """Numba itself misses an edit to a callee's file."""
    sources = (path.read_bytes() for path in sorted(_PACKAGE.rglob("*.py")))
    digest = hashlib.sha256(b"".join(text for text in sources if b"amcore.base.jit" in text or b"@kernel" in text))
    versions = numba.__version__, llvmlite.__version__, np.__version__, sys.version_info[:2]
    digest.update(repr((versions, sys.platform, platform.machine(), os.environ.get("NUMBA_BOUNDSCHECK"))).encode())
    return f"k{digest.hexdigest()[:10]}"


def _writable(name: str) -> Path:
    """As a last resort, a folder that lasts as long as this process."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    for base in (
        [Path(chosen)] if chosen else [_PACKAGE / "__pycache__", Path(os.path.expanduser("~"), ".cache", "amcore")]
    ):
        with contextlib.suppress(OSError):
            (base / name).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=base / name).close()
            return base / name
    with contextlib.suppress(OSError):
        base = Path(tempfile.mkdtemp(prefix="amcore-"))
        atexit.register(shutil.rmtree, base, ignore_errors=True)
        (base / name).mkdir()
    return base / name


SHIPPED = _PACKAGE / "compiled" / _name()
IS_SHIPPED = SHIPPED.is_dir()
FOLDER = SHIPPED if IS_SHIPPED else _writable(SHIPPED.name)
if IS_SHIPPED:  # it was compiled for any processor of this family
    os.environ |= {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    numba.config.reload_config()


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


class KernelCache(caching.FunctionCache):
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
        if IS_SHIPPED and (FOLDER / "offline.ready").exists():
            logging.getLogger(__name__).warning("Compiled %s, which the shipped cache lacks", self._name)
        with contextlib.suppress(Exception):
            super().save_overload(signature, compiled)
