"""Orders: what about my own orders and machine?"""

import streamlit as st

from amcore.files import export, saved
from amcore.ui.orders import panels, upload
from amcore.ui.orders.advice import advice_panel
from amcore.ui.orders.editor import editor
from amcore.ui.shell import background, display, page, session, sidebar

with page.layout(
    "Orders", "**What about your own orders and machine?** Whatever you set here is used on the other pages."
):
    with display.meanwhile("loading"):
        scenario, seed = background.scenario(), session.get("seed")
    with st.container(horizontal=True):
        display.download("Template", export.TEMPLATE, "orders-template.csv")
        display.download("Orders (CSV)", lambda: export.orders_csv(scenario.parts), "orders.csv")
        display.download("Save scenario (JSON)", lambda: saved.dumps(scenario, seed), "scenario.json")
        panels.bring_back()
    table, machine, demand, advice = st.tabs(
        ["Orders", "Machine and costs", "Demand model", "Build now or wait?"], key="orders-tab", on_change="rerun"
    )
    with table:
        label = (
            "CSV, TSV, XLSX, the authors' text layout, or a saved scenario. Only length, width and height are needed."
        )
        upload.uploader("upload", label, panels.use_orders)
        display.heading(f"The {len(scenario.parts):,} orders in use")
        st.caption(
            "Edit a cell, or add a row at the end. An empty cell is estimated; an empty arrival means “here now”."
        )
        editor(scenario)
        panels.remarks(scenario)
    with machine:
        display.heading("Machine")
        panels.controls(sidebar.MACHINE)
        display.heading("Costs")
        panels.controls(sidebar.COSTS)
    with demand:
        panels.demand_panel()
    with advice:
        if advice.open:
            advice_panel(scenario)
