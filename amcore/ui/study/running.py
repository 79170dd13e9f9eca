"""The Study page's panels."""

from collections.abc import Iterator
from contextlib import closing
from typing import NamedTuple

import pandas as pd
import streamlit as st

from amcore.base.limits import InputError
from amcore.charts.base import SERIES, policy_colour
from amcore.charts.boxes import rdi_boxes
from amcore.charts.estimates import Estimate, estimates
from amcore.charts.lines import Line, Style, lines
from amcore.files.reader import load
from amcore.model.settings import SETTINGS, as_text
from amcore.policies import make_policy
from amcore.policies.base import count
from amcore.policies.mcts.search import TreeSearch
from amcore.server import jobs
from amcore.server.jobs import Job
from amcore.study import design, published, summary
from amcore.study.design import PRESETS, SWEEPS, Instance, Study
from amcore.study.execute import Pace, Row, cores, execute
from amcore.study.journal import study_csv
from amcore.ui.shell import background, display, session, widgets
from amcore.ui.shell.display import plain
from amcore.ui.shell.options import OPTIONS, policy_list

UNASKED_SECONDS = 3.0  # a longer study waits for a click
LONGEST_SECONDS = 3600.0  # a shared server leaves longer ones to the command line
MOST_UPLOADS = 100
SOURCES = {"samples": "The 27 samples", "fresh": "Freshly generated", "upload": "Upload files"}


class Progress(NamedTuple):
    rows: list[Row]
    remaining: str


def choose() -> Study:
    """Draw the controls, and return the study that they describe."""
    preset, sweeping = PRESETS[session.get("study")], session.get("study") == "sweep"
    fresh_only = sweeping and session.get("sweep") == "rate-scale"
    source, repeats = "fresh" if fresh_only else session.get("instances"), session.get("study-repeats") or preset.seeds
    with st.container(horizontal=True):
        widgets.control(
            "study",
            words=lambda name: PRESETS[name].title,
            also={"study-policies": "", "study-repeats": None},
            width=350,
        )
        widgets.control("instances", source, SOURCES.__getitem__, width=190, disabled=fresh_only)
        if source == "fresh":
            widgets.control("count", width=170)
        widgets.control("study-repeats", repeats, width=190)
        if sweeping:
            widgets.control("sweep", words=lambda name: SWEEPS[name][0].label, also={"sweep-values": ""}, width=240)
            widgets.control(
                "sweep-values", width=240, placeholder=" ".join(map(as_text, SWEEPS[session.get("sweep")][1]))
            )
    policies = widgets.policy_picker("study-policies", policy_list(session.get("study-policies")) or preset.policies)
    sweep = design.parse_sweep(f"{session.get('sweep')}={session.get('sweep-values')}") if sweeping else ("", ())
    return Study(_instances(source), tuple(policies), repeats, *sweep, time_limit=session.get("time-limit"))


def _instances(source: str) -> tuple[Instance, ...]:
    changed = {name: session.get(name) for name, setting in SETTINGS.items() if session.get(name) != setting.default}
    settings = {name: value for name, value in changed.items() if name not in ("horizon", "pattern")}
    if source == "samples":
        return design.sample_instances(settings)
    if source == "fresh":
        return design.fresh_instances(session.get("count"), settings, design.FIRST_FRESH_SEED + session.get("seed") - 1)
    if uploads := st.file_uploader("Order files or saved scenarios", accept_multiple_files=True):
        st.session_state["study-files"] = [(file.name, file.getvalue()) for file in uploads[: MOST_UPLOADS + 1]]
    files = st.session_state.get("study-files", [])
    if not files and session.own().parts:
        st.caption("Until you upload files here, the study runs on your orders from the Orders page.")
        return design.given_instances([(session.own().name, session.scenario())])
    if not 0 < len(files) <= MOST_UPLOADS:
        raise InputError(f"Upload 1 to {MOST_UPLOADS} files to run the study on")
    if st.session_state.get("study-read", (None,))[0] != (files, settings):
        scenarios, notes = [], []
        for name, data in files:
            try:
                loaded = load(data, name, settings, {})
                scenarios.append((name, loaded.scenario))
                notes += [f"{name}: {note}" for note in loaded.notes]
            except InputError as error:
                notes.append(f"{name} is LEFT OUT: {error}. Settle it on the Orders page and save it as a scenario.")
        st.session_state["study-read"] = (files, settings), scenarios, notes
    _, scenarios, notes = st.session_state["study-read"]
    if notes:
        with st.expander(f"{len(scenarios)} of {len(files)} files read, with notes", len(scenarios) < len(files)):
            st.text("\n".join(notes))
    return design.given_instances(scenarios)


def _ask(study: Study) -> Job:
    def run(job: Job) -> Iterator[None]:
        rows, pace = list[Row](), Pace(study.tasks)
        with closing(execute(study.tasks, cancel=job.cancel)) as results:
            for task, row in results:
                rows.append(row)
                pace.finish(task)
                job.result, job.progress = Progress(rows, pace.remaining), len(rows) / len(study.tasks)
                job.weight = len(rows)
        yield from ()  # one turn: a study keeps its own threads busy, so the next one has to wait

    return background.request(
        jobs.SOLVES if _seconds(study) < UNASKED_SECONDS else jobs.STUDIES, study.fingerprint, run
    )


def _seconds(study: Study) -> float:
    return sum(task.rough_seconds for task in study.tasks) / cores()


def run_panel(study: Study) -> None:
    started, seconds = st.session_state.setdefault("studies", set()), _seconds(study)
    size = f"{count(len(study.tasks), 'run')} on {count(len(study.instances), 'instance')}"
    if seconds > LONGEST_SECONDS:
        raise InputError(f"{size} would take about {Pace(study.tasks).remaining}. Use `amcore study` for over an hour")
    if seconds >= UNASKED_SECONDS and study.fingerprint not in started:
        st.info(f"{size} will take about **{Pace(study.tasks).remaining}**. You can cancel, and keep what is done.")
        st.button("Run the study", type="primary", on_click=started.add, args=(study.fingerprint,))
        return
    job = _ask(study)
    if job.done.is_set():
        if job.error or job.cancel.is_set():
            st.warning(plain(job.error or "Cancelled. These are the instances that were finished."))
            st.button("Run it again", on_click=background.forget, args=(job,))
        _results(study, job)
        return
    lane = jobs.SOLVES if seconds < UNASKED_SECONDS else jobs.STUDIES
    st.button("Cancel", on_click=background.cancel, args=(lane, job))

    @st.fragment(run_every=1)
    def watch() -> None:
        job = _ask(study)
        if job.done.is_set():
            st.rerun()
        waiting = f"Waiting in the queue, at place {lane.ahead_of(job)}" if job.started is None else "Starting"
        st.progress(job.progress, f"{size}: about {job.result.remaining} left" if job.result else f"{waiting}…")
        _results(study, job)

    watch()


def _results(study: Study, job: Job) -> None:
    rows = list(job.result.rows) if job.result else []
    table = summary.by_instance(study, rows)
    if len(table):
        means, currency = summary.summarise(study, table), study.instances[0].shop.costs.currency
        if study.setting:
            _sweep_charts(study, means, currency)
        with st.container(key="summary"):
            display.table(summary.readable(study, means), height="content" if len(means) < 13 else 390)
        st.caption(
            "± is a 95% confidence interval over instances. Gains are paired by instance, "
            "which makes them far surer than the means. RDI, the relative deviation index, "
            "ranks the online policies on each instance. "
            "Numbers after a name are its parameters; for mcts, budget:θ:outcome threshold."
        )
        if not study.setting:
            _policy_charts(study, table, means, currency)
            _tuning_charts(study, table)
            label, figures = published.beside(study, table)
            if len(figures):
                display.heading("Beside the paper (Wu and Yu, 2026)")
                st.caption(label)
                display.table(figures, {"Published": "%,d", "Ours": "%,d"}, "content")
    if rows:
        display.download("Every run (CSV)", lambda: study_csv(study, rows), "study.csv")


def _policy_charts(study: Study, table: pd.DataFrame, means: pd.DataFrame, currency: str) -> None:
    left, right = st.columns(2)
    height = 70 + 42 * max(len(means), 3)
    with left:
        display.heading(f"Gain over {plain(study.policies[0])}")
        gains = [
            Estimate(row.policy, row.gain, row.gain_margin, policy_colour(row.policy)) for row in means.itertuples()
        ]
        display.draw(
            estimates(gains, f"Paired gain with its 95% interval ({currency})", height), "gains", "Each policy's gain"
        )
    with right:
        rdis = {
            policy: values
            for policy in study.policies
            if (values := table[table["policy"] == policy]["rdi"].dropna().tolist())
        }
        display.heading("RDI over the instances")
        display.draw(rdi_boxes(rdis, height), "rdi", "A box plot of each policy's RDI")


def _tuning_charts(study: Study, table: pd.DataFrame) -> None:
    """The paper's Figure F.1, where the study varies the search's parameters."""
    searches = {
        p: made for p in study.policies if p.startswith("mcts:") and isinstance(made := make_policy(p), TreeSearch)
    }
    own = table[table["policy"].isin(searches)]
    for column, name in zip(st.columns(2), ("exploration", "outcomes")):
        levels = own["policy"].map({policy: getattr(search, name) for policy, search in searches.items()})
        if levels.nunique() > 1:
            line = Line("Mean RDI (%)", SERIES[0], list((100 * own.groupby(levels)["rdi"].mean()).items()))
            with column:
                display.draw(lines([line], Style(OPTIONS[name].label, "RDI (%)", dots=True)), name, f"RDI by {name}")


def _sweep_charts(study: Study, means: pd.DataFrame, currency: str) -> None:
    charts = (("profit", "margin", "Mean profit"), ("gain", "gain_margin", f"Gain over {study.policies[0]}"))
    for column, (value, margin, title) in zip(st.columns(2), charts):
        series = [
            Line(policy, policy_colour(policy), list(zip(own["value"], own[value])), own[margin].tolist())
            for policy, own in means.groupby("policy", sort=False)
        ]
        style = Style(
            SWEEPS[study.setting][0].label, f"{title} ({currency})", dots=True, log_x=study.setting == "budget"
        )
        with column:
            display.draw(lines(series, style, 340), f"sweep-{value}", f"{title} against the swept setting")
    if study.setting in ("fine", "operator-cost"):
        st.caption(
            "Freshly generated orders are priced by the paper's formula, so they pay more where this cost is higher. "
            "Samples and files keep their prices."
        )
    if study.policies[0] == "pwa":
        st.caption("pwa never waits, so waiting pays wherever a policy's gain over it lies above zero.")
