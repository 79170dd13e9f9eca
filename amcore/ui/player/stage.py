"""Putting the player on a page: its controls, and the charts and texts that follow it.

The browser owns the position, and reports it only when the visitor rests. It asks for frames in blocks. Both
messages rerun the player's fragment alone.
"""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

from amcore.charts.live import following
from amcore.server.jobs import Job
from amcore.ui.player.reel import Packed, Reel, pack
from amcore.ui.shell import background, display, session
from amcore.ui.shell.visit import remembered

BLOCK = 25  # frames that are sent together
PATIENCE = 0.5  # seconds that a reply waits for its frames; the browser asks again if it has none


def _source(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


# Their data goes as bytes: for anything else Streamlit imports pandas, which would delay a new server's first page.
_CONTROLS = st.components.v2.component(
    "player", js=_source("player.js"), css=_source("player.css"), isolate_styles=False
)
_TEXT = st.components.v2.component("player_text", js=_source("text.js"), isolate_styles=False)


@dataclass
class _Playhead:
    """Where the server believes the browser to be."""

    option: str = ""
    position: int = -1
    stored: int | None = None  # the option's value, where None stands for the page's choice
    cue: int = 0  # raised to move the browser
    reel_key: object = None
    reel: int = 0  # raised to make the browser drop its frames
    answered: object = None  # the id of the browser's latest message


class Stage:
    def __init__(self, first: Packed) -> None:
        self._charts = first.charts

    def chart(self, name: str, alt: str) -> None:
        """Its height is set in player.css, where it can follow the window's."""
        with st.container(key=name), st.container(key=f"live-{name}"):
            st.vega_lite_chart(display.typeset(following(self._charts[name], name)), height="stretch", alt=alt)

    def text(self, name: str) -> None:
        _TEXT(key=name, data=name.encode())


def play(
    key: str, option: str, position: int, load: Callable[[], Reel], again: Callable[[Reel], bool] | None = None
) -> Stage:
    """Draw the controls. `option` holds the position, and `load` is asked again with each message.

    The whole page is drawn again once `again` holds and the browser has the frames that it wants.
    """
    head, reel = remembered(_Playhead), load()
    if (head.option, head.position) != (option, position):
        head.option, head.position, head.cue = option, position, head.cue + 1
    head.stored, settings = session.get(option), _settings(option)
    with display.meanwhile("drawing"):
        first: Packed = background.wait_for(partial(_frames, reel, [position], ""), "Drawing").result
    unsent = [(reel, first.text)]

    @st.fragment
    def controls() -> None:
        if unsent:
            now, frames, pick = *unsent.pop(), ""
        else:
            # The browser sends a widget's change that falls together with a message as a rerun of this fragment.
            if _settings(option) != settings:
                st.rerun()
            now = load()
            if now.key != reel.key or (again and again(now) and "want" not in _message(key)):
                session.redraw()
            frames, pick = _answer(now, _message(key))
        if head.reel_key != now.key:
            head.reel_key, head.reel = now.key, head.reel + 1
        data = {
            **{name: getattr(head, name) for name in ("option", "position", "cue", "reel", "answered")},
            **{name: getattr(now, name) for name in ("last", "known", "unit", "tour", "pauses", "replay")},
            "buttons": [button._asdict() for button in now.buttons],
            "again": bool(again and again(now)),
            "query": session.query(),
            "block": BLOCK,
            "frames": frames,
            "pick": pick,
        }
        _CONTROLS(key=key, data=json.dumps(data).encode(), on_message_change=partial(_hear, key, now.last))

    with st.container(key="controls"):
        controls()
    return Stage(first)


def _settings(position: str) -> object:
    return session.values() | {position: None, "step": None}, session.own()


def _message(key: str) -> dict[str, Any]:
    message = st.session_state.get(key, {}).get("message")
    return message if isinstance(message, dict) else {}


def _hear(key: str, last: int) -> None:
    head, message = remembered(_Playhead), _message(key)
    head.answered, position = message.get("id"), message.get("position")
    current = message.get("cue") == head.cue and type(position) is int and 0 <= position <= last
    overruled = session.get(head.option) != head.stored  # by a new scenario in the same message
    if current and not overruled and position != head.position and session.update({head.option: position}):
        head.position = head.stored = session.get(head.option)


def _answer(reel: Reel, message: dict[str, Any]) -> tuple[str, str]:
    """The frames that the browser asked for, if they are ready, and their pick."""
    if message.get("leaving"):  # the links must carry the new position
        session.redraw()
    session.write_url()
    wanted, pick = message.get("want"), str(message.get("pick", ""))[:40]
    if not isinstance(wanted, list) or message.get("reel") != remembered(_Playhead).reel:
        return "", ""
    positions = sorted({each for each in wanted[:BLOCK] if type(each) is int and 0 <= each <= reel.known})
    job = _frames(reel, positions, pick)
    if job.done.wait(PATIENCE) and job.error:
        st.error(display.plain(f"{job.error}."))
        background.forget(job)
        st.stop()  # without the controls, which would ask again and again
    return job.result.text if job.result else "", pick


def _frames(reel: Reel, positions: Sequence[int], pick: str) -> Job:
    def work(job: Job) -> None:
        job.result = pack(positions, reel.frames(positions, pick))
        job.bytes = len(job.result.text)  # the specs are shared

    return background.request(("frames", reel.key, tuple(positions), pick), Job(work, reel.needs, quick=True))
