"""Filling one plate from a queue in order of priority."""

from amcore.base.jit import EPS, Array, Record, inner, kernel
from amcore.model.formulas import one_material
from amcore.nesting.skyline import DENSE, MANY, Packer, fits

EXTRA_TRIES = 6


def by_density(parts: Array) -> Array:
    """HeuSelect's order."""
    return (-parts["density"]).argsort(kind="stable")


@inner
def gather(shop: Record, parts: Array, order: Array) -> int:
    """Move the parts in the first one's material to the front, and count them. Two platefuls are enough."""
    count, area = 0, 0.0
    for at in range(len(order)):
        part = order[at]
        if parts[part].material == parts[order[0]].material:
            for i in range(at, count, -1):
                order[i] = order[i - 1]
            order[count], count, area = part, count + 1, area + parts[part].area
        if count <= at and area > 2 * shop.room:
            break
    return count


@inner
def _prefix_by_area(shop: Record, parts: Array, queue: Array, packer: Packer) -> int:
    count, area = 0, 0.0
    while count < len(queue):
        area += parts[queue[count]].area
        if area > shop.room * (DENSE if packer.rough[0] and count >= MANY else 1 + EPS):
            break
        count += 1
    return count


@kernel
def heu_select(shop: Record, parts: Array, queue: Array, packer: Packer) -> int:
    """HeuSelect (Algorithm B.1, α = 1): how many parts to take from the front of the sorted queue."""
    length = len(queue)
    if not one_material(parts, queue):
        for at in range(length):  # the last call has gathered a material
            insert_by_density(parts, queue, at, queue[at])
        length = gather(shop, parts, queue)
    count = _prefix_by_area(shop, parts, queue[:length], packer)
    while count > 1 and not fits(shop, parts, queue[:count], packer):
        count -= 1
    return count


@inner
def insert_by_density(parts: Array, queue: Array, count: int, part: int) -> int:
    """Add a part to a queue that is kept in HeuSelect's order, and return the new length."""
    i = count
    while i > 0 and parts[queue[i - 1]].density < parts[part].density:
        queue[i] = queue[i - 1]
        i -= 1
    queue[i] = part
    return count + 1


@kernel
def fill(shop: Record, parts: Array, order: Array, packer: Packer) -> int:
    """Move a packable batch to the front of `order` and return its size.

    It takes the longest run in the first part's material that packs, then tries a few of the later parts.
    """
    order = order[: gather(shop, parts, order)]
    count = _prefix_by_area(shop, parts, order, packer)
    while count > 1 and not fits(shop, parts, order[:count], packer):
        count -= 1 + count // 32
    room, tries = shop.room, 0
    for i in order[:count]:
        room -= parts[i].area
    for later in range(count + 1, len(order)):
        if tries < EXTRA_TRIES and parts[order[later]].area <= room:
            order[count], order[later] = order[later], order[count]
            if fits(shop, parts, order[: count + 1], packer):
                room -= parts[order[count]].area
                count += 1
            else:
                order[count], order[later] = order[later], order[count]
                tries += 1
    return count


@inner
def sort_by(keys: Array, order: Array) -> None:
    """Sort `order` by `keys[order]`, ascending, in place. Shell's method, as numba's own sort allocates."""
    step = 1
    while step < len(order) // 9:
        step = 3 * step + 1
    while step:
        for i in range(step, len(order)):
            item, j = order[i], i
            while j >= step and keys[order[j - step]] > keys[item]:
                order[j] = order[j - step]
                j -= step
            order[j] = item
        step //= 3


@inner
def copy_into(target: Array, source: Array) -> int:
    """Slice assignment without numba's temporary array. Returns the length."""
    for i in range(len(source)):
        target[i] = source[i]
    return len(source)


@inner
def remove(queue: Array, count: int, batch: Array, marks: Array) -> int:
    """Take a batch out of a queue, keep the order of the rest, and return the new length. `marks` is by part."""
    for i in queue[:count]:
        marks[i] = 0
    for i in batch:
        marks[i] = 1
    kept = 0
    for i in range(count):
        if not marks[queue[i]]:
            queue[kept] = queue[i]
            kept += 1
    return kept
