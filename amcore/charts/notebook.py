"""A run or its review for a notebook: tables, and Altair charts that carry their own data."""

from typing import Any

import altair as alt
import pandas as pd

from amcore.charts.clock import NIGHT
from amcore.charts.colours import GREY, LATE, PART_COLOURS
from amcore.charts.reach import reach
from amcore.charts.standalone import standalone
from amcore.files.export import totals
from amcore.model.ledger import Run, build_fines
from amcore.reviewing.record import Review

MOST_SHOWN = 24  # plates


def summary(run: Run) -> pd.DataFrame:
    row = totals(run) | {"builds": len(run.builds), "unbuilt": len(run.unbuilt)}
    return pd.DataFrame([row], pd.Index([run.policy], name="policy"))


def builds_frame(run: Run) -> pd.DataFrame:
    shop, names = run.scenario.shop, ["epoch", "start", "end", "done", "material", "revenue", "cost"]
    rows = [
        [*(getattr(build, name) for name in names), build_fines(shop, build), [part.id for part in build.parts]]
        for build in run.builds
    ]
    return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="build"), [*names, "fines", "parts"])


def _chart(rows: list[dict[str, Any]]) -> Any:
    return alt.Chart(alt.InlineData(values=rows))  # which Altair does not limit to 5,000 rows


def _by_build() -> Any:
    return alt.Color("build:N", legend=None, scale=alt.Scale(range=PART_COLOURS))


def timeline(run: Run) -> Any:
    """Each part from its arrival, through its build, to its due date. Lateness is red."""
    build_of = {part.id: (number, build) for number, build in enumerate(run.builds, 1) for part in build.parts}
    right, rows = max([run.end, *(build.done for build in run.builds)]), []
    for part in run.scenario.arriving:
        number, build = build_of.get(part.id, (None, None))
        start, end, done = (build.start, build.end, build.done) if build else (run.end,) * 3
        times = {"arrival": part.arrival, "start": start, "end": end, "due": part.due, "done": min(done, run.end)}
        rows.append({"part": part.id, "build": number, **times})
    closed = [{"start": start, "end": end} for start, end in run.scenario.shop.rules.closed_between(0, right)]
    tips = [
        "part:N",
        "build:N",
        *(alt.Tooltip(f"{name}:Q", format=".1f") for name in ("arrival", "start", "end", "due")),
    ]
    parts = _chart(rows).encode(y=alt.Y("part:N", sort=None, title=None), tooltip=tips)

    def hours(name: str) -> Any:
        return alt.X(f"{name}:Q", title="Time (h)", scale=alt.Scale(domain=(0, right), nice=False))

    return alt.layer(
        _chart(closed).mark_rect(color=NIGHT, opacity=0.15).encode(x=hours("start"), x2="end:Q"),
        parts.mark_rule(color=GREY).encode(x=hours("arrival"), x2="start:Q"),
        parts.mark_bar(height=9).encode(x=hours("start"), x2="end:Q", color=_by_build()),
        parts.transform_filter("datum.due < datum.done")
        .mark_rule(color=LATE, strokeWidth=3)
        .encode(x=hours("due"), x2="done:Q"),
        parts.mark_point(shape="diamond", filled=True, color="#555", clip=True).encode(x=hours("due")),
    ).properties(width=620, height=alt.Step(15), title="Waiting (line), building (bar), due (◆) and late (red)")


def plates(run: Run, most: int | None = None) -> Any:
    machine, rows = run.scenario.shop.machine, []
    for number, build in enumerate(run.builds[:most], 1):
        for spot in build.layout:
            corners = {"x": spot.x, "y": spot.y, "x2": spot.x + spot.size[0], "y2": spot.y + spot.size[1]}
            title = f"{number}: {run.scenario.shop.when(build.start)}"
            rows.append({"build": number, "plate": title, "part": spot.part.id, **corners})
    zoom = 130 / max(machine.length, machine.width)
    axes = {
        axis: channel(f"{axis}:Q", axis=None, scale=alt.Scale(domain=(0, size), nice=False))
        for axis, channel, size in (("x", alt.X, machine.length), ("y", alt.Y, machine.width))
    }
    chart = (
        _chart(rows).mark_rect(stroke="#333").encode(**axes, x2="x2:Q", y2="y2:Q", color=_by_build(), tooltip="part:N")
    )
    order = alt.Facet("plate:N", title=None, sort=alt.EncodingSortField("build"))
    return chart.properties(width=machine.length * zoom, height=machine.width * zoom).facet(order, columns=5)


def show(run: Run, **facts: Any) -> None:
    """The `facts` join its summary."""
    from IPython.display import display

    display(summary(run).assign(**facts).round(2), timeline(run), *([plates(run, MOST_SHOWN)] if run.builds else []))


def decisions_frame(review: Review) -> pd.DataFrame:
    names = ["epoch", "hindsight_cost", "expected_cost", "expected_margin", "verdict"]
    rows = [
        [
            *(getattr(each, name) for name in names),
            *([spot.part.id for spot in one] for one in (each.taken, each.better)),
        ]
        for each in review.decisions
    ]
    return pd.DataFrame(rows, columns=[*names, "chosen", "better"]).set_index("epoch")


def show_review(review: Review) -> None:
    """Its totals, the graph of Compare, and the decisions that were not fine."""
    from IPython.display import display

    policy, decisions = review.run.policy, decisions_frame(review)
    row = {name: getattr(review, name) for name in ("profit", "optimum", "proven", "mistakes")}
    graph = standalone(reach([review], {policy: policy}, None, lambda _policy, _epoch: ""))
    display(
        pd.DataFrame([row], pd.Index([policy], name="policy")).round(2),
        alt.LayerChart.from_dict(graph, validate=False),
        decisions[decisions["verdict"] != "fine"].round(2),
    )
