"""Profit over time."""

from collections.abc import Iterable, Sequence
from itertools import accumulate

from amcore.charts.base import BLUE, GREEN, ORANGE, RED, Figure, policy_colour
from amcore.charts.lines import Line, Style, lines
from amcore.model.ledger import Run


def _running(run: Run, amounts: Iterable[float]) -> list[tuple[float, float]]:
    """Only the epochs at which the total changes, and the last."""
    totals, slot = list(accumulate(amounts)), run.scenario.shop.slot
    changes = [(k * slot, total) for k, total in enumerate(totals) if k == 0 or total != totals[k - 1]]
    return [*changes, (len(totals) * slot, totals[-1])] if totals else [(0.0, 0.0)]


def accounts(run: Run, epoch: int) -> Figure:
    """Revenue, production cost, fines and profit, up to and including this epoch."""
    shop, epochs = run.scenario.shop, run.epochs[: epoch + 1]
    series = [
        Line("Revenue", GREEN, _running(run, (e.build.revenue if e.build else 0.0 for e in epochs)), dashed=True),
        Line("Production", ORANGE, _running(run, (-e.build.cost if e.build else 0.0 for e in epochs)), dashed=True),
        Line("Fines", RED, _running(run, (-e.fines for e in epochs)), dashed=True),
        Line("Profit", BLUE, _running(run, (e.profit for e in epochs))),
    ]
    return lines(series, Style("Time (h)", f"So far ({shop.costs.currency})", steps=True), span=(0, shop.horizon))


def profit_curves(runs: Sequence[Run]) -> Figure:
    """A policy that appears twice, with other parameters, is dashed the second time."""
    shop, shades = runs[0].scenario.shop, [policy_colour(run.policy) for run in runs]
    series = [
        Line(run.policy, shade, _running(run, (e.profit for e in run.epochs)), dashed=shade in shades[:i])
        for i, (run, shade) in enumerate(zip(runs, shades))
    ]
    return lines(series, Style("Time (h)", f"Profit so far ({shop.costs.currency})", steps=True), 340)
