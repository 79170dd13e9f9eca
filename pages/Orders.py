"""Orders: what about my own orders and machine?"""

import streamlit as st

import amcore  # noqa: F401  # first and whole, or visitors who arrive together may meet it half imported
from amcore.base.words import count
from amcore.files import export, saved
from amcore.ui.orders import panels
from amcore.ui.orders.editor import editor
from amcore.ui.shell import background, display, page, session, sidebar
from amcore.ui.uploads import upload

with page.layout(
    "Orders", "**What about your own orders and machine?** Whatever you set here is used on the other pages."
):
    with display.meanwhile("loading"):
        scenario, seed = background.scenario(), session.get("seed")
    with st.container(horizontal=True):
        display.download("Template", export.TEMPLATE, "orders-template.csv")
        display.download(
            "Orders (CSV)", lambda: export.orders_csv(scenario.parts, scenario.shop.rules.calendar), "orders.csv"
        )
        display.download("Save scenario (JSON)", lambda: saved.dumps(scenario, seed), "scenario.json")
        panels.bring_back()
    table, machine, demand = st.tabs(["Orders", "Machine and costs", "Demand model"], key="orders-tab")
    with table:
        label = (
            "STL and 3MF meshes, or a zip of them; a sheet of orders (CSV, XLSX) with at least length, width and "
            "height, or a file column; the authors' text layout; or a saved scenario."
        )
        upload.uploader("upload", label, panels.use_orders)
        display.heading(f"In use: {count(len(scenario.parts), 'order')}")
        start = f" from {scenario.shop.clock(0)}" if scenario.shop.rules.start else ""
        st.caption(
            f"In hours{start}, mm and mm³. Edit a cell, or add rows at the end, which count on from the last number. "
            "An empty cell is estimated; an empty arrival means “here now”."
        )
        editor(scenario)
        panels.remarks(scenario)
    with machine:
        display.heading("Machine")
        panels.settings("machine", sidebar.MACHINE)
        display.heading("Costs")
        panels.settings("costs", sidebar.COSTS)
    with demand:
        panels.demand_panel()
