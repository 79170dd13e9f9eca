"""Orders: what about my own orders and machine?"""

import streamlit as st

from amcore.files import export, saved
from amcore.ui import frame, orders, session, show, upload, work

with frame.page(
    "Orders", "**What about your own orders and machine?** Whatever you set here is used on the other pages."
):
    with st.container():
        scenario, seed = work.scenario(), session.get("seed")
    with st.container(horizontal=True):
        show.download("Template", export.TEMPLATE, "orders-template.csv")
        show.download("Orders (CSV)", lambda: export.orders_csv(scenario.parts), "orders.csv")
        show.download("Save scenario (JSON)", lambda: saved.dumps(scenario, seed), "scenario.json")
        orders.bring_back()
    table, machine, demand, advice = st.tabs(
        ["Orders", "Machine and costs", "Demand model", "Build now or wait?"], key="orders-tab", on_change="rerun"
    )
    with table:
        label = (
            "CSV, TSV, XLSX, the authors' text layout, or a saved scenario. Only length, width and height are needed."
        )
        upload.uploader("upload", label, orders.use_orders)
        show.heading(f"The {len(scenario.parts):,} orders in use")
        st.caption(
            "Edit a cell, or add a row at the end. An empty cell is estimated; an empty arrival means “here now”."
        )
        orders.editor(scenario)
        orders.remarks(scenario)
    with machine:
        show.heading("Machine")
        orders.controls(frame.MACHINE)
        show.heading("Costs")
        orders.controls(frame.COSTS)
    with demand:
        orders.demand_panel()
    with advice:
        if advice.open:
            orders.advice_panel(scenario)
