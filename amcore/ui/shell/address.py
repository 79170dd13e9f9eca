"""Reading the address that the browser asks for, and replying with what was made of it. See browser/address.js."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import streamlit as st

from amcore.ui.browser import elements
from amcore.ui.shell import links, returning, session
from amcore.ui.shell.options import DEFAULTS
from amcore.ui.shell.validation import problem_with
from amcore.ui.shell.visit import Own, Query, Visit, visit

NO_UPLOADS = "Uploaded orders do not travel in a link, so these are generated ones. Load the file on the Orders page."


class _Request(NamedTuple):
    """What the browser adds to the address. A page's first load has none."""

    id: str = ""
    heard: int = 0  # how many of the session's updates the address holds
    before: Query | None = None  # the address before a control changed it
    visit: str = ""  # the id of the one that this tab last had
    held: bool = False  # whether that held uploads or marks


def read(page: str) -> None:
    """Take the visitor's options from the address. `page` is its path."""
    state, sent = visit(), st.query_params.to_dict()
    state.runs += 1
    if (page, sent) == (state.page, state.sent):
        return
    query = dict(sent)
    request = _request(query.pop("request", ""))
    lost = _return(state, request)
    query = _with_updates(query, state.updates[request.heard :])
    uploads = _uploads(state, query)
    wanted, faults = links.parse(query)
    if not request.id:
        wanted = links.implied(page, query) | wanted
    options, notices = DEFAULTS | wanted, []
    if problem := next(iter(faults.values()), None) or problem_with(options, uploads):
        before, faults_before = links.parse(request.before or {})
        if request.before is None or faults_before or problem_with(DEFAULTS | before, uploads):
            options, faults = _one_by_one(wanted, faults, uploads)
            notices = [f"The link's {name} was ignored. {why}." for name, why in faults.items()]
        else:
            options, notices = DEFAULTS | before, [f"{problem}. Nothing was changed."]
    state.use(options, uploads)
    if lost or (query.get("orders") == "own" and uploads == Own()):
        notices.insert(0, returning.GONE if lost else NO_UPLOADS)
    state.notices = notices
    state.page, state.sent, state.request, state.from_link = page, sent, request.id, request.before is None


def _return(state: Visit, request: _Request) -> bool:
    """Go on with the tab's earlier visit, if it had one. Returns whether uploads or marks were lost with it."""
    if request.visit in ("", state.id, state.earlier):
        return False
    state.earlier, state.admitted = request.visit, True
    return request.held and not returning.take_over(request.visit)


def stamp() -> dict[str, Any]:
    """For an element's data: the request that it answers, and which run of the whole page drew it."""
    state = visit()
    return {"request": state.request, "page": state.page, "run": state.runs}


def message(key: str) -> dict[str, Any]:
    """What an element has sent for the latest request. Streamlit also keeps a message that was for an earlier one."""
    sent = elements.message(key)
    return sent if sent.get("request") == visit().request else {}


def reply(last: bool, **more: Any) -> None:
    """Tell the browser the options in force, at the page's start or at its end."""
    state = visit()
    data: dict[str, Any] = {"asked": state.sent, "params": session.query(), "updates": len(state.updates), "last": last}
    data |= {"visit": state.id if state.admitted else None, "held": returning.keep(), "about": session.described()}
    elements.place("am-reply", "unseen-end" if last else "unseen-start", stamp() | data | more)


def _request(text: str) -> _Request:
    try:
        note = json.loads(text)
        before = {name: str(value) for name, value in note["before"].items()} if "before" in note else None
        return _Request(str(note["id"]), int(note["heard"]), before, str(note.get("visit", "")), bool(note.get("held")))
    except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
        return _Request()


def _with_updates(query: Query, updates: list[tuple[Query, Query]]) -> Query:
    """An upload may change options too. They hold in a request that was made before the browser had heard of them."""
    for before, after in updates:
        untouched = {name for name in {*before, *after} if query.get(name) == before.get(name)}
        query = {name: text for name, text in query.items() if name not in untouched}
        query |= {name: text for name, text in after.items() if name in untouched}
    return query


def _uploads(state: Visit, query: Query) -> Own:
    """The address says whether they are in use, so Back and Forward set them aside and bring them back."""
    if query.get("orders") != "own":
        return Own()
    return state.set_aside[1] if state.own == Own() and state.set_aside else state.own


def _one_by_one(
    wanted: Mapping[str, Any], faults: dict[str, str], uploads: Own
) -> tuple[dict[str, Any], dict[str, str]]:
    """As many of the options as go together, and the faults with those of the others added."""
    options, faults = dict(DEFAULTS), dict(faults)
    if not problem_with(DEFAULTS | dict(wanted), uploads):
        return DEFAULTS | dict(wanted), faults
    for last_try in (False, True):  # one value may be valid only together with a later one
        for name, value in wanted.items():
            if (problem := problem_with(options | {name: value}, uploads)) is None:
                options[name] = value
            elif last_try:
                faults[name] = problem
    return options, faults
