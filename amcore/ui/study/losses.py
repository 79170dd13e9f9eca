"""Where a policy's losses come from, over the scenarios of a study."""

from functools import partial
from statistics import fmean

import streamlit as st

from amcore.base.words import amount, count, money
from amcore.charts.bars import Bar, bars
from amcore.charts.colours import policy_colour
from amcore.offline import METHODS
from amcore.reviewing.record import KINDS
from amcore.server import work
from amcore.server.jobs import Job
from amcore.server.stages import needed_by
from amcore.study.design import Study
from amcore.study.losses import Losses
from amcore.study.names import plain_names
from amcore.ui.review.picture import code
from amcore.ui.shell import background, controls, display, fragments, session
from amcore.ui.shell.display import plain
from amcore.ui.study.links import to_compare

MOST_SCENARIOS = 30  # a review takes a second or two
WORST_LISTED = 5
CHARTS = (("in-hindsight", "Lost in hindsight"), ("by-mistakes", "Given up by mistakes"))


def losses_panel(study: Study) -> None:
    names = {policy: name for policy, name in plain_names(study.policies).items() if policy not in METHODS}
    if not names:
        return
    display.heading("Where does a policy lose its money? Pick one, and each of its decisions gets a price.")
    controls.show("losses", controls.pills("losses", names))
    if (policy := session.get("losses")) not in names:
        return
    tasks = tuple(task for task in study.tasks if (task.policy, task.seed) == (policy, 1))[:MOST_SCENARIOS]
    needs = list(dict.fromkeys(stage for each in (policy, "lookahead", "exact") for stage in needed_by(each)))

    def ask() -> Job:
        return background.request(("losses", study.fingerprint, policy), Job(partial(work.losses, tasks), needs))

    def watch() -> None:
        if (job := ask()).done.is_set():
            st.rerun()
        _show(study, names[policy], policy, job.result or [])
        st.progress(job.progress, background.waiting_text("Reviewing the runs", [job]))

    if not (job := ask()).done.is_set():
        fragments.repeat("losses", 1, watch)
        return
    if job.error:
        st.warning(plain(f"{job.error}."))
    _show(study, names[policy], policy, job.result or [])


def _show(study: Study, name: str, policy: str, found: list[Losses]) -> None:
    if not found:
        return
    currency = study.instances[0].shop.currency
    columns = [[fmean(each.by_kind[kind][column] for each in found) for kind in KINDS] for column in range(2)]
    whole, most = sum(columns[0]), max(range(len(KINDS)), key=columns[0].__getitem__)
    text = f"“{name}” falls {money(whole, currency)} short of foresight in a run"
    text += f", and the largest cause is {KINDS[most].lower()}." if round(whole) else "."
    with st.container(key="loses"):
        st.info(f"**{plain(text)}** Its mistakes give up {amount(sum(columns[1]))} on average.")
    *places, worst = st.columns([1, 1, 1.1], gap="medium")
    for place, (key, title), means in zip(places, CHARTS, columns):
        every = [Bar(kind, mean, policy_colour(policy), amount(mean)) for kind, mean in zip(KINDS, means)]
        with place:
            figure = bars(every, f"{title}, a run ({currency})", max(map(max, columns)))
            display.draw(figure, key, f"{title}. Each kind of decision is a bar.")
    with worst:
        controls.show(
            "worst-runs", controls.note("title", "Where it lost most", bold=True), *_rows(study, policy, found)
        )
    unproven = sum(not each.proven for each in found)
    st.caption(
        f"Means over its first run on {count(len(found), 'scenario')}. A loss in hindsight includes bad luck. "
        "A mistake is judged by what was known at the time, and a better policy can win it back."
        + (f" In {count(unproven, 'run')}, some of the losses in hindsight are not proven." if unproven else "")
    )


def _rows(study: Study, policy: str, found: list[Losses]) -> list[controls.Spec]:
    instances, rows = {instance.name: instance for instance in study.instances}, []
    for each in sorted(found, key=lambda each: -each.total)[:WORST_LISTED]:
        to = to_compare(study, instances[each.instance], code(policy, each.dearest))
        words = f"{each.instance}: {amount(each.total)}"
        rows.append(controls.link(words, to, width="100%") if to else controls.note(each.instance, words))
    return rows
