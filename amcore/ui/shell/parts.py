"""Plates, queues and schedules, as the pages without a player show them."""

import streamlit as st

from amcore.charts.colours import Colours
from amcore.charts.plate import Names, plate, plate_facts
from amcore.files import export
from amcore.model.ledger import Run
from amcore.model.shop import Shop
from amcore.model.state import Layout
from amcore.ui.shell import display


def plate_panel(shop: Shop, layout: Layout, colours: Colours, caption: str = "", names: Names = None) -> None:
    """`caption` is Markdown."""
    display.draw(
        plate(shop, layout, colours, names=names),
        "plate",
        "Build plate. Each part of the batch is a rectangle, seen from above.",
    )
    st.caption(f"{caption} {display.plain(plate_facts(shop.machine, layout))}" if layout else caption)


def schedule_downloads(run: Run) -> None:
    with st.container(horizontal=True):
        display.download("Schedule (CSV)", lambda: export.schedule_csv(run), "schedule.csv")
        display.download("Positions (CSV)", lambda: export.positions_csv(run), "positions.csv")
