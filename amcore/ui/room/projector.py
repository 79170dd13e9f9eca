"""The lecturer's page. The room's key reaches it in messages, never in the address, which the class can see."""

import hashlib
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import segno
import streamlit as st

from amcore.base.limits import InputError
from amcore.model.settings import SETTINGS
from amcore.model.shop import Shop
from amcore.server.shared import ROOMS
from amcore.teaching import rooms
from amcore.teaching.room import MOST_ROUNDS, SECRET, Room
from amcore.ui.browser import elements
from amcore.ui.room import reveal
from amcore.ui.shell import address, background, controls, display, fragments, session
from amcore.ui.shell.options import DEFAULTS, OPTIONS
from amcore.ui.shell.validation import shop_of
from amcore.ui.shell.visit import Own, remembered

KEY = "projector"
POLL = 1.5  # seconds between two counts of the players, and between two backups
SHOP = (*SETTINGS, "sample")  # the options that a room takes over
UPLOADS = "A room draws its own orders from the settings. It does not use your uploads."


@dataclass
class _Lecturer:
    key: str = ""


def show() -> None:
    with display.meanwhile("loading"):
        background.compiled_model()
    unsent = [_answer()]
    room = unsent[0][0]
    drawn_for = room, room and (room.round, room.revealed)

    def reply() -> None:
        now, data = unsent.pop() if unsent else _answer()
        if (now, now and (now.round, now.revealed)) != drawn_for:
            st.rerun()
        elements.place("am-projector", KEY, address.stamp() | data)

    top = st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="lecturer")
    with st.container(key="lobby"):
        fragments.draw(reply)
    if room is None:
        controls.show("leave", controls.link("Back to the game", _leave()), controls.link("Open a new room", to_new()))
        return
    with top:
        _controls(room)
    if room.revealed:
        reveal.show(room)
    elif session.own() != Own():
        st.caption(UPLOADS)


def to_new() -> controls.Spec:
    return controls.target(None, {"projector": "yes", "room": "", "moves": "", "seed": DEFAULTS["seed"]})


def _leave() -> controls.Spec:
    return controls.target(None, {"projector": "no", "room": ""})


def _answer() -> tuple[Room | None, dict[str, Any]]:
    """The room of the key that the browser has sent, and the reply to its message."""
    sent, lecturer = address.message(KEY), remembered(_Lecturer)
    lecturer.key = str(sent.get("key", lecturer.key))
    data: dict[str, Any] = {"answered": sent.get("id"), "poll": POLL}
    room = ROOMS.of_lecturer(lecturer.key)
    if room and not sent and room.code != session.get("room").upper():
        room = None  # the page is now for another
    if room is None and "backup" in sent and SECRET.fullmatch(lecturer.key):
        try:
            room = ROOMS.add(_opened(lecturer.key, str(sent["backup"])))
        except InputError as error:
            return None, data | {"problem": f"{error}."}
    if room is None:
        return None, data
    backup = rooms.backup(room)
    version = hashlib.sha256(backup.encode()).hexdigest()[:12]
    data |= {"code": room.code, "version": version} | ({} if sent.get("version") == version else {"backup": backup})
    joined, finished = len(room.named), len(room.finished_games(room.round))
    data |= {"round": room.round, "revealed": room.revealed, "joined": joined, "finished": finished}
    link = f"{str(sent.get('page', ''))[:500]}?room={room.code}"
    return room, data | ({"link": link, "qr": _qr_code(link)} if sent else {})


def _opened(key: str, backup: str) -> Room:
    if backup:
        return rooms.restored(key, backup, _shop)
    settings = {name: text for name, text in session.query().items() if name in SHOP}
    room = Room(key, _shop(settings), settings)
    room.scenario(1)  # settings that clash should be refused to the lecturer, and not to each student
    if session.get("room") and room.code != session.get("room").upper():
        raise InputError("This is not the lecturer's link of that room")
    return room


def _shop(settings: dict[str, str]) -> Shop:
    return shop_of(DEFAULTS | {name: OPTIONS[name].parse(settings[name]) for name in SHOP if name in settings}, Own())


@lru_cache(maxsize=rooms.MOST_ROOMS)
def _qr_code(link: str) -> str:
    return str(segno.make_qr(link, error="m").svg_data_uri(light="#fff", border=3, omitsize=True))


def _controls(room: Room) -> None:
    """Their callbacks hold the room, so they exist only on a page that has shown its key."""
    more = room.round < MOST_ROUNDS
    st.button("Reveal", type="primary", disabled=room.revealed, on_click=room.reveal)
    last = None if more else f"A room has at most {MOST_ROUNDS} rounds."
    st.button("Next round", disabled=not (room.revealed and more), on_click=room.next_round, help=last)
    for name, label in (("hints", "Allow hints"), ("undo", "Allow undo")):
        allowed = getattr(room, name)
        st.toggle(label, allowed, f"{name}-{allowed}", on_change=setattr, args=(room, name, not allowed))
    with st.popover("Remove a name", key="names", on_change="rerun") as popover:
        names = sorted((player.name for player in room.named), key=str.casefold) if popover.open else []
        chosen = st.selectbox("Name", names, None, key="removing", placeholder="Type or choose one")
        st.button("Remove", disabled=chosen is None, on_click=room.remove, args=(chosen,))
        st.caption("The student may go on under another nickname.")
    controls.show("leave", controls.link("Leave", _leave()), width="content")
    if room.revealed or room.round > 1:
        display.download("Results (CSV)", lambda: reveal.results_csv(room), f"room-{room.code}.csv")
