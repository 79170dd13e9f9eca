"""The build plate, to scale in whatever room it is given."""

from collections.abc import Mapping, Sequence
from typing import Any

from amcore.base.words import count, short
from amcore.charts.base import Figure, Row, colour, expr, marks, padded, tabled, tip
from amcore.charts.colours import BLUE, DARK, GREY, IMAGINED, INK, LATE, RED, Colours
from amcore.charts.templates import alt, template
from amcore.model.part import NEVER
from amcore.model.shop import Machine, Shop
from amcore.model.state import Layout, Placement

HEIGHT = 270
LETTERS_ACROSS = 32  # of the whole plate, at its usual size

Names = Mapping[str, str] | None  # by id: labels in place of the ids, where those would be cut short


@template
def _spec(length: float, width: float) -> Any:
    zoom = f"min(width / {length}, height / {width})"  # pixels to the mm
    left = f"(width - {length} * {zoom}) / 2"
    axes = {
        "x": alt.X("x:Q", axis=None).scale(domain=(0, length), range=[expr(left), expr(f"width - {left}")], nice=False),
        "y": alt.Y("y:Q", axis=None).scale(domain=(0, width), range=[expr(f"{width} * {zoom}"), 0], nice=False),
    }
    box = {**axes, "x2": "x2:Q", "y2": "y2:Q"}
    across, up = f"(datum.x2 - datum.x) * {zoom}", f"(datum.y2 - datum.y) * {zoom}"

    def label(text: str, least_width: str, least_lines: float, dy: str) -> Any:
        return (
            marks("part")
            .transform_filter(f"{across} > {least_width} * em && {up} > {least_lines} * em")
            .mark_text(dx=expr(f"{across} / 2"), dy=expr(f"{dy} - {up} / 2"), limit=expr(across), aria=False)
            .encode(**axes, text=f"{text}:N", color=alt.Color("ink:N", scale=None))
        )

    shadow = {"fill": "#000", "fillOpacity": 0.16, "stroke": "#333", "strokeWidth": 1, "opacity": 1}
    below = {"yOffset": 8, "y2Offset": 8, "strokeWidth": 7}
    layers = alt.layer(
        marks("plate").mark_rect(fill=GREY, fillOpacity=0.15, stroke=GREY).encode(**box),
        marks("part").mark_rect(stroke="#333", strokeWidth=1).encode(**box, color=colour(), tooltip=tip()),
        marks("outline")
        .mark_point(size=expr(f"pow({max(length, width)} * {zoom}, 2)"), **shadow)
        .encode(**axes, shape=alt.Shape("path:N", scale=None), tooltip=tip()),
        label("name", "0.6 * min(length(datum.name), 4)", 1, f"({up} > 2.4 * em ? -0.55 * em : 0)"),
        label("detail", "0.47 * length(datum.detail)", 2.4, "0.6 * em"),
        marks("skyline").mark_rule(strokeWidth=4).encode(**axes, x2="x2:Q", color=colour()),
        marks("progress").mark_rule(**below).encode(**axes, x2="x2:Q", color=colour()),
    )
    corners = {"x": "Left (mm)", "x2": "Right (mm)", "y": "Front (mm)", "y2": "Back (mm)"}
    tabled(
        layers,
        {"part": "part"},
        f"The plate is {length:g} × {width:g} mm.",
        False,
        part="Part",
        **corners,
        tip="Description",
    )
    return padded(layers, bottom=1)


def plate(
    shop: Shop, layout: Layout, colours: Colours, now: float = 0.0, done: float | None = None, names: Names = None
) -> Figure:
    """Parts that were due before `now` are red. A bar under the plate shows the share of the build that is `done`."""
    machine = shop.machine
    rows: list[Row] = [{"kind": "plate", "x": 0.0, "y": 0.0, "x2": machine.length, "y2": machine.width}]
    for spot in layout:
        part, (across, up) = spot.part, spot.size
        about = f"{part.id}: {part.length:.1f} × {part.width:.1f} mm, {part.height:.1f} mm high"
        about += f", due {shop.at(part.due)}" if part.due < NEVER else ""
        detail = f"{part.height:.0f} mm high"
        about += ", turned 90°" if spot.rotated else ""
        name = short(part.id, max(4, int(LETTERS_ACROSS * across / max(machine.length, machine.width))))
        name = names[part.id] if names else name
        look = {"colour": colours.get(part.id, IMAGINED), "ink": DARK, "detail": detail}
        if part.due < now:
            look = {"colour": LATE, "ink": "#fff", "detail": "late"}
        corners = {"x": spot.x, "y": spot.y, "x2": spot.x + across, "y2": spot.y + up}
        rows.append({"kind": "part", **corners, **look, "name": name, "part": part.id, "tip": about})
        if part.outline:
            rows.append({"kind": "outline", "x": spot.x, "y": spot.y, "path": _path(machine, spot), "tip": about})
    if done is not None:
        for share, shade in ((1.0, f"{GREY}55"), (done, BLUE)):
            rows.append({"kind": "progress", "x": 0.0, "x2": share * machine.length, "y": 0.0, "colour": shade})
    return Figure(_spec(machine.length, machine.width), rows, HEIGHT)


def _path(machine: Machine, spot: Placement) -> str:
    """The outline as a symbol's path from the part's corner. A symbol spans -1 to 1, with y running down."""
    half, rings = max(machine.length, machine.width) / 2, spot.rings
    return "".join("M" + "L".join(f"{x / half:.4f},{-y / half:.4f}" for x, y in ring) + "Z" for ring in rings)


def plate_facts(machine: Machine, layout: Layout) -> str:
    share = sum(spot.part.area for spot in layout) / machine.area
    size = f"{machine.length:g} × {machine.width:g} mm".replace(" ", "\u00a0")
    material = f" in {layout[0].part.material}" if layout and layout[0].part.material else ""
    verb = "covers" if len(layout) == 1 else "cover"
    return f"{count(len(layout), 'part')}{material} {verb} {share:.0%} of the {size} plate."


def with_skyline(figure: Figure, skyline: Sequence[tuple[float, float, float]], worked_at: float) -> Figure:
    """The segment over `worked_at` is red."""
    rows = [
        {
            "kind": "skyline",
            "x": left,
            "x2": left + width,
            "y": level,
            "colour": RED if left <= worked_at < left + width else INK,
        }
        for left, width, level in skyline
    ]
    return figure._replace(rows=figure.rows + rows)
