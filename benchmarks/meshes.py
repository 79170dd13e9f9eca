"""Time and memory for meshes at the limit: `python -m benchmarks.meshes`."""

import contextlib
import multiprocessing
import os
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

from amcore import InputError
from amcore.base import limits
from amcore.files.bundle import from_path
from benchmarks.memory import PeakMemory
from benchmarks.report import Report
from tests.files import shapes

SPARE = 140  # MB; about what a large search takes, whose room in the server a large mesh uses


def _files() -> dict[str, bytes]:
    ring, most = shapes.torus(steps=707), limits.MAX_TRIANGLES
    scattered = np.random.default_rng(1).uniform(0, 100, (most, 3, 3))
    return {
        "binary.stl": shapes.binary(ring),
        "text.stl": shapes.text(shapes.torus(steps=385)),
        "ring.3mf": shapes.three_mf(ring),
        "huge scattered triangles.stl": shapes.binary(scattered),
        "one triangle too many.stl": shapes.binary(np.zeros((most + 1, 3, 3))),
        "cut off.stl": shapes.binary(ring)[:-1000],
    }


def _read(path: Path) -> tuple[float, float, str]:
    """In a new process. The memory includes the file's bytes and the libraries."""
    before, began, outcome = psutil.Process().memory_info().rss / 1e6, time.perf_counter(), "refused"
    with PeakMemory(os.getpid()) as memory, contextlib.suppress(InputError):
        outcome = f"{from_path(path).meshes[path.name][0].triangles:,} triangles"
    return time.perf_counter() - began, memory.megabytes - before, outcome


def main() -> None:
    report, measured = Report("meshes"), []
    with (
        tempfile.TemporaryDirectory() as folder,
        multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool,
    ):
        for name, data in _files().items():
            (path := Path(folder, name)).write_bytes(data)
            seconds, megabytes, outcome = pool.apply(_read, (path,))
            label = f"{name}, {len(data) / 1e6:.0f} MB, {outcome}"
            report.check(f"{label} (s)", seconds, high=2 if outcome == "refused" else 15)
            report.check(f"{label}: memory added (MB)", megabytes, high=SPARE)
            measured.append((seconds, megabytes))
    report.check("The slowest file (s)", max(seconds for seconds, _ in measured), listed=True)
    report.check("The most memory added (MB)", max(megabytes for _, megabytes in measured), listed=True)
    report.finish()


if __name__ == "__main__":
    main()
