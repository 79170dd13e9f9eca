"""Profit over time."""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from amcore.charts.base import Figure
from amcore.charts.colours import BLUE, GREEN, LATE, ORANGE, RED, SKY, policy_colour
from amcore.charts.lines import Line, Style, lines
from amcore.model.ledger import Run

MOST_STEPS = 73  # of a line that is redrawn at every epoch
MOST_NOTES = 45  # that fit side by side along a line
ACCOUNTS = (("Revenue", SKY, 1), ("Production", ORANGE, -1), ("Fines", LATE, -1), ("Profit", GREEN, 1))


class Totals(NamedTuple):
    """After each epoch."""

    revenue: list[float]
    production: list[float]
    fines: list[float]
    profit: list[float]

    @classmethod
    def of(cls, run: Run) -> "Totals":
        return cls(
            list(accumulate(epoch.build.revenue if epoch.build else 0.0 for epoch in run.epochs)),
            list(accumulate(epoch.build.cost if epoch.build else 0.0 for epoch in run.epochs)),
            list(accumulate(epoch.fines for epoch in run.epochs)),
            list(accumulate(epoch.profit for epoch in run.epochs)),
        )


def so_far(totals: Sequence[float], epoch: int) -> float:
    """The total as this epoch begins. Its own decision belongs to what is still to come."""
    return totals[min(epoch, len(totals)) - 1] if epoch else 0.0


def _steps(totals: Sequence[float], slot: float, stride: int = 1, sign: int = 1) -> list[tuple[float, float]]:
    """Only the epochs at which the total changes, and the last."""
    if not totals:
        return [(0.0, 0.0)]
    changes = (k for k in range(0, len(totals), stride) if k == 0 or totals[k] != totals[k - stride])
    return [*((k * slot, round(sign * totals[k], 2)) for k in changes), (len(totals) * slot, sign * totals[-1])]


def accounts(run: Run, totals: Totals, epoch: int) -> Figure:
    """Revenue, production cost, fines and profit, as this epoch begins."""
    shop = run.scenario.shop
    stride = 1 + max(shop.epochs, len(run.epochs)) // MOST_STEPS
    series = [
        Line(name, shade, _steps(total[:epoch], shop.slot, stride, sign), dashed=name != "Profit")
        for (name, shade, sign), total in zip(ACCOUNTS, totals)
    ]
    return lines(series, Style("Time (h)", f"So far ({shop.currency})", steps=True, legend=False), span=(0, run.end))


def profit_curves(runs: Sequence[Run], names: Mapping[str, str], height: int, legend: bool = False) -> Figure:
    """A policy that appears twice, with other parameters, is dashed the second time."""
    shop, shades = runs[0].scenario.shop, [policy_colour(run.policy) for run in runs]
    series = [
        Line(names[run.policy], shade, _steps(Totals.of(run).profit, shop.slot), dashed=shade in shades[:i])
        for i, (run, shade) in enumerate(zip(runs, shades))
    ]
    return lines(series, Style("Time (h)", f"Profit so far ({shop.currency})", steps=True, legend=legend), height)


def with_queues(runs: Sequence[Run], names: Mapping[str, str]) -> Figure:
    """Profit over time, with the length of the queue wherever that changes, as in the paper's Figure 10."""
    shop, series = runs[0].scenario.shop, list[Line]()
    profits = [Totals.of(run).profit for run in runs]
    for run, shade, profit, other in zip(runs, (BLUE, RED), profits, reversed(profits)):
        notes = list[tuple[float, float, str, bool]]()
        for k, epoch in enumerate(run.epochs):
            if epoch.state.queue and (not k or epoch.state.queue != run.epochs[k - 1].state.queue):
                if notes and epoch.state.time - notes[-1][0] < run.end / MOST_NOTES:
                    notes.pop()  # side by side, the two would read as one number
                lead = round(
                    so_far(profit, k) - so_far(other, k)
                )  # a count stands on the side away from the other line
                above = lead > 0 if lead else not series
                notes.append((epoch.state.time, so_far(profit, k), str(len(epoch.state.queue)), above))
        series.append(Line(names[run.policy], shade, _steps(profit, shop.slot), dashed=bool(series), notes=notes))
    return lines(series, Style("Time (h)", f"Profit so far ({shop.currency})", steps=True), 320)
