"""The topic on Bellman's equation: worked backwards from the last hour, and why it stops working."""

from collections.abc import Sequence

import streamlit as st

from amcore.base.words import amount, count
from amcore.teaching import backwards
from amcore.teaching.backwards import LAST_HOUR, Step
from amcore.teaching.scenarios import TEXTBOOK
from amcore.ui.shell import background, controls, display, navigation, session

KINDS = (2, 3, 4, 5, 6, 8)
STATES_A_SECOND = 10_000_000
_UNITS = (("years", 31_557_600), ("days", 86_400), ("hours", 3_600), ("minutes", 60), ("seconds", 1))


def bellman() -> None:
    with display.meanwhile("solving"):
        steps = background.computed("Solving Bellman's equation", backwards.steps)
        counts = background.computed("Solving Bellman's equation", backwards.queue_counts)
    st.markdown(
        "**Bellman's equation:** a situation is worth as much as its best decision. A decision is worth its profit "
        "now, plus the mean worth of the situations that may follow. At the end nothing is worth anything, so we can "
        f"start there and work backwards. Here the run ends at hour {LAST_HOUR + 1}, and **two small parts wait, due "
        f"at hour {backwards.QUEUE[0].due:g}.** Money is in CNY."
    )
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown("Work back to hour", width="content")
        controls.show("back-to", controls.pills("back-to", {step.hour: str(step.hour) for step in steps}))
    worked = [step for step in steps if step.hour >= session.get("back-to")]
    left, right = st.columns([3, 2], gap="medium")
    with left, st.container(key="working"):
        _working(worked[-1])
    with right, st.container(key="worked"):
        _so_far(worked)
    st.space("small")
    _explosion(counts)


def _working(step: Step) -> None:
    build, later = step.build, round(step.build.value) - round(step.build.now)
    st.markdown(
        f"**Build both at hour {step.hour}:** {amount(build.now)} now, and {amount(later)} from all that follows, "
        f"after fines: **{amount(build.value)}**.\n\n"
        f"**Wait at hour {step.hour}:** weigh what hour {step.hour + 1} may bring by its chance."
    )
    worth = f"Worth at hour {step.hour + 1}"
    rows = [
        {"If": name, "Chance": f"{chance:.1%}", worth: amount(value), "Chance × worth": _tenths(chance * value)}
        for name, chance, value in step.outcomes
    ]
    display.text_table(rows)
    mean = sum(each.chance * each.value for each in step.outcomes)
    fines = f", less {amount(step.fines)} in fines for this hour" if step.fines else ", and no fine is due in this hour"
    best = "building" if build.value > step.wait.value else "waiting"
    source = (
        "The run is over then, so every outcome is worth 0."
        if step.hour == LAST_HOUR
        else f"The first row's {amount(step.outcomes[0].value)} is the result for hour {step.hour + 1}. "
        "The other queues are worked out in the same way."
    )
    st.markdown(f"The sum is {_tenths(mean)}{fines}. That makes **{amount(step.wait.value)}**, so **{best} is best**.")
    st.caption(source)


def _tenths(value: float) -> str:
    return f"{value:,.1f}".replace("-", "−")


def _so_far(steps: Sequence[Step]) -> None:
    rows = []
    for step in steps:
        build, wait = step.build.value, step.wait.value
        best = f"{amount(max(build, wait))}: {'build' if build > wait else 'wait'}"
        rows.append({"Hour": str(step.hour), "Build": amount(build), "Wait": amount(wait), "Worth": best})
    display.text_table(rows)


def _explosion(counts: tuple[int, ...]) -> None:
    left, right = st.columns([3, 2], gap="medium")
    with left:
        st.markdown(
            "**So why does the paper search?** The equation needs every queue at every hour. With two kinds of part, "
            f"{counts[0]} queues of small parts meet {counts[1]} of large ones in each of {LAST_HOUR + 1} hours. Each "
            f"further kind like the large one multiplies that by {counts[1]}.\n\n"
            "In the paper's shop **every part is a kind of its own**, with its own size and due date. No table can "
            "hold that. So the tree search looks only at the futures of the one queue that is there, and simulates "
            "some of them."
        )
        controls.show(
            "to-truth",
            controls.link("See the search beside these true values", navigation.to_named(TEXTBOOK)),
        )
    with right, st.container(key="explosion"):
        time = f"At {STATES_A_SECOND // 10**6} million a second"
        sizes = {count(kinds, "kind"): backwards.states(kinds, counts) for kinds in KINDS}
        display.text_table(
            [{"Parts": name, "States": _rounded(n), time: _time(n / STATES_A_SECOND)} for name, n in sizes.items()]
        )


def _rounded(number: float) -> str:
    """To two figures."""
    rounded = float(f"{number:.2g}")
    return f"{rounded:,.0f}" if rounded >= 10 else f"{rounded:g}"


def _time(seconds: float) -> str:
    unit, length = next((each for each in _UNITS if seconds >= each[1]), _UNITS[-1])
    return f"{_rounded(seconds / length)} {unit}"
