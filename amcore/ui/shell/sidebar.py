"""The scenario's controls."""

from typing import Literal

import streamlit as st

from amcore.base.words import count
from amcore.files.horizon import PAPER_HORIZONS
from amcore.model.settings import RULES, as_text
from amcore.offline import METHODS
from amcore.policies import summary_of
from amcore.teaching.lessons import LESSONS
from amcore.ui.shell import session
from amcore.ui.shell.builder import rule_builder
from amcore.ui.shell.display import plain
from amcore.ui.shell.navigation import choose_lesson, show_lesson
from amcore.ui.shell.options import parameters_of, title
from amcore.ui.shell.widgets import WORDS, bind, control, jump

DEMAND = ("rate-scale", "profile", "looseness", "rates")
MACHINE = ("plate", "gap", "body-speed", "support-speed", "recoat", "setup", "slot")
COSTS = ("fine", "operator-cost", "hourly-cost", "powder-cost", "fine-normaliser", "currency")


def draw(page_name: str) -> None:
    if page_name == "Plan":
        _for_a_plan()
        return
    uploads = session.own()
    fixed = bool(session.get("sample")) and uploads.parts is None
    if page_name == "Study":
        st.caption("A study has its own orders, over three horizons: the paper's three patterns, or a job shop.")
    elif uploads.parts is None:
        control("sample", words=lambda name: name or "Random, from the seed")
    else:
        st.caption(
            f"Your {count(len(uploads.parts), 'order')} from {plain(uploads.name)}. Uploads do not travel in a link."
        )
        jump("Use generated orders", {}, uploads._replace(parts=None))
    control("pattern", session.shown("pattern"), disabled=bool(fixed or uploads.demand or session.get("rates")))
    fixed |= page_name == "Study"
    left, right = st.columns(2)
    with left:
        _horizon(session.shown("horizon"), disabled=fixed)
    with right:
        control("seed")
    policy = session.get("policy")
    if page_name in ("Simulator", "Search"):
        control("policy", words=title)
        with st.expander("Policy settings", expanded=policy == "rule"):
            for name in ["time-limit"] if policy in METHODS else parameters_of(policy):
                control(name)
            if policy == "rule":
                rule_builder()
            else:
                st.caption("Sees every order in advance." if policy in METHODS else plain(summary_of(policy)))
    if page_name != "Orders":
        _sections({"Demand": DEMAND, "Machine": MACHINE, "Costs": COSTS})
    in_force = len(session.shop().rules.in_force)
    _sections({"Shop rules": tuple(RULES)}, ":material/schedule:" if in_force else None)
    lesson_menu(page_name, "stretch")
    st.caption(
        "The address bar holds all settings: copy it to share this view. Uploaded orders do not travel in a link."
    )


def _sections(sections: dict[str, tuple[str, ...]], icon: str | None = None) -> None:
    for label, names in sections.items():
        with st.expander(label, icon=icon, key=f"open-{label}", on_change="rerun") as section:
            for name in names if section.open else ():
                control(name, session.shown(name), disabled=session.shown(name) != session.get(name))


def _for_a_plan() -> None:
    history = bool((demand := session.own().demand) and demand.history)
    control("expect", words=lambda name: "From your history" if history else WORDS.get(name, "None"), disabled=history)
    if history or session.get("expect"):
        _sections({"Demand": DEMAND[:2]})
    _sections({"Shop rules": tuple(name for name in RULES if name not in ("ending", "start"))})
    _sections({"Machine": MACHINE[:-1], "Costs": tuple(name for name in COSTS if name != "fine-normaliser")})
    st.caption("The address bar holds these settings, but not your orders.")


def lesson_menu(page_name: str, width: Literal["stretch", "content"]) -> None:
    def choose() -> None:
        if chosen := st.session_state.get("lessons"):
            choose_lesson(chosen)

    if st.menu_button(
        "Named scenarios", list(LESSONS), icon=":material/school:", width=width, key="lessons", on_click=choose
    ):
        show_lesson(page_name)


def _horizon(hours: float, disabled: bool) -> None:
    def changes(text: str) -> dict[str, float]:
        try:
            return {"horizon": float(text.removesuffix("h").replace(",", "."))}
        except ValueError:
            session.notify(f"The horizon must be a number of hours, not {text[:40]!r}.")
            return {}

    offered = [as_text(each) for each in sorted({*PAPER_HORIZONS, hours})]
    bound = bind("option-horizon", as_text(hours), changes)
    st.selectbox(
        "Horizon (h)",
        offered,
        offered.index(as_text(hours)),
        accept_new_options=True,
        disabled=disabled,
        help="Pick one, or type your own.",
        **bound,
    )
