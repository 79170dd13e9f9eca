"""Plan: what should the shop start next, and what follows?"""

import streamlit as st

import amcore  # noqa: F401  # first and whole, or visitors who arrive together may meet it half imported
from amcore.shopfile import served
from amcore.ui.plan import current, inputs, machines, marks, news, panels, shop_settings, source, what_if
from amcore.ui.shell import background, display, page

with page.layout("Plan", "**What should your shop start next?** A plan for every waiting part, at the least cost."):
    with display.meanwhile("loading"):
        background.compiled_model()
    source.read_clock()
    if served.FILE:
        with st.sidebar:
            shop_settings.draw(served.FILE)
    decision, happened = st.container(key="decision"), st.container(key="marks")
    with st.container():
        uploading = inputs.orders_panel()
        machines.panel(current.machines(), current.use_machines)
    if uploading:  # any plan on show would pass for that of the new files
        decision.info("**Your files are not planned yet.** Check how they were read, and press *Plan these orders*.")
    else:
        with decision:
            shown = current.show()
            panels.headline(shown.advice)
        with happened:
            marks.panel(shown)
            news.panel(shown)
        with st.container():
            inputs.about(shown)
        if shown.advice.builds:
            panels.builds_panel(shown)
        if shown.advice.builds or shown.records:
            panels.downloads(shown)
        panels.troubles(shown.advice)
        marks.finished(shown)
        left, right = st.columns([1, 1.4], gap="large")
        with left:
            if shown.advice.builds:
                what_if.pins_panel(shown)
                news.starting_over(shown)
            news.history_switch(shown)
        with right:
            what_if.quote_panel(shown)
        inputs.follow_the_clock()
