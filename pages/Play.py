"""Play: can I do better?"""

import amcore  # noqa: F401  # first and whole, or visitors who arrive together may meet it half imported
from amcore.ui.play.games import play_alone
from amcore.ui.room import projector, seat
from amcore.ui.shell import controls, page, session

QUESTION = (
    "**Can you do better?** Run the machine yourself, with the future hidden. "
    "Each batch costs a set-up, and each late part is fined by the hour."
)
FOR_A_CLASS = "Everyone plays the same orders in this shop, and this page shows the results."


def heading() -> page.Heading:
    if session.is_on("projector"):
        return page.Heading("", sidebar=False)
    if session.get("room"):
        return page.Heading(QUESTION, sidebar=False)
    if session.get("branch"):
        return page.Heading("")  # the branch says where it begins
    return page.Heading(QUESTION, controls.button("Open a room", projector.to_new(), help=FOR_A_CLASS))


with page.layout("Play", heading):
    if session.is_on("projector"):
        projector.show()
    elif session.get("room"):
        seat.take_a_seat()
    else:
        play_alone()
