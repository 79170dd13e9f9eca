"""Study: does that hold over many instances?"""

import streamlit as st

from amcore.base.limits import InputError
from amcore.ui.shell import background, display, page
from amcore.ui.study import choice, running

with page.layout(
    "Study",
    "**Does that hold over many instances?** A study uses the sidebar's demand, machine and costs.",
):
    with display.meanwhile("loading"):
        background.compiled_model()
    try:
        running.run_panel(choice.choose())
    except InputError as error:
        st.warning(display.plain(f"{error}."))
