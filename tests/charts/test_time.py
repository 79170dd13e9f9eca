import pytest

from amcore import Shop, generate, simulate
from amcore.charts.colours import part_colours
from amcore.charts.lanes import machine_lanes
from amcore.charts.profit import Totals
from amcore.charts.strip import strip
from amcore.charts.timeline import timeline


@pytest.mark.parametrize("horizon", [3, 36, 300])
def test_a_build_that_runs_past_the_horizon_is_drawn_whole(horizon):
    run = simulate(generate(Shop(horizon), 10), "deadline")
    last, colours = run.builds[-1], part_colours(run.scenario)
    assert last.end > horizon + 1
    for figure in (
        timeline(run, last.epoch, colours),
        strip(run, last.epoch, Totals.of(run).profit, colours),
        machine_lanes([run], {"deadline": "Deadline heuristic"}),
    ):
        for kind, edge in (("build", "x2"), ("extent", "x")):
            assert max(row[edge] for row in figure.rows if row["kind"] == kind) == pytest.approx(last.end)
