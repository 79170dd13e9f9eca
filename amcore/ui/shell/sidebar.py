"""The scenario's controls. They are one element, since a server pays for each element of each page that it draws."""

from collections.abc import Iterator

import streamlit as st

from amcore.base.words import count
from amcore.files.horizon import PAPER_HORIZONS
from amcore.model.rules import MANUAL_WORK, STAFFED, UNATTENDED
from amcore.model.settings import RULES, as_text
from amcore.offline import METHODS
from amcore.planning.settings import PlanSettings
from amcore.policies import summary_of
from amcore.shopfile.store import ShopFile
from amcore.ui.shell import controls, session
from amcore.ui.shell.builder import rule_controls
from amcore.ui.shell.controls import HALF, Spec, control, fold, note
from amcore.ui.shell.display import plain
from amcore.ui.shell.navigation import named_menu
from amcore.ui.shell.options import NOTES, WORDS, parameters_of

DEMAND = ("rate-scale", "profile", "looseness", "rates")
MACHINE = ("plate", "gap", "body-speed", "support-speed", "recoat", "setup", "slot")
COSTS = ("fine", "operator-cost", "hourly-cost", "powder-cost", "fine-normaliser", "currency")
RESERVES = ("reserve", "post-days", "edge-margin")
PLAN_RULES = tuple(name for name in RULES if name not in ("ending", "start"))
PLAN_MACHINE, PLAN_COSTS = MACHINE[:-1], tuple(name for name in COSTS if name != "fine-normaliser")
SHARING = "Copy the address bar. A title and a note travel with it, and stand above the view."


def draw(page_name: str) -> None:
    if page_name == "Plan":
        if not ShopFile.served:  # which has settings of its own
            controls.show("settings", *_for_a_plan())
        return
    uploads = session.own()
    if uploads.parts is not None and page_name != "Study":
        st.caption(
            f"These are your {count(len(uploads.parts), 'order')} from {plain(uploads.name)}. "
            "Uploads do not travel in a link."
        )
        st.button("Use generated orders", on_click=session.on_click({}, uploads._replace(parts=None)))
    controls.show(
        "settings",
        *_scenario(page_name),
        named_menu(),
        fold("More settings", *_more_settings(page_name), unfolded=session.get("policy") == "rule"),
        fold("Share this view", note("sharing", SHARING), *map(control, NOTES)),
    )


def _more_settings(page_name: str) -> Iterator[Spec]:
    if page_name != "Study" and session.own().parts is None:
        yield control("sample", words=lambda name: f"Our sample {name}" if name else "Random, from the seed")
    if page_name in ("Simulator", "Search"):
        policy = session.get("policy")
        yield fold("Policy settings", *_policy_settings(policy), unfolded=policy == "rule")
    if page_name != "Orders":
        yield from (_section("Demand", DEMAND), _section("Machine", MACHINE), _section("Costs", COSTS))
    in_force = len(session.shop().rules.in_force)
    yield _section("Shop rules", tuple(RULES), f"{in_force} on" if in_force else "")


def _scenario(page_name: str) -> Iterator[Spec]:
    uploads = session.own()
    fixed = bool(session.get("sample")) and uploads.parts is None
    if page_name == "Study":
        own = "A study draws its own orders and horizons."
        yield note("orders", f"{own} It takes the paper's three patterns, unless you pick another.")
    elif fixed:
        yield note(
            "orders", f"These orders are our sample {session.get('sample')}, not the paper's. See More settings."
        )
    hours = session.shown("horizon")
    horizons = {each: as_text(each) for each in sorted({*PAPER_HORIZONS, hours})}
    yield control("pattern", session.shown("pattern"), disabled=bool(fixed or uploads.demand or session.get("rates")))
    given = fixed or page_name == "Study"
    yield controls.select("horizon", horizons, hours, other="Other", placeholder="hours", disabled=given, width=HALF)
    yield control("seed", width=HALF)
    if page_name in ("Simulator", "Search"):
        listed = (*controls.LISTED, session.get("policy"))
        yield controls.select("policy", {name: controls.policy_name(name) for name in listed})


def _policy_settings(policy: str) -> list[Spec]:
    if policy == "rule":
        return rule_controls()
    if policy in METHODS:
        return [control("time-limit"), note("policy", "It sees every order in advance.")]
    return [*map(control, parameters_of(policy)), note("policy", summary_of(policy))]


def _section(label: str, names: tuple[str, ...], remark: str = "", manual_work: str = UNATTENDED) -> Spec:
    """`manual_work` is this page's default."""

    def setting(name: str) -> Spec:
        if name == "manual-work":
            return controls.select(name, {each: WORDS[each] for each in MANUAL_WORK}, session.get(name) or manual_work)
        if name == "profile":
            return controls.profile()
        shown = session.shown(name)
        return control(name, shown, disabled=name != "slot" and shown != session.get(name))

    return fold(label, *map(setting, names), remark=remark)


def _for_a_plan() -> Iterator[Spec]:
    history = bool((demand := session.own().demand) and demand.history)
    expect = control("expect", words=lambda name: "From your history" if history else WORDS.get(name, "None"))
    yield expect | {"disabled": history}
    if history or session.get("expect"):
        yield _section("Demand", DEMAND[:2])
    yield _section("Shop rules", PLAN_RULES, manual_work=STAFFED)
    own, shop = PlanSettings.of(session.values()), session.shop()
    savings = {"split-saving": own.least_saving(shop), "move-saving": own.least_move_saving(shop)}
    least = (control(name, round(saving, 6)) for name, saving in savings.items())
    yield fold("Reserves and search", *map(control, RESERVES), *least, control("effort"))
    yield from (_section("Machine", PLAN_MACHINE), _section("Costs", PLAN_COSTS))
    yield control("operators", placeholder="one for each machine")
    yield note("sharing", "The address bar holds these settings, but not your orders or your table of machines.")
