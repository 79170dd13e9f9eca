"""Which build items of a 3MF belong together, judged by their bounding boxes.

CAD programs write each body of a part as an item of its own, and its supports as another.
"""

import numpy as np

from amcore.base.jit import Array

TOUCHING = 0.01  # mm


def overlaps(boxes: Array, box: Array) -> Array:
    """[boxes, xyz]: how far each overlaps this box, or if negative how far they are apart. A box is [low, high]."""
    return np.minimum(boxes[:, 1], box[1]) - np.maximum(boxes[:, 0], box[0])


def touching_groups(boxes: Array, kinds: Array) -> list[tuple[list[int], bool]]:
    """Each with whether it seems to be one part. Items of the same kind are copies, and never joined.

    Bodies that meet at a face, or of which one starts higher up, seem so. Parts that were each drawn at the origin also
    overlap, but stand on the same floor or share their centre.
    """
    groups, left = [], np.ones(len(boxes), bool)
    for first in range(len(boxes)):
        if not left[first]:
            continue
        group, one_part, left[first] = [first], True, False
        for i in group:
            shared = overlaps(boxes, boxes[i])
            touches = left & (shared > -TOUCHING).all(axis=1) & ((shared > TOUCHING).sum(axis=1) >= 2)
            for j in np.flatnonzero(touches & (kinds != kinds[i])).tolist():
                same_floor = abs(boxes[j, 0, 2] - boxes[i, 0, 2]) < TOUCHING
                same_centre = np.allclose(boxes[j].mean(axis=0), boxes[i].mean(axis=0), atol=TOUCHING, rtol=0)
                one_part &= bool(shared[j].min() < TOUCHING or not (same_floor or same_centre))
                group.append(j)
                left[j] = False
        groups.append((sorted(group), one_part))
    return groups


def carried_by(support: Array, boxes: Array) -> int | None:
    """The box that stands over most of this support."""
    shared = overlaps(boxes, support)[:, :2]
    area = np.where((shared > -TOUCHING).all(axis=1), (shared + 2 * TOUCHING).prod(axis=1), 0)
    return int(area.argmax()) if area.any() else None
