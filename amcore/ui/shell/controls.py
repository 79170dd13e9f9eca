"""Widgets bound to the visitor's options. A refused value springs back, with a notice."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from amcore.base.limits import Range
from amcore.offline import METHODS
from amcore.policies import OWN, POLICIES
from amcore.ui.shell import session
from amcore.ui.shell.options import OPTIONS, policy_list, title
from amcore.ui.shell.visit import Own, remembered

WORDS = {
    "uniform": "Even mix of sizes",
    "small-dominant": "Mostly small parts",
    "large-dominant": "Mostly large parts",
    "job-shop": "Job shop",
    "job-shop-backlog": "Job shop with a backlog",
    "horizon": "Stop at the horizon",
    "finish": "Finish every part",
    "steady": "Steady",
    "daily-rush": "Daily rush",
    "quiet-weekends": "Quiet weekends",
}


EXAMPLES = {"shifts": "Mon-Fri 08:00-17:00", "closed": "2026-12-24..2026-12-27", "timezone": "Europe/Berlin"}
STEPS = {"share": 0.1, "rate-scale": 0.25, "slot": 0.25, "powder-cost": 0.0005}


@dataclass
class _Versions:
    by_widget: Counter[str] = field(default_factory=Counter)


def bind(name: str, shown: Any, changes: Callable[[Any], Mapping[str, Any]]) -> dict[str, Any]:
    """Arguments for a widget whose default is `shown` and which, when edited, applies `changes` of its value.

    If the value was changed elsewhere, the widget is replaced. A browser that lags behind fast clicks
    then reports the old widget's value, which is ignored, instead of undoing the change.
    """
    state = st.session_state
    versions = remembered(_Versions).by_widget
    if state.get(f"{name}-{versions[name]}", shown) != shown:
        versions[name] += 1
    key = f"{name}-{versions[name]}"

    def apply() -> None:
        if key in state:  # a change of page may already have dropped the widget
            session.update(changes(state[key]))

    return {"key": key, "on_change": apply}


def control(
    name: str,
    shown: Any = None,
    words: Callable[[str], str] | None = None,
    also: Mapping[str, Any] | None = None,
    **style: Any,
) -> None:
    """The usual widget for an option. `shown` stands in for its value, and `also` changes along with it."""
    label, _, allowed, help = OPTIONS[name]
    value = session.get(name) if shown is None else shown
    bound = bind(f"option-{name}", value, lambda new: {name: new, **(also or {})})
    bound.update({"help": help or None}, **style)
    if isinstance(allowed, Range) and allowed.whole:
        st.number_input(label, int(allowed.low), int(allowed.high), int(value), **bound)
    elif isinstance(allowed, Range):
        low, high = float(allowed.low), float(allowed.high)
        st.number_input(label, low, high, float(value), STEPS.get(name, 1.0), "%g", **bound)
    elif allowed:
        st.selectbox(label, allowed, allowed.index(value), words or _words, **bound)
    else:
        bound.setdefault("placeholder", f"e.g. {EXAMPLES[name]}" if name in EXAMPLES else None)
        st.text_input(label, value, **bound)


def switch(name: str) -> None:
    """A toggle for an option that is "yes" or "no"."""
    on, option = session.is_on(name), OPTIONS[name]
    bound = bind(f"option-{name}", on, lambda new: {name: "yes" if new else "no"})
    st.toggle(option.label, on, help=option.help or None, **bound)


def _words(choice: str) -> str:
    return WORDS.get(choice, choice)


def policy_picker(name: str, shown: Sequence[str] | None = None, **style: Any) -> list[str]:
    chosen = policy_list(session.get(name)) if shown is None else list(shown)
    offered, option = list(dict.fromkeys([*OWN, *POLICIES, *METHODS, *chosen])), OPTIONS[name]
    bound = bind(f"option-{name}", chosen, lambda specs: {name: ",".join(spec.strip() for spec in specs)})
    st.multiselect(
        option.label, offered, chosen, title, accept_new_options=True, wrap=True, help=option.help, **bound, **style
    )
    return chosen


def jump(
    label: str,
    changes: Mapping[str, Any] | Callable[[], Mapping[str, Any]],
    uploads: Own | None = None,
    **style: Any,
) -> None:
    """A button that changes options. A function is asked at the click, so that fast clicks add up."""

    def apply() -> None:
        session.update(changes() if callable(changes) else changes, uploads)

    st.button(label, on_click=apply, **style)
