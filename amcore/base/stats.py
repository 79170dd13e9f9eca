"""Confidence intervals, without the weight of scipy."""

import math
from collections.abc import Sequence
from statistics import NormalDist, fmean, stdev

_Z = NormalDist().inv_cdf(0.975)
_FEW = {1: 12.706, 2: 4.303, 3: 3.182, 4: 2.776}


def t_quantile(freedom: int) -> float:
    """The 97.5% point of Student's t, to three decimals (Cornish-Fisher expansion)."""
    terms = (_Z**3 + _Z) / 4, (5 * _Z**5 + 16 * _Z**3 + 3 * _Z) / 96, 2.5558, 1.5895
    return _FEW.get(freedom) or _Z + sum(term / freedom ** (i + 1) for i, term in enumerate(terms))


def mean_and_margin(values: Sequence[float]) -> tuple[float, float]:
    """The mean and half of its 95% confidence interval, which is NaN for a single value."""
    if len(values) < 2:
        return fmean(values), math.nan
    return fmean(values), t_quantile(len(values) - 1) * stdev(values) / math.sqrt(len(values))


def relative_deviation(profits: Sequence[float]) -> list[float]:
    """The RDI of Eq. 39: 1 for the best and 0 for the worst. Where all tie, all are the best."""
    low, high = min(profits), max(profits)
    return [(profit - low) / (high - low) if high - low > 1e-9 else 1.0 for profit in profits]
