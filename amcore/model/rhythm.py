"""Fitting when orders come: a weekly profile and bursts, each only as far as a history supports it.

The profile is flat in blocks of hours. A block more has to raise the log-likelihood by `PENALTY`, which a truly flat
history seldom does. Bursts show as more pairs of orders within one hour than the profile explains.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

HOURS_PER_WEEK = 168
PENALTY = 8.0
LEAST_DAYS, LEAST_WEEKS = 3, 2  # that a history must span for a daily rhythm, and for a weekly one
SURE, LEAST_PAIRS = 4.0, 5  # standard errors, and pairs, by which bursts must stand out from chance
LEAST_BURST, MOST_BURST = 1.1, 10.0
_HAIR = 1e-6  # hours; a sum must not put an order of 08:00 into the hour before

Floats = NDArray[np.float64]


class Rhythm(NamedTuple):
    profile: tuple[float, ...] = (1.0,)  # factors from Monday 00:00, with a mean of 1
    burst: float = 1.0  # the mean number of orders that come together
    busier: float = 1.0  # how much busier the history's own hours were than the mean hour of a week


def _hours_of_week(times: Floats) -> NDArray[np.int64]:
    return np.floor(times + _HAIR).astype(np.int64) % HOURS_PER_WEEK


def by_hour_of_week(times: Sequence[float]) -> tuple[Floats, Floats]:
    """The orders after the first, and the hours observed, in each hour of the week. Hour 0 is a Monday's first."""
    first, last = min(times), max(times)
    later = np.array([time for time in times if time > first])
    counts = np.bincount(_hours_of_week(later), minlength=HOURS_PER_WEEK)

    def hours_until(time: float) -> Floats:
        weeks, rest = divmod(time, HOURS_PER_WEEK)
        return np.asarray(weeks + np.clip(rest - np.arange(HOURS_PER_WEEK), 0, 1))

    return counts.astype(float), hours_until(last) - hours_until(first)


def fit_rhythm(times: Sequence[float]) -> Rhythm:
    """`times` are those of the orders, not all equal, in hours from a Monday 00:00."""
    counts, hours = by_hour_of_week(times)
    # Orders that bear only a date all come at one time of day, which says nothing about the hours or about bursts.
    dated_only = len({round((time + _HAIR) % 24, 4) for time in times}) == 1
    if dated_only:
        counts, hours = (np.repeat(each.reshape(7, 24).mean(1), 24) for each in (counts, hours))
    rates = _rates(counts, hours, PENALTY)
    # Bursts make counts scatter more, so a block then needs more evidence.
    if (burst := _burst(times, rates, 24 if dated_only else 1)) > 1:
        rates = _rates(counts, hours, PENALTY * (2 * burst - 1))
        burst = _burst(times, rates, 24 if dated_only else 1)
    burst = 1.0 if dated_only else burst
    if np.ptp(rates) == 0:
        return Rhythm(burst=burst)
    profile = np.round(rates / rates.mean(), 4)
    return Rhythm(tuple(profile.tolist()), burst, float(profile @ hours / hours.sum()))


def _rates(counts: Floats, hours: Floats, penalty: float) -> Floats:
    """For each hour of the week: flat, or a daily rhythm times a factor for each day, or free blocks."""
    flat = np.full(HOURS_PER_WEEK, counts.sum() / hours.sum())
    if hours.sum() < 24 * LEAST_DAYS:
        return flat
    by_day, observed = counts.reshape(7, 24), hours.reshape(7, 24)
    daily, blocks = _blocks(by_day.sum(0), observed.sum(0), penalty)
    fits = [(flat, 1), (np.tile(daily, 7), blocks)]
    if hours.sum() >= LEAST_WEEKS * HOURS_PER_WEEK - 72:  # the first and the last order may leave out a weekend
        weekly, more = _blocks(by_day.sum(1), observed @ daily, penalty)
        daily, blocks = _blocks(by_day.sum(0), weekly @ observed, penalty)
        fits += [(np.outer(weekly, daily).ravel(), blocks + more - 1), _blocks(counts, hours, penalty)]

    def merit(fit: tuple[Floats, int]) -> float:
        rates, blocks = fit
        return float(counts @ np.log(np.maximum(rates, 1e-300)) - rates @ hours) - penalty * blocks

    return max(fits, key=merit)[0]


def _blocks(counts: Floats, hours: Floats, penalty: float) -> tuple[Floats, int]:
    """The best split into runs of one Poisson rate each, by dynamic programming: each bin's rate, and the runs."""
    orders, observed = (np.concatenate(([0.0], np.cumsum(each))) for each in (counts, hours))
    best, starts = np.zeros(len(counts) + 1), np.zeros(len(counts) + 1, int)
    for end in range(1, len(counts) + 1):
        n, length = orders[end] - orders[:end], np.maximum(observed[end] - observed[:end], 1e-9)
        merits = best[:end] + n * np.log(np.maximum(n, 1e-9) / length) - penalty
        best[end], starts[end] = merits.max(), merits.argmax()
    rates, end, runs = np.zeros(len(counts)), len(counts), 0
    while end:
        start = starts[end]
        rates[start:end] = (orders[end] - orders[start]) / max(observed[end] - observed[start], 1e-9)
        end, runs = start, runs + 1
    return rates, runs


def _burst(times: Sequence[float], rates: Floats, width: int) -> float:
    """From the pairs of orders within the same `width` hours. Bursts of mean b add b − 1 pairs for each order."""
    first = min(times)
    later = np.array([time for time in times if time > first])
    together = np.unique(np.floor((later + _HAIR) / width), return_counts=True)[1]
    pairs = float(together @ (together - 1)) / 2
    by_chance = float(rates[_hours_of_week(later)].sum()) * width / 2
    burst = 1 + (pairs - by_chance) / len(later)
    is_sure = pairs - by_chance > max(SURE * math.sqrt(by_chance), LEAST_PAIRS) and burst >= LEAST_BURST
    return round(min(burst, MOST_BURST), 2) if is_sure else 1.0


def in_words(profile: Sequence[float], burst: float) -> str:
    """A sentence on when the orders come."""
    factors = np.resize(profile, HOURS_PER_WEEK)
    busy = factors > 1
    bursts = f"They come in bursts of {burst:.1f} on average." if burst > 1 else "They come one at a time."
    if not busy.any() or np.ptp(factors) == 0:
        return f"Orders are equally likely at every hour of the week. {bursts}"
    share = factors[busy].sum() / factors.sum()
    return f"{share:.0%} of the orders come in the busiest {busy.sum()} of a week's 168 hours. {bursts}"
