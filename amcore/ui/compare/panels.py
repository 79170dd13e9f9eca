"""The Compare page's panels."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import streamlit as st

from amcore.charts.base import batch_name, part_colours, policy_colour
from amcore.charts.lanes import STATUS_COLOURS, machine_lanes, status_lanes
from amcore.charts.lines import Line, Style, lines
from amcore.charts.profit import profit_curves
from amcore.files import export
from amcore.model.ledger import Run
from amcore.model.scenario import Scenario
from amcore.offline import METHODS
from amcore.offline.result import MEANINGS, Solution
from amcore.offline.runner import model_text
from amcore.policies import kind_of
from amcore.server import jobs
from amcore.server.jobs import Job
from amcore.study import comparison
from amcore.ui.shell import background, display, options, session
from amcore.ui.shell.display import plain
from amcore.ui.shell.page import PAGES
from amcore.ui.shell.parts import plate_panel


@dataclass(frozen=True)
class Results:
    """What has finished so far."""

    runs: dict[str, list[Run]]  # online policies, by seed
    solutions: list[Solution]

    @property
    def drawn(self) -> list[Run]:
        """The run that the Simulator shows of each policy."""
        return [runs[0] for runs in self.runs.values()] + [solution.run for solution in self.solutions]


def ask(scenario: Scenario, policies: Sequence[str]) -> dict[str, list[Job]]:
    def seeds(policy: str) -> range:
        repeats = session.get("repeats") if policy not in METHODS and kind_of(policy).random else 1
        return range(session.get("seed"), session.get("seed") + repeats)

    return {
        policy: [background.run_job(scenario, policy, seed % 2**32) for seed in seeds(policy)] for policy in policies
    }


def progress(scenario: Scenario, policies: Sequence[str]) -> Results:
    """Start the work, show how far it is, and return what is ready."""
    asked = ask(scenario, policies)
    done = {policy: [job for job in some if job.done.is_set()] for policy, some in asked.items()}
    pending = [policy for policy in asked if len(done[policy]) < len(asked[policy])]
    if pending:
        finished, label = sum(map(len, done.values())), plain(f"Running {', '.join(pending)}")
        background.keep_watching(
            lambda: [job for some in ask(scenario, policies).values() for job in some], finished, label
        )
    for policy, (job, *_) in asked.items():
        if job.error or job.cancel.is_set():
            st.warning(plain(f"{policy}: {job.error or 'stopped'}."))
            st.button(f"Run {plain(policy)} again", on_click=background.forget, args=(job,))
        elif policy in METHODS and policy in pending:
            st.button(f"Stop {policy} and keep its best", on_click=background.cancel, args=(jobs.SOLVES, job))
    results = {
        policy: [job.result for job in some if job.result and not job.error]
        for policy, some in done.items()
        if policy not in pending
    }
    runs = {policy: some for policy, some in results.items() if some and policy not in METHODS}
    return Results(runs, [some[0] for policy, some in results.items() if some and policy in METHODS])


def ranking_panel(results: Results, currency: str) -> None:
    rows = comparison.ranking(results.runs, results.solutions)

    def ratio(row: dict[str, Any]) -> str:
        return (
            ""
            if row["competitive_ratio"] is None
            else f"{row['competitive_ratio']:.2f}" + "*" * bool(row["ratio_note"])
        )

    shown = [
        {
            "Policy": options.title(row["policy"]),
            "Profit": row["profit"],
            "Over seeds": f"{row['lowest']:,.0f} to {row['highest']:,.0f}" if row["seeds"] > 1 else "",
            "Revenue": row["revenue"],
            "Production": row["production_cost"],
            "Fines": row["fines"],
            "Batches": round(row["batches"], 1),
            **{name: None if row[key] is None else 100 * row[key] for name, key in _SHARES.items()},
            "Ratio": ratio(row),
        }
        for row in rows
    ]
    with st.container(key="ranking"):
        display.table(
            shown,
            dict.fromkeys(("Profit", "Revenue", "Production", "Fines"), "%,.0f") | dict.fromkeys(_SHARES, "%.0f%%"),
            "content",
        )
    notes = [
        f"Money is in {currency}. RDI (relative deviation index): 100% is the best online policy here, 0% the worst.",
        "Ratio: offline optimum ÷ profit.",
    ]
    notes += ["A random policy shows its mean here, and its first seed in the charts."] * any(
        r["seeds"] > 1 for r in rows
    )
    notes += [f"The {s.run.policy} schedule is {MEANINGS[s.status]} ({s.seconds:.1f} s)." for s in results.solutions]
    for reason, words in _RATIO_NOTES.items():
        if named := [row["policy"] for row in rows if row["ratio_note"] == reason]:
            notes.append(words.format(", ".join(named)))
    notes += [
        f"{run.policy} used a shortlist of batches for long queues."
        for run in results.drawn
        if any(e.decision.bounded for e in run.epochs)
    ]
    st.caption(plain(" ".join(notes)))


_SHARES = {"Plate use": "plate_use", "On time": "on_time_share", "RDI": "rdi"}
_RATIO_NOTES = {
    "no offline solution": "There is no ratio without an offline solution.",
    "profit is not positive": "No ratio for {}: the profit is not positive.",
    "optimum unproven": "* The optimum is unproven, so the true ratio may be higher.",
}


def lanes_panel(scenario: Scenario, runs: Sequence[Run]) -> None:
    builds = {f"{run.policy}|{build.epoch}": build for run in runs for build in run.builds}
    fullest = max(builds, key=lambda name: len(builds[name].layout), default="")
    pick = display.picked("lanes") if display.picked("lanes") in builds else fullest
    left, right = st.columns([2, 1])
    with left:
        display.heading("The machine under each policy")
        display.draw(machine_lanes(runs, pick), "lanes", "Each policy's builds over time", clickable=True)
        st.caption(
            "Numbers are parts in the batch; click one to see its plate. "
            "A batch that starts before the horizon (dashed) earns in full, so good schedules start one late."
        )
    with right:
        build = builds.get(pick)
        caption = f"**{plain(pick.split('|')[0])}**, hour {build.start:.1f}:" if build else "Nothing was built."
        plate_panel(scenario.shop, build.layout if build else (), part_colours(scenario), caption)


def curves_panel(runs: Sequence[Run]) -> None:
    left, right = st.columns(2)
    with left:
        display.heading("Profit over time")
        display.draw(profit_curves(runs), "curves", "Each policy's cumulative profit")
    with right:
        key = ", ".join(f':color[■]{{foreground="{shade}"}} {name}' for name, shade in STATUS_COLOURS.items())
        display.heading("Status and queue, epoch by epoch")
        display.draw(status_lanes(runs), "status", "Each policy's status and queue length at every epoch")
        st.caption(f"Height is the queue's length. {key}.")


def parting_panel(runs: Sequence[Run]) -> None:
    by_name = {run.policy: run for run in runs}
    display.heading("Where do two policies part ways?")
    with st.container(horizontal=True):
        pair = [
            by_name[st.selectbox(label, by_name, i, format_func=options.title, width=280)]
            for i, label in enumerate(("One", "The other"))
        ]
    if (k := comparison.first_difference(*pair)) is None:
        st.markdown("They make the same decision at every epoch.")
        return
    st.markdown(f"They first differ at **hour {pair[0].epochs[k].state.time:g}**. See it in the Simulator:")
    for run in pair:
        label = plain(f"{run.policy}: {batch_name((spot.part for spot in run.epochs[k].decision.layout), 60)}")
        link = session.query(**options.options_for(run.policy), epoch=k)
        st.page_link(PAGES["Simulator"], label=label, icon=":material/arrow_forward:", query_params=link)


def tuning_panel(scenario: Scenario, runs: Sequence[Run]) -> None:
    display.heading("How much do the rules depend on tuning?")
    sweeps = (
        ("pwb", "Waiting buffer (h)", comparison.BUFFERS, 1),
        ("pcr", "Capacity threshold (% of the plate)", comparison.SHARES, 100),
    )
    for column, (rule, axis, settings, scale) in zip(st.columns(2), sweeps):
        with column:
            profits = background.computed_each(
                "Trying each setting", comparison.profit_of, [(scenario, f"{rule}:{x / scale}") for x in settings]
            )
            series = [Line(rule, policy_colour(rule), list(zip(settings, profits)))]
            series += [
                Line(
                    run.policy,
                    policy_colour(run.policy),
                    [(settings[0], run.profit), (settings[-1], run.profit)],
                    dashed=True,
                )
                for run in runs
                if not run.policy.startswith(("pw", "pcr"))
            ]
            style = Style(axis, f"Profit ({scenario.shop.costs.currency})", dots=True)
            display.draw(lines(series, style), f"tuning-{rule}", f"Profit against {axis}")


def downloads(results: Results) -> None:
    rows = comparison.ranking(results.runs, results.solutions)
    offline = {s.run.policy: {"status": s.status, "bound": s.bound, "seconds": s.seconds} for s in results.solutions}
    schedules = [export.run_json(run) | offline.get(run.policy, {}) for run in results.drawn]
    with st.container(horizontal=True):
        display.download("Ranking (CSV)", lambda: export.records_csv(rows), "ranking.csv")
        display.download(
            "Ranking and schedules (JSON)",
            lambda: json.dumps({"ranking": rows, "schedules": schedules}),
            "comparison.json",
        )
        for solution in results.solutions:
            for form in ("lp", "mps") if (model := solution.model) else ():
                name = solution.run.policy
                display.download(
                    f"{name} model ({form.upper()})",
                    lambda model=model, form=form: model_text(model(), form),
                    f"{name}.{form}",
                )
