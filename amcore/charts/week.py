"""When orders come, over the hours of a week."""

from collections.abc import Sequence

import numpy as np

from amcore.charts.base import Figure
from amcore.charts.colours import BLUE, GREY
from amcore.charts.lines import Line, Style, lines
from amcore.model.demand import Demand
from amcore.model.rhythm import HOURS_PER_WEEK, by_hour_of_week

BIN = 2  # hours


def week(demand: Demand, times: Sequence[float] = ()) -> Figure:
    """The demand's rate, and behind it that of the parts that came at these `times`, from a Monday 00:00."""

    def steps(rates: Sequence[float], width: int) -> list[tuple[float, float]]:
        return [(1 + i * width / 24, round(rate, 3)) for i, rate in enumerate([*rates, rates[-1]])]

    series = []
    if times:
        counts, hours = (each.reshape(-1, BIN).sum(1) for each in by_hour_of_week(times))
        series.append(Line("The history", GREY, steps((counts / np.maximum(hours, 1)).tolist(), BIN)))
    fitted = (demand.rate * np.resize(demand.profile, HOURS_PER_WEEK)).tolist()
    series.append(Line("The model", BLUE, steps(fitted, 1)))
    return lines(series, Style("Day of the week (1 is Monday)", "Parts an hour", steps=True), 240)
