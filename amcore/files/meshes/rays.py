"""A grid of vertical rays through a mesh. Where they meet it shows its shadow, its overhangs and its inside."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from amcore.base.jit import Array
from amcore.base.pacing import checkpoint

FINEST = 160  # rays along each side
MOST_TESTS = 1_000_000  # of a ray against a triangle; a mesh that needs more gets a coarser grid
BLOCK = 50_000  # triangles or tests that are worked on at once, which bounds the memory
OFFSET = np.array([0.5013717, 0.4972893])  # of a ray in its cell; off centre, so as to miss the edges of a tidy mesh
STEEP = 0.7072  # a face whose normal is nearer the vertical than 45° cannot carry itself


class Hits(NamedTuple):
    """Sorted by ray, then upwards. Ray `x * cells + y` passes through that cell."""

    cells: int
    ray: Array
    z: Array
    entering: Array  # 1 where the face looks down, -1 where it looks up
    steep: Array


def blocks(triangles: Array) -> Iterator[Array]:
    for first in range(0, len(triangles), BLOCK):
        checkpoint()
        yield triangles[first : first + BLOCK].astype(float)


def cast(triangles: Array, size: Array) -> Hits:
    """The mesh fills the box from the origin to `size`."""
    cells = FINEST
    while (
        cells > 1
        and (tests := sum(_spans(each, size, cells)[1].prod(1).sum() for each in blocks(triangles))) > MOST_TESTS
    ):
        cells = max(1, int(0.9 * cells * (MOST_TESTS / tests) ** 0.5))
    found = [(np.empty(0, np.int32), np.empty(0, np.float32), np.empty(0, np.int8), np.empty(0, bool))]
    for block in blocks(triangles):
        low, span = _spans(block, size, cells)
        ends = span.prod(1).cumsum()
        for first in range(0, ends[-1], BLOCK):
            test = np.arange(first, min(first + BLOCK, ends[-1]))
            of = np.searchsorted(ends, test, side="right")
            cell = low[of] + np.stack(np.divmod(ends[of] - 1 - test, span[of, 1]), axis=1)
            found.append(_meet(block[of], cell, size, cells))
    ray, z, entering, steep = map(np.concatenate, zip(*found))
    order = np.lexsort((z, ray))
    return Hits(cells, ray[order], z[order], entering[order], steep[order])


def _spans(block: Array, size: Array, cells: int) -> tuple[Array, Array]:
    """The first ray within each triangle's box, and how many there are along x and y."""
    a, b, c = (block[:, corner, :2] * (cells / size[:2]) - OFFSET for corner in range(3))
    low = np.ceil(np.minimum(np.minimum(a, b), c)).clip(0, None).astype(int)
    high = np.floor(np.maximum(np.maximum(a, b), c)).clip(None, cells - 1).astype(int)
    return low, (high - low + 1).clip(0, None)


def _meet(triangles: Array, cell: Array, size: Array, cells: int) -> tuple[Array, Array, Array, Array]:
    a, b, c = (triangles[:, corner, :2] - (cell + OFFSET) * (size[:2] / cells) for corner in range(3))
    weights = np.stack([p[:, 0] * q[:, 1] - p[:, 1] * q[:, 0] for p, q in ((b, c), (c, a), (a, b))], axis=1)
    hit = (weights > 0).all(1) | (weights < 0).all(1)
    met, weights, cell = triangles[hit], weights[hit], cell[hit]
    normal = np.cross(met[:, 1] - met[:, 0], met[:, 2] - met[:, 0])
    return (
        (cell[:, 0] * cells + cell[:, 1]).astype(np.int32),
        ((weights * met[:, :, 2]).sum(1) / weights.sum(1)).astype(np.float32),
        np.where(weights[:, 0] < 0, 1, -1).astype(np.int8),
        abs(normal[:, 2]) > STEEP * np.linalg.norm(normal, axis=1),
    )
