"""Putting the player on a page: its controls, and the charts and texts that follow it.

The position is part of the address, so the server never hears of a step. The browser asks for frames in blocks, which
reruns the player's fragment alone.
"""

import uuid
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from amcore.charts.base import Figure
from amcore.charts.live import following
from amcore.server.jobs import Job
from amcore.server.shared import HALL
from amcore.ui.browser import elements
from amcore.ui.player.reel import Packed, Reel, pack
from amcore.ui.shell import address, background, display, fragments
from amcore.ui.shell.options import as_parameters, ended_by
from amcore.ui.shell.visit import remembered

BLOCK, SMALL_BLOCK = 25, 8  # frames that are sent together; the second in a crowd, where none are fetched far ahead
POLL, RARE_POLL = 0.6, 20.0  # seconds between questions about a run that is still growing; the second in a crowd
PATIENCE = 0.5  # seconds that a reply waits for its frames; the browser asks again if it has none
_SENT_AS_THEY_ARE = ("last", "known", "unit", "tour", "pauses", "replay")


@dataclass
class OnShow:
    key: object = None
    id: str = ""  # names that reel for the browser, which keeps its frames until the id changes
    reel: Reel | None = None  # only for a page that is being saved


class Stage:
    def __init__(self, views: Mapping[str, object]) -> None:
        """The views of any one frame, for their charts' specs."""
        self._charts = {name: view for name, view in views.items() if isinstance(view, Figure)}

    def chart(self, name: str, alt: str) -> None:
        """Its height is set in player.css, where it can follow the window's."""
        with st.container(key=name), st.container(key=f"live-{name}"):
            st.vega_lite_chart(display.typeset(following(self._charts[name], name)), height="stretch", alt=alt)

    def text(self, name: str) -> None:
        elements.place("am-text", name, {})


def play(
    key: str, option: str, start: int, load: Callable[[], Reel], again: Callable[[Reel], bool] | None = None
) -> Stage:
    """Draw the controls. `option` holds the position, which is `start` for now. `load` is asked with each message.

    The whole page is drawn again once `again` holds and the browser has the frames that it wants.
    """
    reel, shown = load(), remembered(OnShow)
    if elements.is_saving():
        if reel.known < reel.last:
            st.rerun()
        shown.reel = reel
    with display.meanwhile("drawing"):
        first: Packed = background.wait_for(partial(_frames, reel, [start], ""), "Drawing").result
    if shown.key != reel.key:
        shown.key, shown.id = reel.key, uuid.uuid4().hex
    unsent: list[tuple[Reel, dict[str, Any]]] = [(reel, {"frames": first.text, "pick": ""})]

    def controls() -> None:
        if unsent:
            now, answer = unsent.pop()
        else:
            now, message = load(), elements.message(key)
            if now.catch_up and type(at := message.get("at")) is int and now.known < at <= now.last:
                now.catch_up(at)
                now = load()
            if now.key != reel.key or (again and again(now) and "want" not in message):
                st.rerun()
            answer = _answer(now, message if message.get("reel") == shown.id else {})
            answer["answered"] = message.get("id")  # or Streamlit would not pass on a reply that equals the last
        is_due = bool(again and again(now))
        data = {
            **{name: getattr(now, name) for name in _SENT_AS_THEY_ARE},
            "opensAtEnd": now.opens_at_end,
            "buttons": [button._asdict() for button in now.buttons],
            "again": is_due,
            "reel": shown.id,
            "option": option,
            "also": as_parameters(ended_by([option])),
            "start": start,
            "block": SMALL_BLOCK if HALL.is_crowded() else BLOCK,
            "sparing": HALL.is_crowded(),
            "poll": _poll(now, is_due),
        }
        if elements.is_saving():  # its frames are filed apart, and what names this visit would make each view's differ
            elements.place("am-player", key, data | {"reel": "", "poll": 0})
        else:
            elements.place("am-player", key, data | address.stamp() | answer)

    with st.container(key="controls"):
        fragments.draw(controls)
    return Stage(first.charts)


def _poll(reel: Reel, is_due: bool) -> float:
    """The seconds until the browser's next question, if the visitor does nothing."""
    if is_due:
        return fragments.paced(POLL / 4)
    return RARE_POLL if reel.known == reel.last or HALL.is_crowded() else POLL


def _answer(reel: Reel, message: dict[str, Any]) -> dict[str, Any]:
    """The frames that the browser asked for, if they are ready, or why there will be none."""
    wanted, pick = message.get("want"), str(message.get("pick", ""))[:40]
    if not isinstance(wanted, list):
        return {}
    positions = sorted({each for each in wanted[:BLOCK] if type(each) is int and 0 <= each <= reel.known})
    job = _frames(reel, positions, pick)
    if background.done_within(job, PATIENCE) and job.error:
        background.forget(job)
        return {"error": job.error}
    return {"frames": job.result.text, "pick": pick} if job.result else {}


def _frames(reel: Reel, positions: Sequence[int], pick: str) -> Job:
    def work(job: Job) -> None:
        job.result = pack(positions, reel.frames(positions, pick))
        job.bytes = len(job.result.text)  # the specs are shared

    return background.request(("frames", reel.key, tuple(positions), pick), Job(work, reel.needs, quick=True))
