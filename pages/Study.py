"""Study: does that hold over many instances?"""

import streamlit as st

from amcore.base.limits import InputError
from amcore.ui import frame, show, study

with frame.page(
    "Study",
    "**Does that hold over many instances?** A study uses the sidebar's demand, machine and costs.",
):
    try:
        study.run_panel(study.choose())
    except InputError as error:
        st.warning(show.plain(f"{error}."))
