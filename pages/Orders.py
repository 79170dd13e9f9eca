"""Orders: what about my own orders and machine?"""

import streamlit as st

from amcore.files import export, saved
from amcore.ui.orders import panels as orders
from amcore.ui.orders import upload
from amcore.ui.shell import background, display, page, session

with page.layout(
    "Orders", "**What about your own orders and machine?** Whatever you set here is used on the other pages."
):
    with st.container():
        scenario, seed = background.scenario(), session.get("seed")
    with st.container(horizontal=True):
        display.download("Template", export.TEMPLATE, "orders-template.csv")
        display.download("Orders (CSV)", lambda: export.orders_csv(scenario.parts), "orders.csv")
        display.download("Save scenario (JSON)", lambda: saved.dumps(scenario, seed), "scenario.json")
        orders.bring_back()
    table, machine, demand, advice = st.tabs(
        ["Orders", "Machine and costs", "Demand model", "Build now or wait?"], key="orders-tab", on_change="rerun"
    )
    with table:
        label = (
            "CSV, TSV, XLSX, the authors' text layout, or a saved scenario. Only length, width and height are needed."
        )
        upload.uploader("upload", label, orders.use_orders)
        display.heading(f"The {len(scenario.parts):,} orders in use")
        st.caption(
            "Edit a cell, or add a row at the end. An empty cell is estimated; an empty arrival means “here now”."
        )
        orders.editor(scenario)
        orders.remarks(scenario)
    with machine:
        display.heading("Machine")
        orders.controls(page.MACHINE)
        display.heading("Costs")
        orders.controls(page.COSTS)
    with demand:
        orders.demand_panel()
    with advice:
        if advice.open:
            orders.advice_panel(scenario)
