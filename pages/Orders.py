"""Orders: what about my own orders and machine?"""

import streamlit as st

import amcore  # noqa: F401  # first and whole, or visitors who arrive together may meet it half imported
from amcore.files import export, saved
from amcore.shopfile.store import ShopFile
from amcore.ui.orders import panels
from amcore.ui.shell import background, display, page, session, sidebar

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
        panels.orders_panel(scenario)
    with machine:
        if ShopFile.served:
            st.caption("These are for the lesson's pages. The shop's own settings are in the sidebar of Plan.")
        display.heading("Machine")
        panels.settings("machine", sidebar.MACHINE)
        display.heading("Costs")
        panels.settings("costs", sidebar.COSTS)
    with demand:
        panels.demand_panel()
