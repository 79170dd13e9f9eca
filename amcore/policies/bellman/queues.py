"""The queues of one kind of part, numbered, so that a table can hold a value for each.

Three facts keep them few, and none of them loses anything:

- Within a kind the oldest parts go first, so a queue is only its length and its parts' ages.
- From the age RIPE on, a part is late in whatever build comes, and each further hour costs the same. Such ages merge.
- Every build takes at least RIPE hours. Parts beyond one plateful cannot be in the next, and will be ripe after it. So
  only the first plateful needs ages.
"""

import math
from collections.abc import Sequence
from itertools import combinations_with_replacement

import numpy as np
from numpy.typing import NDArray

RIPE = 4  # hours; both kinds can wait just so long and still be on time if they are built alone
NEGLIGIBLE = 1e-13  # the chance of so many arrivals in an hour that they are counted as the next fewer

Queue = tuple[tuple[int, ...], int]  # the ages of the first plateful, the oldest first, and the length


class Queues:
    """Up to `cap` parts of a kind of which `plateful` fit on the plate. Any more are never built.

    Where the next decision is still some hours `ahead`, more ages will have merged by then, and so fewer queues differ.
    From RIPE hours ahead on, a queue's number is its length.
    """

    def __init__(self, plateful: int, cap: int) -> None:
        self.plateful, self.cap = plateful, cap
        self._numbers = [self._numbered(RIPE - ahead) for ahead in range(RIPE + 1)]
        self._next = {ahead: self._successors(ahead) for ahead in range(1, RIPE + 2)}
        # For each queue at a decision: its length, its first ages, and its number if the decision is to wait.
        now = self._numbers[0]
        self.lengths = np.array([length for _, length in now])
        self.ages = np.array([ages + (0,) * (plateful - len(ages)) for ages, _ in now])
        self.waited = np.array([self.number(_all_ages(queue), 1) for queue in now])

    def size(self, ahead: int) -> int:
        return len(self._numbers[min(ahead, RIPE)])

    def number(self, ages: Sequence[int], ahead: int) -> int:
        """Of the queue whose parts have these ages, the oldest first."""
        ahead = min(ahead, RIPE)
        first = tuple(min(age, RIPE - ahead) for age in ages[: self.plateful])
        return self._numbers[ahead][first, min(len(ages), self.cap)]

    def expected(self, table: NDArray[np.float64], axis: int, ahead: int, rate: float) -> NDArray[np.float64]:
        """The mean of next hour's `table` over this kind's arrivals, for each queue of this hour."""
        successors, chances = self._next[min(ahead, RIPE + 1)], poisson(rate, self.cap)
        mean = chances[0] * table.take(successors[:, 0], axis)
        for arrivals in range(1, len(chances)):
            mean += chances[arrivals] * table.take(successors[:, arrivals], axis)
        return mean

    def _numbered(self, oldest: int) -> dict[Queue, int]:
        queues = (
            (ages, length)
            for length in range(self.cap + 1)
            for ages in combinations_with_replacement(range(oldest, -1, -1), min(length, self.plateful))
        )
        return {queue: number for number, queue in enumerate(queues)}

    def _successors(self, ahead: int) -> NDArray[np.int64]:
        """[queue, arrivals]: what each queue is an hour later."""
        rows = []
        for queue in self._numbers[min(ahead, RIPE)]:
            older = [age + 1 for age in _all_ages(queue)]
            rows.append([self.number(older + [0] * arrivals, ahead - 1) for arrivals in range(self.cap + 1)])
        return np.array(rows)


def _all_ages(queue: Queue) -> list[int]:
    """Those beyond the first plateful do not matter, and stand as 0."""
    ages, length = queue
    return [*ages, *[0] * (length - len(ages))]


def poisson(mean: float, most: int) -> list[float]:
    """The chances of 0, 1, 2... arrivals. The last takes all that is left, so that they add up to 1."""
    chances = [math.exp(-mean)]
    while len(chances) <= most and 1 - sum(chances) > NEGLIGIBLE:
        chances.append(chances[-1] * mean / len(chances))
    return [*chances[:-1], 1 - sum(chances[:-1])]
