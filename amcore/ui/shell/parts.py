"""Panels that several pages show."""

from collections.abc import Sequence

import streamlit as st

from amcore.charts.base import Colours
from amcore.charts.plate import plate
from amcore.files import export
from amcore.model.ledger import Run
from amcore.model.part import Part
from amcore.model.shop import Shop
from amcore.model.state import Build, Layout
from amcore.policies.base import count
from amcore.ui.shell import display

TIMELINE_KEY = "● arrival, thin line waiting, bar building, ◆ due date, :red[red] late."


def plate_panel(shop: Shop, layout: Layout, colours: Colours, caption: str = "", key: str = "plate") -> None:
    """`caption` is Markdown."""
    display.draw(plate(shop.machine, layout, colours), key, "The build plate seen from above")
    if layout:
        share, height = sum(s.part.area for s in layout) / shop.machine.area, max(s.part.height for s in layout)
        caption += f" {count(len(layout), 'part')}, {share:.0%} of the area, {height:.0f} mm high."
        caption += " ↻\u00a0turned, ↕\u00a0height."
    st.caption(caption)


def queue_table(parts: Sequence[Part], now: float) -> None:
    if not parts:
        st.caption("No order is waiting.")
        return
    rows = [
        {
            "Part": part.id,
            "Size (mm)": f"{part.length:.0f} × {part.width:.0f} × {part.height:.0f}",
            "Waited (h)": now - part.arrival,
            "Due in (h)": part.due - now,
            "Price": part.price,
        }
        for part in parts
    ]
    display.table(rows, {"Waited (h)": "%.1f", "Due in (h)": "%.1f", "Price": "%,.0f"}, min(38 + 35 * len(rows), 283))


def schedule_downloads(builds: Sequence[Build]) -> None:
    with st.container(horizontal=True):
        display.download("Schedule (CSV)", lambda: export.schedule_csv(builds), "schedule.csv")
        display.download("Positions (CSV)", lambda: export.positions_csv(builds), "positions.csv")


def decision_epochs(run: Run) -> list[int]:
    return [epoch.state.epoch for epoch in run.epochs if epoch.state.has_choice]
