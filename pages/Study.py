"""Study: does that hold over many instances?"""

import amcore  # noqa: F401  # first and whole, or visitors who arrive together may meet it half imported
from amcore.ui.shell import background, display, page
from amcore.ui.study import choice, running

with page.layout(
    "Study",
    "**Does that hold over many instances?** A study uses the sidebar's demand, machine and costs.",
):
    with display.meanwhile("loading"):
        background.compiled_model()
    running.run_panel(choice.choose())
