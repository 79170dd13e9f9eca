"""Plates, queues and schedules, as the pages without a player show them."""

from collections.abc import Sequence

import streamlit as st

from amcore.charts.base import Colours
from amcore.charts.plate import PLATE_KEY, plate, plate_facts
from amcore.files import export
from amcore.model.part import Part
from amcore.model.shop import Shop
from amcore.model.state import Build, Layout
from amcore.ui.shell import display


def plate_panel(shop: Shop, layout: Layout, colours: Colours, caption: str = "", now: float = 0.0) -> None:
    """`caption` is Markdown."""
    display.draw(plate(shop.machine, layout, colours, now), "plate", "The build plate seen from above")
    st.caption(f"{caption} {plate_facts(shop.machine, layout)} {PLATE_KEY}" if layout else caption)


def queue_table(parts: Sequence[Part], now: float) -> None:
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
