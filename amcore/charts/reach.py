"""The best profit that each run can still reach. It falls at every decision that costs something in hindsight."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from amcore.base.words import amount, short
from amcore.charts.base import Figure, Row, colour, expr, extent, frame, marks, padded, tabled, tip, x, y
from amcore.charts.colours import INK, policy_colour
from amcore.charts.legend import THIN, Entry, legend, legend_layers
from amcore.charts.templates import alt, template
from amcore.reviewing.record import Priced, Review

HEIGHT = 215
MOST_NAMED, NAMED = 3, 0.12  # falls get words if they are among so many, and as deep as this share of the chart
NEAR_THE_EDGE = 0.75  # of its width, from where they stand on the left


@template
def _spec(currency: str, legend_height: float) -> Any:
    axes = {"x": x("Time (h)", tickCount=6, grid=False), "y": y(f"Best possible ({currency})", tickCount=4)}
    look = {**axes, "color": colour(), "tooltip": tip()}
    words = {"color": INK, "align": expr("datum.side > 0 ? 'left' : 'right'"), "dx": expr("datum.side * 1.2 * em")}
    layers = alt.layer(
        frame(**axes),
        marks("step")
        .mark_line(interpolate="step-after", strokeWidth=2.5)
        .encode(**axes, color=colour(), detail="line:N", strokeDash=alt.StrokeDash("dash:N", legend=None)),
        marks("decision")
        .mark_point(filled=True, opacity=1, cursor="pointer", stroke="transparent", strokeWidth=9)
        .encode(**look, size=alt.Size("size:Q", scale=None)),
        marks("shown").mark_point(size=480, stroke=INK, strokeWidth=2, opacity=1).encode(**axes),
        marks("fall").mark_text(**words, fontWeight=600).encode(**axes, text="text:N"),
        *legend_layers(left=4),
    )
    tabled(
        layers,
        {"step": "best possible", "decision": "decision"},
        policy="Policy",
        x="Time (h)",
        level=f"Best possible ({currency})",
        cost="Cost in hindsight",
        tip="Description",
    )
    return padded(layers, left=4.8, right=0.8, top=legend_height + 0.2, bottom=3)


def reach(
    reviews: Sequence[Review], names: Mapping[str, str], shown: Priced | None, opens: Callable[[str, int], str]
) -> Figure:
    """The better run comes first. `opens` says where a click on a policy's decision at an epoch leads."""
    shop, end = reviews[0].run.scenario.shop, max(review.run.end for review in reviews)
    low, high = min(review.profit for review in reviews), reviews[0].optimum
    rows, shades = extent((0, end), (low, high), 0.025, 0.08), [policy_colour(each.run.policy) for each in reviews]
    deepest = sorted((each for review in reviews for each in review.dearest), key=lambda each: -each.hindsight_cost)
    entries = []
    for i, review in enumerate(reviews):
        policy, notable = review.run.policy, {each.epoch for each in review.notable}
        entries.append(Entry(f"{short(names[policy], 34)}: {amount(review.profit)}", shades[i], THIN))
        line = {
            "kind": "step",
            "line": i,
            "colour": shades[i],
            "dash": shades[i] in shades[:i],
            "policy": names[policy],
        }
        falls = [(each.state.time, each.after.profit) for each in review.decisions if each.is_costly]
        rows += [
            line | {"x": at, "y": level, "level": level} for at, level in ((0.0, high), *falls, (end, review.profit))
        ]
        for each in review.steps:
            price = ", ".join(filter(None, (amount(-each.hindsight_cost), each.verdict)))
            look = {"colour": shades[i], "size": 110 if each.epoch in notable else 24 if each.is_costly else 10}
            link = {"tip": f"{names[policy]}, {each.when}: {price}", "opens": opens(policy, each.epoch)}
            rows.append(
                {
                    "kind": "decision",
                    **_place(each),
                    **look,
                    **link,
                    "policy": names[policy],
                    "cost": each.hindsight_cost,
                }
            )
            if any(each is other for other in deepest[:MOST_NAMED]) and each.hindsight_cost > NAMED * (high - low):
                side = -1 if _place(each)["x"] > NEAR_THE_EDGE * end else 1
                rows.append({"kind": "fall", **_place(each), "text": price, "side": side})
    if shown:
        rows.append({"kind": "shown", **_place(shown)})
    key, height = legend(entries)
    return Figure(_spec(shop.currency, height), rows + key, HEIGHT)


def _place(decision: Priced) -> Row:
    """The middle of its fall."""
    middle = (decision.state.time + (decision.until or decision.state.time)) / 2
    return {"x": middle, "y": decision.before.profit - decision.hindsight_cost / 2}
