"""Policies by their share of the optimum, on a suite whose optima are stored."""

import streamlit as st

from amcore.base.words import money
from amcore.charts.colours import policy_colour
from amcore.charts.estimates import Estimate, estimates
from amcore.grading.grades import Grade, grade, outcomes_of, places, rival_grades
from amcore.grading.suites import SUITES, stored
from amcore.model.shop import Costs
from amcore.offline import METHODS
from amcore.policies import OWN, source_of
from amcore.policies.own.source import PolicyFile
from amcore.server.stages import needed_by
from amcore.simulation import ready
from amcore.study.names import plain_name, plain_names
from amcore.ui.shell import background, controls, display, options, session
from amcore.ui.shell.builder import rule_builder
from amcore.ui.shell.display import plain

KEPT = ("presenter", "view", "suite", "study-policies", "rule", *options.PARAMETERS)  # for the way back


def _graded(suite: str, spec: str, source: PolicyFile | None) -> Grade:
    return grade(outcomes_of(lambda: ready(spec, source), stored(suite)), stored(suite))


def leaderboard() -> None:
    left, right = st.columns([1, 2.4], gap="large")
    with left:
        controls.show("suite", controls.control("suite", words=lambda name: f"{SUITES[name].title} ({name})"))
        display.heading("Put a rule of your own together")
        rule_builder()
    suite, cases = session.get("suite"), stored(session.get("suite"))
    listed = (spec for spec in options.policy_list(session.get("study-policies")) if spec not in METHODS)
    yours = [*OWN, *(options.full_spec(name, session.values()) for name in ("rule", *listed))]
    grades, measure = rival_grades(cases), SUITES[suite].measure
    left_out = "bellman" in yours and "bellman" not in grades
    yours = [spec for spec in dict.fromkeys(yours) if spec not in (*grades, "bellman")]
    with right:
        if left_out:
            st.caption(f"“{plain_name('bellman')}” is left out, since it plays only in the textbook shop.")
        with display.meanwhile("grading"):
            for spec in yours:
                grades[spec] = background.computed(
                    "Grading", _graded, suite, spec, source_of(spec), needs=needed_by(spec)
                )
        names, ranked = plain_names(grades), places(grades)
        with st.container(key="grades"):
            for spec in yours:
                _verdict(spec, names[spec], grades[spec], measure, f"place {ranked[spec]} of {len(ranked)}")
        rows = [
            Estimate(
                f"{place}. {names[spec]}", 100 * grades[spec].share, 100 * grades[spec].margin, policy_colour(spec)
            )
            for spec, place in ranked.items()
        ]
        figure = estimates(rows, f"Share of {measure}, ± 95% (%)", 60 + 42 * len(rows), 100.0, ".1f")
        display.draw(
            figure, "leaderboard", "Leaderboard. Each policy is a dot at its share of the optimum, with its interval."
        )
        how = (
            "A policy scores the best expected profit less its mistakes, so luck hardly counts and 100% can be reached."
            if cases[0].by_mistakes
            else "Each has a proven optimum: the profit with perfect foresight."
        )
        st.caption(
            f"The suite has {len(cases)} fixed scenarios on the paper's machine. {how} "
            "The sidebar's settings do not apply. `amcore grade` gives the same figures."
        )


def _verdict(spec: str, name: str, result: Grade, measure: str, place: str) -> None:
    share = f"{result.share:.1%} ± {100 * result.margin:.1f} of {measure}"
    st.info(f"**{plain(name)}: {share},** which is {place}. {result.hint} {plain(result.crashes)}")
    # The current rule goes by its bare name, so that it stays one rule when it is edited.
    listed = "rule" if spec == options.full_spec("rule", session.values()) else spec
    is_other_rule = listed.startswith("rule:")
    changes = result.worst.options | ({} if is_other_rule else options.options_for(spec))
    changes |= {"compare": f"{listed},{result.worst.yardstick}"}
    label = f"It lost most on {result.worst.name}: {money(result.loss, Costs.currency)}. See it beside the best"
    controls.show(f"worst-{spec}", controls.link(label, controls.target("Compare", changes, KEPT)))
