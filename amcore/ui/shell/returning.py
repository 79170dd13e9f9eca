"""Keeping uploads and marks for a tab that comes back.

Streamlit ends a session at a reload, and two minutes after a phone is locked. So each tab remembers the id of its
visit, and names it in its requests. A new session then takes over what that visit held.
"""

import copy
import threading
import time
from dataclasses import dataclass
from typing import Any

from amcore.server.jobs import Visitor
from amcore.server.memory import deep_size
from amcore.ui.shell.visit import Visit, all_remembered, visit

HOURS = 4
MOST_BYTES = 40_000_000  # of all visits whose tabs have gone; the one that went first makes room
UNSEEN_BYTES = 300_000  # of a visit, for a shop file in SQLite's own memory
GONE = (
    f"Your uploads and marks are gone. The server keeps them for up to {HOURS} hours after it loses a page, "
    "while its memory lasts, and not through a restart. Load your files again."
)


@dataclass
class _Kept:
    states: dict[str, Any]
    visitor: Visitor
    left: float = 0.0  # when it was first seen without its tab
    bytes: int = 0


_kept: dict[str, _Kept] = {}  # by the visit's id
_lock = threading.Lock()


def keep() -> bool:
    """Whether this visit holds anything that a link does not, which is then kept. A state says so by `is_own`."""
    states, own = all_remembered(), visit()
    holds = any(getattr(state, "is_own", False) for state in states.values())
    with _lock:
        _kept.pop(own.id, None)
        if holds:
            _kept[own.id] = _Kept(states, own.visitor)
        _make_room()
    return holds


def take_over(earlier: str) -> bool:
    """Whether the visit with this id was still there."""
    with _lock:
        _make_room()
        if (found := _kept.get(earlier)) is None:
            return False
        if not found.visitor.connected():  # or else this tab is a copy of that one
            del _kept[earlier]
    states, own = all_remembered(), visit()
    for key, state in list(found.states.items()):
        if isinstance(state, Visit):
            own.options, own.own, own.set_aside = state.options, state.own, state.set_aside
        else:
            states[key] = copy.copy(state)
    return True


def _make_room() -> None:
    gone, now = {name: each for name, each in _kept.items() if not each.visitor.connected()}, time.monotonic()
    for each in gone.values():
        if not each.left:
            each.left, each.bytes = now, deep_size(each.states, shared=(Visitor,)) + UNSEEN_BYTES
    total = sum(each.bytes for each in gone.values())
    for name, each in sorted(gone.items(), key=lambda item: item[1].left):
        if total > MOST_BYTES or now > each.left + 3600 * HOURS:
            total -= _kept.pop(name).bytes
