"""One visitor's options and own orders, kept in step with the URL."""

import time
import uuid
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import streamlit as st

from amcore.base.limits import InputError
from amcore.files.samples import SAMPLES, sample
from amcore.files.sheets.orders import estimate
from amcore.model.arrivals import generate
from amcore.model.demand import Demand
from amcore.model.part import Part
from amcore.model.scenario import Scenario
from amcore.model.settings import SETTINGS, as_text, make_shop
from amcore.model.shop import Shop, require_fit
from amcore.study.design import parse_sweep
from amcore.teaching.lessons import LESSONS
from amcore.ui.shell.options import DEFAULTS, OPTIONS, options_for, policy_list

LAG = 0.7  # seconds
_REREAD = "open"  # marks a link whose options replace the visitor's, as they do in a new browser
_SHOP_CHANGES = {*SETTINGS, "seed", "sample"}


class Own(NamedTuple):
    """What the visitor uploaded. It lives in their session only."""

    parts: tuple[Part, ...] | None = None
    name: str = ""
    demand: Demand | None = None  # a history, or a profile that has no name


def start(page: str) -> None:
    """Read the URL on a visitor's first run, after a marked link, and after the browser's Back button.

    Otherwise the session is right: the browser's URL may lag behind a click.
    """
    state, query = st.session_state, st.query_params.to_dict()
    written, when = state.get("url", (query, 0.0))
    untouched = state.get("page") == page and time.monotonic() - max(when, state.get("updated", 0.0)) > LAG
    state["page"] = page
    if "options" in state and _REREAD not in query and not (untouched and query != written):
        return
    state["options"], wanted = dict(DEFAULTS), {}
    if query.get("orders") == "own" and own() == Own():
        notify(
            "Uploaded orders do not travel in a link, so these are generated ones. Load the file on the Orders page."
        )
    for name, text in query.items():
        try:
            if name in OPTIONS:
                wanted[name] = OPTIONS[name].parse(text)
        except InputError as error:
            notify(f"The link's {name} was ignored. {error}.")
    if _problem(DEFAULTS | wanted, own()) is None:
        state["options"] |= wanted
        return
    for last_try in (False, True):  # one value may be valid only together with a later one
        for name, value in wanted.items():
            if (problem := _problem(state["options"] | {name: value}, own())) is None:
                state["options"][name] = value
            elif last_try:
                notify(f"The link's {name} was ignored. {problem}.")


def values() -> dict[str, Any]:
    return dict(st.session_state["options"])


def get(name: str) -> Any:
    return st.session_state["options"][name]


def shown(name: str) -> Any:
    """The option's value in force: a sample brings its own horizon and pattern."""
    fixed = SAMPLES[get("sample")][0] if get("sample") and own().parts is None else {}
    return fixed.get(name, get(name))


def own() -> Own:
    found: Own = st.session_state.get("own", Own())
    return found


def visitor() -> str:
    return str(st.session_state.setdefault("visitor", uuid.uuid4().hex))


def notices() -> list[str]:
    """Those not yet read. They outlast a redraw that the visitor did not ask for."""
    state = st.session_state
    unread: list[str] = state.setdefault("notices", [])
    read = state.pop("notices-read", 0)
    if not state.pop("redraw", False):
        del unread[:read]
    return unread


def notify(message: str) -> None:
    st.session_state.setdefault("notices", []).append(message)


def update(changes: Mapping[str, Any], uploads: Own | None = None) -> bool:
    """Apply all of the changes, or none and say why."""
    st.session_state["updated"] = time.monotonic()
    old, uploads = values(), own() if uploads is None else uploads
    changed = {name for name, value in changes.items() if value != old[name]}
    new = old
    if changed & _SHOP_CHANGES or uploads != own():
        new = new | {"epoch": None, "step": 0, "lesson": ""}
    elif "epoch" in changed:
        new = new | {"step": 0}
    new = new | dict(changes)
    if problem := _problem(new, uploads):
        notify(f"{problem}. Nothing was changed.")
        return False
    if own().parts is not None and uploads.parts is None:
        st.session_state["set-aside"] = {name: old[name] for name in _SHOP_CHANGES}, own()
    st.session_state["options"], st.session_state["own"] = new, uploads
    return True


def lesson_options(name: str) -> dict[str, Any]:
    lesson = LESSONS[name]
    chosen = {
        "seed": lesson.seed,
        "epoch": lesson.epoch,
        "lesson": name,
        "compare": f"{lesson.policy},{lesson.rival},cbc",
    }
    return DEFAULTS | lesson.settings | options_for(lesson.policy) | chosen


def query(**changes: Any) -> dict[str, str]:
    """The URL parameters for the present options, or with `changes` for a link that applies them."""
    found = {
        name: as_text(value) for name, value in (values() | changes).items() if value not in (DEFAULTS[name], None)
    }
    return found | ({"orders": "own"} if own() != Own() else {}) | ({_REREAD: "1"} if changes else {})


def write_url() -> None:
    if st.query_params.to_dict() != (wanted := query()):
        st.query_params.from_dict(wanted)
    if st.session_state.get("url", (None,))[0] != wanted:
        st.session_state["url"] = wanted, time.monotonic()


def shop() -> Shop:
    return _shop(values(), own())


def scenario() -> Scenario:
    uploads = own()
    if uploads.parts is not None:
        if st.session_state.get("own-scenario", (None,))[0] != (key := (shop(), uploads.parts)):
            st.session_state["own-scenario"] = key, Scenario(shop(), estimate(uploads.parts, shop()))
        found: Scenario = st.session_state["own-scenario"][1]
        return found
    return Scenario(shop(), sample(get("sample")).parts) if get("sample") else _generated(shop(), get("seed"))


_generated = lru_cache(maxsize=64)(generate)


def _shop(options: Mapping[str, Any], uploads: Own) -> Shop:
    settings = {name: options[name] for name in SETTINGS}
    if options["sample"] and uploads.parts is None:
        settings |= SAMPLES[options["sample"]][0]
    if uploads.demand is None:
        return make_shop(settings)
    del settings["pattern"], settings["rates"]
    if settings["profile"] == DEFAULTS["profile"]:
        del settings["profile"]
    base = make_shop(settings | {"rate-scale": 0})
    return make_shop(settings, replace(base, demand=uploads.demand))


def _problem(options: Mapping[str, Any], uploads: Own) -> str | None:
    try:
        machine = _shop(options, uploads).machine
        if uploads.parts is not None:
            require_fit(machine, uploads.parts)
        elif options["sample"]:
            require_fit(machine, sample(options["sample"]).parts)
        policy_list(options["compare"])
        policy_list(options["study-policies"])
        parse_sweep(f"{options['sweep']}={options['sweep-values']}")
    except InputError as error:
        return str(error)
    return None
