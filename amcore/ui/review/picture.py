"""The picture of a review: the falls of the profit that is still reachable, and the decisions behind them."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import streamlit as st

from amcore.base.words import amount, short
from amcore.charts.reach import HEIGHT, reach
from amcore.reviewing import words
from amcore.reviewing.record import Priced, Review
from amcore.ui.shell import controls, display, session
from amcore.ui.shell.display import plain


class Chosen(NamedTuple):
    review: Review
    decision: Priced


def code(policy: str, epoch: int) -> str:
    """The value of the option `decision`."""
    return f"{policy}@{epoch}"


def wanted() -> tuple[str, int]:
    policy, _, epoch = session.get("decision").rpartition("@")
    return (policy, int(epoch)) if epoch.isdecimal() and len(epoch) < 9 else ("", 0)


def chosen(reviews: Sequence[Review]) -> Chosen | None:
    """The decision in the address, or the long wait that holds it."""
    found = (Chosen(review, each) for review in reviews for each in review.steps)
    policy, epoch = wanted()
    earlier = [each for each in found if each.review.run.policy == policy and each.decision.epoch <= epoch]
    return earlier[-1] if earlier else None


def to_decision(policy: str, epoch: int) -> controls.Spec:
    return controls.target(None, {"decision": code(policy, epoch)})


def opens(policy: str, epoch: int, from_afar: bool = False) -> str:
    """For a chart's mark. One that lies far below the review scrolls up to it."""
    return display.opens(to_decision(policy, epoch), ".st-key-why" if from_afar else "")


def graph(reviews: Sequence[Review], names: Mapping[str, str], shown: Chosen | None) -> None:
    if not reviews:
        with st.container(height=HEIGHT, border=False, horizontal_alignment="center", vertical_alignment="center"):
            st.caption("Each decision is being priced…", width="content")
        return
    alt = "The best profit that is still reachable. Each run's line falls at each costly decision."
    display.draw(reach(reviews, names, shown.decision if shown else None, opens), "reach", alt)


def losses_row(review: Review, name: str, key: str, shown: Chosen | None) -> None:
    """The run's loss against foresight, split into its notable decisions and the rest. Each is a button."""
    notable, loss = review.notable, review.shortfall
    rest = loss - sum(round(each.hindsight_cost) for each in notable)
    choices = {code(review.run.policy, each.epoch): _label(each) for each in notable}
    subject = "You are" if name == "You" else f"{short(name, 30)} is"
    lead = f"{subject} {amount(loss)} short of foresight's {amount(review.optimum)}"
    row = [controls.note("lead", lead + (":" if notable else "."), bold=True) | {"width": "auto"}]
    if notable:
        now = code(shown.review.run.policy, shown.decision.epoch) if shown else ""
        row.append(controls.select("decision", choices, now, "pills", label=f"{name}: decisions", width="auto"))
    if notable and rest:
        row.append(controls.note("rest", f"{amount(-rest)} at other times") | {"width": "auto"})
    controls.show(key, *row)


def _label(decision: Priced) -> str:
    if decision.mistake and not round(decision.hindsight_cost):
        return f"a mistake at {decision.when} did no harm"
    return ", ".join(filter(None, (f"{amount(-decision.hindsight_cost)} at {decision.when}", decision.verdict)))


def caveats(reviews: Sequence[Review], names: Mapping[str, str]) -> None:
    if doubts := [f"{names[each.run.policy]}: {text}" for each in reviews if (text := words.caveat(each))]:
        st.caption(plain(" ".join(doubts)))
