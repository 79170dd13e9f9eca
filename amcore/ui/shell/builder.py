"""The controls of the rule that visitors put together."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from amcore.policies import make_policy
from amcore.policies.builder import PRIORITIES, TRIGGERS, BuiltRule
from amcore.ui.shell import options, session
from amcore.ui.shell.widgets import bind


def _rule() -> BuiltRule:
    rule = make_policy(options.full_spec("rule", session.values()))
    assert isinstance(rule, BuiltRule)
    return rule


def _changed(name: str, value: Any) -> dict[str, str]:
    return {"rule": replace(_rule(), **{name: value}).code}


def rule_builder() -> None:
    rule = _rule()
    with st.container(key="rule-sentence"):
        st.markdown(f"**{rule.sentence}**")
    st.caption("Start when any of these holds. Clear one to switch it off.")
    for name, (allowed,) in TRIGGERS.items():
        value = getattr(rule, name)
        bound = bind(f"rule-{name}", value, partial(_changed, name))
        st.session_state.setdefault(bound["key"], value)  # only a field without a default of its own can be cleared
        step = 5.0 if name == "full" else 1.0
        st.number_input(
            allowed.label, float(allowed.low), float(allowed.high), None, step, "%g", placeholder="off", **bound
        )
    bound = bind("rule-priority", rule.priority, partial(_changed, "priority"))
    at = list(PRIORITIES).index(rule.priority)
    st.selectbox("Fill the plate by", PRIORITIES, at, lambda name: PRIORITIES[name][0], **bound)
    bound = bind("rule-last", rule.last == "yes", lambda on: _changed("last", "yes" if on else "no"))
    st.checkbox("Save a last build for the final hour", rule.last == "yes", **bound)
