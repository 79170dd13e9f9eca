"""Plates, queues and schedules, as the pages without a player show them."""

import streamlit as st

from amcore.charts.colours import MATERIALS, Colours, material_colours
from amcore.charts.plate import PLATE_KEY, plate, plate_facts
from amcore.files import export
from amcore.model.ledger import Run
from amcore.model.scenario import Scenario
from amcore.model.shop import Shop
from amcore.model.state import Layout
from amcore.ui.shell import display


def plate_panel(shop: Shop, layout: Layout, colours: Colours, caption: str = "", now: float = 0.0) -> None:
    """`caption` is Markdown."""
    display.draw(
        plate(shop, layout, colours, now),
        "plate",
        "Build plate. Each part of the batch is a rectangle, seen from above.",
    )
    st.caption(f"{caption} {display.plain(plate_facts(shop.machine, layout))} {PLATE_KEY}" if layout else caption)


def rules_key(scenario: Scenario) -> str:
    """What a timeline adds for shifts and materials, as Markdown."""
    shades = list(material_colours(scenario.parts).items())[: len(MATERIALS)]
    materials = ", ".join(f':color[■]{{foreground="{shade}"}} {display.plain(name)}' for name, shade in shades)
    closed = "Blue-grey: nobody is there." if scenario.shop.rules.spans else ""
    return f"{closed} The machine's material: {materials}." if materials else closed


def schedule_downloads(run: Run) -> None:
    with st.container(horizontal=True):
        display.download("Schedule (CSV)", lambda: export.schedule_csv(run), "schedule.csv")
        display.download("Positions (CSV)", lambda: export.positions_csv(run), "positions.csv")
