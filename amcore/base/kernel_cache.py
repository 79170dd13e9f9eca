"""Where compiled code is kept.

A folder is named after everything that the machine code depends on, so one that does not match is never opened.
Nothing in it depends on the package's path, so a deployment can carry one along: see scripts/make_cloud.py.
"""

import atexit
import contextlib
import hashlib
import os
import platform
import re
import shutil
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
_COMPILES = rb"amcore\.base\.(jit|c_call)|@kernel"  # in a file that the machine code depends on


def _name() -> str:
    """Numba itself misses an edit to a callee's file."""
    sources = (path.read_bytes() for path in sorted(_PACKAGE.rglob("*.py")))
    digest = hashlib.sha256(b"".join(text for text in sources if re.search(_COMPILES, text)))
    versions = *map(version, ("numba", "llvmlite", "numpy")), sys.version_info[:2]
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


def marker(stage: str) -> Path:
    """The file that says that a stage of server/stages.py is compiled."""
    return FOLDER / f"{stage}.ready"
