"""The textbook shop by plain recursion, over every subset and with true due dates. It shares no code with amcore."""

from functools import cache
from itertools import combinations, product
from math import exp, factorial

# room on the plate, hours of scanning, hours of recoating, mm³, hours allowed, price
SMALL, LARGE = (1, 1, 2, 54_000, 8, 330), (2, 2, 4, 108_000, 11, 600)


def expectimax(horizon, rates, most, fine=30, operator=300, hourly=11.6, powder=0.001):
    """A function from (hour, queue, batch) to the expected profit from that hour on. A part is (kind, due).

    `rates(hour)` are the two kinds' mean arrivals at that hour. No future has more than `most` orders.
    """

    def late(parts, hour):
        return fine * sum(due <= hour for _, due in parts)

    @cache
    def next_hour(hour, queue, free_at, room):
        """From the end of `hour` on."""
        if hour + 1 == horizon:
            return 0.0
        total = weight = 0.0
        for counts in product(range(room + 1), repeat=2):
            if sum(counts) <= room:
                chance = 1.0
                for rate, n in zip(rates(hour + 1), counts):
                    chance *= exp(-rate) * rate**n / factorial(n)
                new = [(kind, hour + 1 + kind[4]) for kind, n in zip((SMALL, LARGE), counts) for _ in range(n)]
                total += chance * state(hour + 1, tuple(sorted([*queue, *new])), free_at, room - sum(counts))
                weight += chance
        return total / weight

    def state(hour, queue, free_at, room):
        if hour < free_at:
            return next_hour(hour, queue, free_at, room) - late(queue, hour)
        batches = {batch for size in range(5) for batch in combinations(queue, size)}
        return max(decision(hour, queue, batch, room) for batch in batches if sum(k[0] for k, _ in batch) <= 4)

    def decision(hour, queue, batch, room=most):
        rest, profit, free_at = list(queue), 0.0, 0
        if batch:
            printing = sum(kind[1] for kind, _ in batch) + max(kind[2] for kind, _ in batch)
            profit, free_at = -operator - hourly * printing, hour + 1 + printing
            for kind, due in batch:
                rest.remove((kind, due))
                profit += kind[5] - powder * kind[3] - fine * max(0, min(free_at, horizon) - max(due, hour))
        return profit - late(rest, hour) + next_hour(hour, tuple(sorted(rest)), free_at, room)

    return decision
