"""Widgets bound to the visitor's options. A refused value springs back, with a notice."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import streamlit as st

from amcore.limits import Range
from amcore.offline import METHODS
from amcore.policies import POLICIES
from amcore.ui import session
from amcore.ui.options import OPTIONS, policy_list, title

WORDS = {
    "uniform": "Even mix of sizes",
    "small-dominant": "Mostly small parts",
    "large-dominant": "Mostly large parts",
    "steady": "Steady",
    "daily-rush": "Daily rush",
    "quiet-weekends": "Quiet weekends",
}


def bind(key: str, shown: Any, changes: Callable[[Any], Mapping[str, Any]]) -> dict[str, Any]:
    """Arguments that make a widget show a value and, when edited, apply `changes` of its new one."""
    if key not in st.session_state or st.session_state[key] != shown:
        st.session_state[key] = shown
    return {"key": key, "on_change": lambda: session.update(changes(st.session_state[key]))}


def control(
    name: str,
    shown: Any = None,
    words: Callable[[str], str] | None = None,
    also: Mapping[str, Any] | None = None,
    **style: Any,
) -> None:
    """The usual widget for an option. `shown` stands in for its value, and `also` changes along with it."""
    option, value = OPTIONS[name], session.get(name) if shown is None else shown
    allowed = option.allowed
    if isinstance(allowed, Range):
        kind = int if allowed.whole else float
        value = kind(value)
    bound = (
        bind(f"option-{name}", value, lambda new: {name: new, **(also or {})}) | {"help": option.help or None} | style
    )
    if isinstance(allowed, Range):
        step = (
            1
            if allowed.whole
            else {"share": 0.1, "rate-scale": 0.25, "slot": 0.25, "powder-cost": 0.0005}.get(name, 1.0)
        )
        st.number_input(
            option.label,
            kind(allowed.low),
            kind(allowed.high),
            step=step,
            format="%d" if allowed.whole else "%g",
            **bound,
        )
    elif allowed:
        st.selectbox(option.label, allowed, format_func=words or (lambda word: WORDS.get(word, word)), **bound)
    else:
        st.text_input(option.label, max_chars=200, **bound)


def policy_picker(name: str, shown: Sequence[str] | None = None) -> list[str]:
    chosen = policy_list(session.get(name)) if shown is None else list(shown)
    offered = list(dict.fromkeys([*POLICIES, *METHODS, *chosen]))
    bound = bind(f"option-{name}", chosen, lambda specs: {name: ",".join(spec.strip() for spec in specs)})
    st.multiselect(
        OPTIONS[name].label, offered, format_func=title, accept_new_options=True, help=OPTIONS[name].help, **bound
    )
    return chosen


def jump(label: str, changes: Mapping[str, Any] | Callable[[], Mapping[str, Any]], **style: Any) -> None:
    """A button that changes options. A function is asked at the click, so that fast clicks add up."""
    st.button(label, on_click=lambda: session.update(changes() if callable(changes) else changes) and None, **style)
