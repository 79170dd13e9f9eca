"""A mesh's shadow as a few rings of points."""

from typing import Any

import numpy as np
import shapely

from amcore.base.jit import Array
from amcore.files.meshes.rays import Hits
from amcore.model.part import OUTLINE_STEPS

MOST_POINTS = 120
COARSEST = 24  # rays along a side that still show a shape
MOST_RUNS = 3000
SPANS = 0.85  # of the hull, which a shadow must reach to be believed
CONVEX = 0.97  # a shadow that covers this share of its hull is drawn as the hull, which has no steps


def outline(hits: Hits, hull: Array) -> str:
    """In the form of `Part.outline`. `hull` holds the corners of the convex hull, as shares of the sides."""
    convex = shapely.Polygon(hull * OUTLINE_STEPS)
    shadow = _shadow(hits)
    # Rays miss thin upright walls, and so may show only scraps.
    whole_shadow = shadow is not None and shadow.convex_hull.area > SPANS * convex.area
    if (
        whole_shadow
        and shadow.area < CONVEX * convex.area
        and (text := _rings(shadow, 1.2 * OUTLINE_STEPS / hits.cells, 4))
    ):
        return text
    whole = shapely.box(0, 0, OUTLINE_STEPS, OUTLINE_STEPS)
    return _rings(convex, 2.0, 8) or _rings(whole, 1.0, 1)


def _shadow(hits: Hits) -> Any:
    covered = np.zeros(hits.cells**2, np.int8)
    covered[hits.ray] = 1
    steps = np.diff(covered.reshape(hits.cells, -1), prepend=0, append=0)
    (x, start), (_, end) = np.nonzero(steps == 1), np.nonzero(steps == -1)
    if hits.cells < COARSEST or not 0 < len(x) <= MOST_RUNS:
        return None
    return shapely.transform(
        shapely.union_all(shapely.box(x, start, x + 1, end)), lambda xy: xy * OUTLINE_STEPS / hits.cells
    )


def _rings(shape: Any, tolerance: float, tries: int) -> str:
    """Simplified ever more, and without specks, until it has few enough points. Empty if it never has."""
    for _ in range(tries):
        pieces = shapely.get_parts(shapely.orient_polygons(shapely.simplify(shape, tolerance)))
        rings = [ring for ring in shapely.get_rings(pieces) if shapely.Polygon(ring).area > 4 * tolerance**2]
        points = [np.rint(shapely.get_coordinates(ring)[:-1]).clip(0, OUTLINE_STEPS).astype(int) for ring in rings]
        if sum(map(len, points)) <= MOST_POINTS:
            return ";".join(" ".join(f"{x},{y}" for x, y in ring.tolist()) for ring in points)
        tolerance *= 1.6
    return ""
