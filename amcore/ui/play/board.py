"""The game's board. It is laid out once, and each click is then answered with one frame: see browser/game.js.

Drawing the whole page again would cost the server ten times as much, which a lecture hall cannot afford.
"""

from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

import streamlit as st

from amcore.ui.browser import elements
from amcore.ui.player.reel import Frame, Views, pack
from amcore.ui.player.stage import Stage
from amcore.ui.shell import address, controls, display, fragments

KEY = "game"
LONGEST_TEXT = 60_000  # letters; a game of the most epochs has fewer


class Message(NamedTuple):
    """What the browser last sent for this request. It is empty as a page is first drawn, and may hold anything."""

    fields: dict[str, Any]

    def text(self, name: str, default: str = "") -> str:
        value = self.fields.get(name)
        return value[:LONGEST_TEXT] if isinstance(value, str) else default


class Answer(NamedTuple):
    screen: Hashable  # what the page is laid out for; it is drawn again when that changes
    views: Views
    asked: str  # the text of the game that was sent
    moves: str  # and the text that it has become
    poll: float = 0.0  # seconds after which the browser should ask again, even without a click
    seat: dict[str, Any] | None = None  # in a room


def show(answer: Callable[[Message], Answer]) -> tuple[Answer, Stage]:
    """Put the buttons on the page. They come first, so that no text can push them from under a finger."""

    def answered() -> tuple[Answer, Message]:
        message = Message(address.message(KEY))
        return answer(message), message

    buttons = st.container(key="board")
    with display.meanwhile("replaying"):
        unsent = [answered()]
    first = unsent[0][0]

    def reply() -> None:
        with display.meanwhile("answering"):
            now, message = unsent.pop() if unsent else answered()
        if now.screen != first.screen:
            st.rerun()
        data = {"asked": now.asked, "moves": now.moves, "seat": now.seat, "answered": message.fields.get("id")}
        data |= {"frames": pack([0], [Frame(now.views)]).text, "poll": now.poll and fragments.paced(now.poll)}
        data["height"] = getattr(now.views.get("timeline"), "height", 0)  # which grows with the orders
        elements.place("am-game", KEY, address.stamp() | data)

    with buttons:
        fragments.draw(reply)
    return first, Stage(first.views)


def lay_out(stage: Stage, below_the_turn: Callable[[], None] = lambda: None) -> None:
    """The places for the views of views.py."""
    stage.text("decision")
    queue, plate, batch = st.container(key="turn").columns([1.3, 1.05, 0.9])
    with queue:
        controls.from_frames("parts")
    with plate:
        stage.chart("plate", "Build plate. Each part of the batch is a rectangle, seen from above.")
    with batch:
        stage.text("batch")
    below_the_turn()
    stage.chart("timeline", "Your orders and builds. Each order is a line from its arrival to its completion.")
    stage.text("facts")
