"""The scenario's controls."""

import streamlit as st

from amcore.base.words import count
from amcore.files.horizon import PAPER_HORIZONS
from amcore.model.rules import MANUAL_WORK, STAFFED, UNATTENDED
from amcore.model.settings import RULES, as_text
from amcore.offline import METHODS
from amcore.planning.settings import PlanSettings
from amcore.policies import summary_of
from amcore.shopfile import served
from amcore.ui.shell import controls, session
from amcore.ui.shell.builder import rule_builder
from amcore.ui.shell.controls import HALF, WORDS, control
from amcore.ui.shell.display import plain
from amcore.ui.shell.navigation import lesson_menu
from amcore.ui.shell.options import parameters_of

DEMAND = ("rate-scale", "profile", "looseness", "rates")
MACHINE = ("plate", "gap", "body-speed", "support-speed", "recoat", "setup", "slot")
COSTS = ("fine", "operator-cost", "hourly-cost", "powder-cost", "fine-normaliser", "currency")
RESERVES = ("reserve", "post-days", "edge-margin")
PLAN_RULES = tuple(name for name in RULES if name not in ("ending", "start"))
PLAN_MACHINE, PLAN_COSTS = MACHINE[:-1], tuple(name for name in COSTS if name != "fine-normaliser")


def draw(page_name: str) -> None:
    if page_name == "Plan":
        if not served.FILE:  # which has settings of its own
            _for_a_plan()
        return
    _scenario(page_name)
    controls.show("lessons", lesson_menu())
    with st.expander("More settings", expanded=session.get("policy") == "rule"):
        _more_settings(page_name)
    st.caption("To share this view, copy the address bar.")


def _more_settings(page_name: str) -> None:
    if page_name != "Study" and session.own().parts is None:
        controls.show("sample", control("sample", words=lambda name: name or "Random, from the seed"))
    if page_name in ("Simulator", "Search"):
        _policy_settings(session.get("policy"))
    if page_name != "Orders":
        _sections({"Demand": DEMAND, "Machine": MACHINE, "Costs": COSTS})
    in_force = len(session.shop().rules.in_force)
    _sections({"Shop rules": tuple(RULES)}, ":material/schedule:" if in_force else None)


def _scenario(page_name: str) -> None:
    uploads = session.own()
    fixed = bool(session.get("sample")) and uploads.parts is None
    if page_name == "Study":
        st.caption(
            "A study draws its own orders and horizons. It takes the paper's three patterns, unless you pick another."
        )
    elif fixed:
        st.caption(f"These orders are the sample {session.get('sample')}. Choose others under *More settings*.")
    elif uploads.parts is not None:
        st.caption(
            f"These are your {count(len(uploads.parts), 'order')} from {plain(uploads.name)}. "
            "Uploads do not travel in a link."
        )
        st.button("Use generated orders", on_click=session.on_click({}, uploads._replace(parts=None)))
    hours = session.shown("horizon")
    horizons = {each: as_text(each) for each in sorted({*PAPER_HORIZONS, hours})}
    shown = [
        control("pattern", session.shown("pattern"), disabled=bool(fixed or uploads.demand or session.get("rates"))),
        controls.select(
            "horizon",
            horizons,
            hours,
            other="Other",
            placeholder="hours",
            disabled=fixed or page_name == "Study",
            width=HALF,
        ),
        control("seed", width=HALF),
    ]
    if page_name in ("Simulator", "Search"):
        shown.append(control("policy", words=controls.policy_name))
    controls.show("scenario", *shown)


def _policy_settings(policy: str) -> None:
    with st.expander("Policy settings", expanded=policy == "rule"):
        if names := ["time-limit"] if policy in METHODS else parameters_of(policy):
            controls.show("policy-settings", *map(control, names))
        if policy == "rule":
            rule_builder()
        else:
            st.caption("It sees every order in advance." if policy in METHODS else plain(summary_of(policy)))


def _sections(sections: dict[str, tuple[str, ...]], icon: str | None = None, manual_work: str = UNATTENDED) -> None:
    """`manual_work` is this page's default."""

    def setting(name: str) -> controls.Spec:
        if name == "manual-work":
            return controls.select(name, {each: WORDS[each] for each in MANUAL_WORK}, session.get(name) or manual_work)
        return control(name, session.shown(name), disabled=name != "slot" and session.shown(name) != session.get(name))

    for label, names in sections.items():
        with st.expander(label, icon=icon, key=f"open-{label}"):
            controls.show(label, *map(setting, names))


def _for_a_plan() -> None:
    history = bool((demand := session.own().demand) and demand.history)
    expect = control("expect", words=lambda name: "From your history" if history else WORDS.get(name, "None"))
    controls.show("expect", expect | {"disabled": history})
    if history or session.get("expect"):
        _sections({"Demand": DEMAND[:2]})
    _sections({"Shop rules": PLAN_RULES}, manual_work=STAFFED)
    with st.expander("Reserves and splitting", key="open-Reserves"):
        own, shop = PlanSettings.of(session.values()), session.shop()
        savings = {"split-saving": own.least_saving(shop), "move-saving": own.least_move_saving(shop)}
        controls.show(
            "reserves", *map(control, RESERVES), *(control(name, round(least, 6)) for name, least in savings.items())
        )
    _sections({"Machine": PLAN_MACHINE, "Costs": PLAN_COSTS})
    controls.show("operators", control("operators", placeholder="one for each machine"))
    st.caption("The address bar holds these settings, but not your orders or your table of machines.")
