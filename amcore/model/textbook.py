"""The textbook shop's orders: two kinds of part, which arrive on the hour.

On the paper's machine every build then takes whole hours, and so few states remain that Bellman's equation can be
solved: see policies/bellman/. docs/model.md describes the shop.
"""

import math

from amcore.model.part import Part

NAME = "textbook"
HORIZON = 36.0  # of its lessons and its grading suite
SMALL = Part("small", arrival=0, length=100, width=100, height=36, volume=54_000, support=0, due=8, price=330)
LARGE = Part("large", arrival=0, length=200, width=100, height=72, volume=108_000, support=0, due=11, price=600)
KINDS = (SMALL, LARGE)
RATES = ((0.15, 0.0, 0.06), (0.0, 0.0, 0.0))  # parts per hour, in the Small and Large cells of the paper's matrix


def kind(part: Part) -> int | None:
    """Its place in KINDS, or None for any other order, or one that did not arrive on the hour."""
    if part.arrival % 1 or part.material:
        return None
    same = [all(map(math.isclose, _facts(part), _facts(each))) for each in KINDS]
    return same.index(True) if any(same) else None


def _facts(part: Part) -> tuple[float, ...]:
    sides = sorted((part.length, part.width))
    return *sides, part.height, part.volume, part.support, part.due - part.arrival, part.price
