"""Study: which policy is best over many scenarios?"""

import streamlit as st

import amcore  # noqa: F401  # first and whole, or visitors who arrive together may meet it half imported
from amcore.ui.shell import background, controls, display, page, session
from amcore.ui.study import choice, running
from amcore.ui.study.leaderboard import leaderboard

VIEWS = {"study": "Run a study", "leaderboard": "Leaderboard"}

with page.layout("Study", ""):
    view = session.get("view")
    with st.container(horizontal=True, vertical_alignment="center"):
        about = "A study uses the sidebar's demand, machine and costs." if view == "study" else ""
        st.markdown(f"**Which policy is best over many scenarios?** {about}", width="stretch")
        controls.show("view", controls.pills("view", VIEWS), width="content")
    with display.meanwhile("loading"):
        background.compiled_model()
    if view == "leaderboard":
        leaderboard()
    else:
        running.run_panel(choice.choose())
