"""Plan: what should the shop start next, and what follows?"""

import streamlit as st

import amcore  # noqa: F401  # first and whole, or visitors who arrive together may meet it half imported
from amcore.shopfile.store import Outdated
from amcore.ui.plan import account, desk, inputs, machines, marks, news, panels, shop_settings, what_if
from amcore.ui.shell import background, display, page

with page.layout("Plan", "**What should your shop start next?** A plan for every waiting part, at the least cost."):
    with display.meanwhile("loading"):
        background.compiled_model()
    records, now = desk.read()
    if path := desk.desk().file.path:
        with st.sidebar:
            shop_settings.draw(records, path.name)
    decision, happened, plan = st.container(key="decision"), st.container(key="marks"), st.container()
    with happened:
        at_machines = st.container()
        marks.last_step()
    with st.container():
        uploading, kept = inputs.panel(records), st.container()
        machines.panel(records.facts.machines, now)
    if uploading:  # any plan on show would pass for that of the new files
        decision.info("**Your files are not planned yet.** Check how they were read, and press *Plan these orders*.")
    else:
        with decision:
            try:
                shown = desk.view()
            except Outdated:  # the command line, or another tab, wrote while the records were being read
                st.rerun()
            panels.headline(shown.advice)
        with at_machines:
            marks.panel(shown)
        with happened:
            inputs.warnings(shown)
            news.panel(shown)
        with plan:
            build = panels.calendar_and_plate(shown) if shown.advice.builds or shown.advice.running else None
            panels.troubles(shown.advice)
            panels.downloads(shown)
        with kept:
            panels.not_kept(shown)
        account.panel(shown)
        what_if.quote_panel(shown)
        if build:
            what_if.pins_panel(shown)
            panels.details(shown.advice, build)
        if shown.is_kept:
            what_if.starting_over(shown)
        marks.finished(shown)
        inputs.follow_the_clock(shown)
    desk.desk().problem = ""  # it has been shown
