"""Play: can I do better?"""

import amcore  # noqa: F401  # first and whole, or visitors who arrive together may meet it half imported
from amcore.ui.play.games import play_alone
from amcore.ui.shell import page

costs = "Each batch costs a set-up, and each late part is fined by the hour."
with page.layout("Play", f"**Can you do better?** Run the machine yourself, with the future hidden. {costs}"):
    play_alone()
