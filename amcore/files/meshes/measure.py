"""A mesh's footprint, height, volume and support."""

import math
from dataclasses import replace

import numpy as np
import shapely

from amcore.base.jit import Array
from amcore.base.limits import InputError
from amcore.files.meshes.outline import outline
from amcore.files.meshes.rays import BLOCK, Hits, blocks, cast
from amcore.files.meshes.solid import Solid

SUPPORT_DENSITY = 0.25  # the solid share of the space under an overhang
WORTH_TURNING = 0.999  # of the footprint as drawn
TANGLED = 0.02  # past this share of overlap or of faces turned the wrong way, the sum over faces is not the volume
GRID = 2**20  # corners in the same cell of so fine a grid are one
FARTHEST = 1e12


def measure(
    name: str, triangles: Array, body: int | None = None, solid_support: int = 0, lattice: float = 0.0
) -> Solid:
    """It moves and turns the triangles in place, since a copy would double the memory.

    If only the first `body` triangles are the part, the next `solid_support` enclose its support, and the rest only add
    to its size. `lattice` is further volume.
    """
    if not len(triangles):
        raise InputError(f"{name} is empty: it holds no triangles")
    if not (triangles.min() > -FARTHEST and triangles.max() < FARTHEST):
        raise InputError("The mesh is damaged: a corner is not a number, or lies impossibly far away")
    low, high = (np.array([pick(triangles[:, :, axis]) for axis in range(3)], float) for pick in (np.min, np.max))
    hulls = [shapely.convex_hull(shapely.linestrings(each[:, :, :2].reshape(-1, 2))) for each in blocks(triangles)]
    hull = shapely.convex_hull(shapely.geometrycollections(hulls))
    if hull.area <= 1e-9 * hull.length**2 or high[2] - low[2] <= 1e-9 * hull.length:
        raise InputError(f"{name} is flat: it has no volume")
    body = len(triangles) if body is None else body
    closed = _is_closed(triangles[:body], low, (high - low).max())

    angle = _angle(hull)
    turn = np.array([[math.cos(angle), -math.sin(angle), 0], [math.sin(angle), math.cos(angle), 0], [0, 0, 1]])
    corners = shapely.get_coordinates(hull) @ turn[:2, :2]
    origin, size = np.append(corners.min(0), low[2]), np.append(np.ptp(corners, axis=0), high[2] - low[2])
    enclosed = [
        _enclosed(some, (low + high) / 2) for some in (triangles[:body], triangles[body : body + solid_support])
    ]
    for first, block in zip(range(0, len(triangles), BLOCK), blocks(triangles)):
        triangles[first : first + BLOCK] = (block.reshape(-1, 3) @ turn - origin).reshape(-1, 3, 3)

    hits = cast(triangles[:body], size)
    inside, overhung, tangled = _along_rays(hits, closed)
    cell = size[0] * size[1] / hits.cells**2
    volume = min(lattice + (inside * cell if tangled else enclosed[0]), size.prod())
    if volume <= 1e-9 * size.prod():
        raise InputError(f"{name} encloses no volume: it is only a surface")
    drawn = outline(hits, (corners - origin[:2]) / size[:2])
    length, width, height = size.tolist()
    support, guessed = enclosed[1] or overhung * cell * SUPPORT_DENSITY, tangled or not closed
    solid = Solid(name, length, width, height, volume, support, drawn, guessed, len(triangles))
    return replace(solid, turn=round(-math.degrees(angle), 1) + 0.0, has_support=bool(enclosed[1]))


def _enclosed(triangles: Array, centre: Array) -> float:
    """The sum over the faces."""
    moved = (block - centre for block in blocks(triangles))
    return abs(sum(float(np.einsum("ij,ij", each[:, 0], np.cross(each[:, 1], each[:, 2]))) for each in moved)) / 6


def _angle(hull: shapely.Geometry) -> float:
    """The least turn about the vertical, clockwise in radians, that gives the smallest rectangle."""
    smallest, angle = shapely.oriented_envelope(hull), 0.0
    if 0 < smallest.area < WORTH_TURNING * shapely.envelope(hull).area:
        dx, dy = np.diff(shapely.get_coordinates(smallest)[:2], axis=0)[0]
        angle = (math.atan2(dy, dx) + math.pi / 4) % (math.pi / 2) - math.pi / 4
    return angle


def _is_closed(triangles: Array, low: Array, extent: float) -> bool:
    """Whether each edge is run as often one way as the other. Hashes of the edges then cancel, with nothing stored."""

    def mixed(keys: Array) -> Array:
        for factor in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
            keys = (keys ^ (keys >> np.uint64(31))) * np.uint64(factor)
        return keys

    total = 0
    for block in blocks(triangles):
        cell = ((block - low) * (GRID / extent) + 0.382).astype(np.uint64)
        start = mixed(cell[..., 0] << np.uint64(42) | cell[..., 1] << np.uint64(21) | cell[..., 2])
        end = np.roll(start, 1, axis=1)
        total += int((mixed(start + mixed(end)) - mixed(end + mixed(start))).sum())
    return total % 2**64 == 0


def _along_rays(hits: Hits, closed: bool) -> tuple[float, float, bool]:
    """The rays' length inside the part, their length under its overhangs, and whether the mesh is tangled."""
    whole = np.bincount(hits.ray)[hits.ray] % 2 == 0  # the others left through a hole
    ray, z, entering, steep = (column[whole] for column in hits[1:])
    if not len(ray):
        return 0.0, 0.0, False
    firsts = np.flatnonzero(np.diff(ray, prepend=-1))
    below = np.diff(z, prepend=np.float32(0))  # the stretch up to each hit
    below[firsts] = z[firsts]
    balance = np.add.reduceat(entering, firsts, dtype=np.int32)
    mixed_up = not closed and np.count_nonzero(balance) > TANGLED * len(firsts)
    if mixed_up:  # the faces' directions mean nothing, so each is taken to lead in or out
        depth = np.arange(len(ray), dtype=np.int32) % 2
    else:
        depth = np.cumsum(entering, dtype=np.int32) - entering
        depth -= np.repeat(depth[firsts], np.diff(firsts, append=len(ray)))
    inside = float(below[depth != 0].sum(dtype=float))
    summed = abs(float((below * depth).sum(dtype=float)))
    overhung = float(below[(depth == 0) & steep].sum(dtype=float))
    return inside, overhung, bool(mixed_up or abs(summed - inside) > TANGLED * inside)
