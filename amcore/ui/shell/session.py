"""One visitor's options and own orders, kept in step with the URL."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NoReturn

import streamlit as st

from amcore.base.limits import InputError
from amcore.files.estimates import estimate
from amcore.files.rule_notes import rule_notes
from amcore.files.samples import SAMPLES, sample
from amcore.model.arrivals import generate
from amcore.model.calendar import parse_moment
from amcore.model.part import Part
from amcore.model.rules import is_date
from amcore.model.scenario import Scenario
from amcore.model.settings import RULES, SETTINGS, as_text, make_shop
from amcore.model.shifts import closures
from amcore.model.shop import Shop, require_fit
from amcore.policies import OWN, make_policy
from amcore.study.design import parse_sweep
from amcore.teaching.lessons import LESSONS, OPENING
from amcore.ui.shell.options import DEFAULTS, OPTIONS, options_for, policy_list
from amcore.ui.shell.visit import Own, remembered, visit

LAG = 0.7  # seconds
_REREAD = "open"  # marks a link whose options replace the visitor's, as they do in a new browser
_SHOP_CHANGES = {*SETTINGS, "seed", "sample"}


def start(page: str) -> None:
    """Read the URL on a visitor's first run, after a marked link, and after the browser's Back button.

    Otherwise the session is right: the browser's URL may lag behind a click.
    """
    state, query = visit(), st.query_params.to_dict()
    went_back = state.page == page and time.monotonic() - state.touched > LAG and state.url not in (None, query)
    went_back = went_back and not state.redrawing  # a redraw carries the URL of a message that may be old
    state.page, state.from_link = page, not state.options or _REREAD in query or went_back
    if not state.from_link:
        return
    state.options, wanted = dict(DEFAULTS), {}
    if page == "Simulator" and not query.keys() & {*OPTIONS, "orders", _REREAD}:
        wanted = lesson_options(OPENING) | {"lesson": "", "compare": DEFAULTS["compare"], "policy": DEFAULTS["policy"]}
        wanted |= {"epoch": None} if OWN else {}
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
        state.options |= wanted
        return
    for last_try in (False, True):  # one value may be valid only together with a later one
        for name, value in wanted.items():
            if (problem := _problem(state.options | {name: value}, own())) is None:
                state.options[name] = value
            elif last_try:
                notify(f"The link's {name} was ignored. {problem}.")


def values() -> dict[str, Any]:
    return dict(visit().options)


def get(name: str) -> Any:
    return visit().options[name]


def is_on(name: str) -> bool:
    """For an option that is "yes" or "no"."""
    return bool(get(name) == "yes")


def shown(name: str) -> Any:
    """The option's value in force: a sample brings its own horizon and pattern, and a file its dates."""
    fixed = SAMPLES[get("sample")][0] if get("sample") and own().parts is None else {}
    dated = {"start": own().start} if own().parts is not None and own().start else {}
    return (fixed | dated).get(name, get(name))


def own() -> Own:
    return visit().own


def notices() -> list[str]:
    """Those not yet read. They outlast a redraw that the visitor did not ask for."""
    state = visit()
    if not state.redrawing:
        del state.notices[: state.notices_read]
    state.notices_read, state.redrawing = 0, False
    return state.notices


def notify(message: str) -> None:
    visit().notices.append(message)


def redraw() -> NoReturn:
    """Run the whole page again, keeping its notices."""
    visit().redrawing = True
    st.rerun()


def update(changes: Mapping[str, Any], uploads: Own | None = None) -> bool:
    """Apply all of the changes, or none and say why."""
    visit().touched = time.monotonic()
    old, uploads = values(), own() if uploads is None else uploads
    changed = {name for name, value in changes.items() if value != old[name]}
    new = old
    if changed & _SHOP_CHANGES or uploads != own():
        new = new | {"epoch": None, "step": None, "lesson": "", "moves": ""}
    elif "epoch" in changed:
        new = new | {"step": None}
    new = new | dict(changes)
    if problem := _problem(new, uploads):
        notify(f"{problem}. Nothing was changed.")
        return False
    if own().parts is not None and uploads.parts is None:
        visit().set_aside = {name: old[name] for name in _SHOP_CHANGES}, own()
    visit().options, visit().own = new, uploads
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
    if own() != Own():
        found["orders"] = "own"
    if changes:
        found[_REREAD] = "1"
    return found


def write_url() -> None:
    state, wanted = visit(), query()
    if st.query_params.to_dict() != wanted:
        st.query_params.from_dict(wanted)
    if state.url != wanted:
        state.url, state.touched = wanted, time.monotonic()


def study_settings() -> dict[str, Any]:
    """Those that were changed, for orders without dates."""
    settings = _dated({name: get(name) for name in SETTINGS}, Own())
    return {name: value for name, value in settings.items() if value != DEFAULTS[name]}


def shop(uploads: Own | None = None) -> Shop:
    return _shop(values(), own() if uploads is None else uploads)


@dataclass
class _OwnScenario:
    """Filling the gaps of many orders is too slow to repeat at each click."""

    source: tuple[Shop, tuple[Part, ...]] | None = None
    scenario: Scenario | None = None


def scenario() -> Scenario:
    uploads = own()
    if uploads.parts is not None:
        latest, source = remembered(_OwnScenario), (shop(), uploads.parts)
        if latest.scenario is None or latest.source != source:
            latest.source, latest.scenario = source, Scenario(shop(), estimate(uploads.parts, shop()))
        return latest.scenario
    return Scenario(shop(), sample(get("sample")).parts) if get("sample") else _generated(shop(), get("seed"))


_generated = lru_cache(maxsize=8)(generate)


def _dated(settings: dict[str, Any], uploads: Own) -> dict[str, Any]:
    """Orders bring their calendar. Without any, the dated rules rest: the Plan page may still need them."""
    start = (uploads.start if uploads.parts is not None else "") or settings["start"]
    resting = {} if start else {"closed": ""} | ({"busy-until": ""} if is_date(settings["busy-until"]) else {})
    return settings | {"start": start} | resting


def rule_notices() -> list[str]:
    """On the rules that are set, but have no effect on the orders in use."""
    if all(get(name) == DEFAULTS[name] for name in RULES):
        return []
    dated, parts = _dated(values(), own()), own().parts or shop().demand.history
    notices = [note.text for note in rule_notes(shop(), parts)]
    if resting := [SETTINGS[name].label for name in ("closed", "busy-until") if dated[name] != get(name)]:
        notices.append(
            f"Not used here, as these orders have no dates: {' and '.join(resting)}. Set the date of hour 0."
        )
    return notices


def _shop(options: Mapping[str, Any], uploads: Own) -> Shop:
    settings = _dated({name: options[name] for name in SETTINGS}, uploads)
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
        closures(options["closed"])
        for name in ("now", "busy-until") if is_date(options["busy-until"]) else ("now",):
            if options[name]:
                parse_moment(options[name], OPTIONS[name].label)
        make_policy(f"rule:{options['rule']}")
        policy_list(options["compare"])
        policy_list(options["study-policies"])
        parse_sweep(f"{options['sweep']}={options['sweep-values']}")
    except InputError as error:
        return str(error)
    return None
