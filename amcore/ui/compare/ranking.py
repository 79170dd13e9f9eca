"""The verdict, the ranking as bars and as a table, and their downloads."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import streamlit as st

from amcore.base.words import amount
from amcore.charts.bars import Bar, bars
from amcore.charts.colours import policy_colour
from amcore.files import export
from amcore.offline.milp.runner import model_text
from amcore.study import comparison
from amcore.ui.compare.results import Results, runnable_names
from amcore.ui.shell import background, controls, display, options, session
from amcore.ui.shell.display import plain

_SHARES = {"Plate use": "plate_use", "On time": "on_time_share", "RDI": "rdi"}
_RATIO_NOTES = {
    "no offline solution": "There is no ratio without a schedule with foresight.",
    "profit is not positive": "No ratio for {}: the profit is not positive.",
    "optimum unproven": "* The optimum is unproven, so the true ratio may be higher.",
}


def verdict(results: Results, currency: str) -> None:
    text = comparison.verdict(results.ranking, results.names, currency)
    seeds = max(row["seeds"] for row in results.ranking)
    mean = f" Random policies count by their mean over {seeds} runs; other views show the first." if seeds > 1 else ""
    with st.container(key="verdict"):
        st.markdown(f"{'So far: ' if results.pending else ''}**{plain(text)}**{mean}")


def profit_bars(rows: Sequence[Mapping[str, Any]], names: Mapping[str, str], currency: str) -> None:
    ranks = [
        Bar(
            f"{names[row['policy']]}: {amount(row['profit'])}",
            row["profit"],
            policy_colour(row["policy"]),
            f"{round(row['unbuilt'], 1):g} unbuilt" if row["unbuilt"] else "all built",
            (row["lowest"], row["highest"]) if row["seeds"] > 1 else None,
        )
        for row in rows
    ]
    alt = "Ranking. Each policy is a bar as long as its profit, the best first."
    display.draw(bars(ranks, f"Profit ({currency})"), "bars", alt)


def anecdote(results: Results) -> None:
    text = "**One scenario is an anecdote.** Other orders may rank them otherwise."
    if any(row["seeds"] > 1 for row in results.ranking):
        text += " A thin line spans a policy's runs."
    listed = ",".join(runnable_names(options.policy_list(session.get("compare"))))  # so "rule" stays the current rule
    link = controls.link("Test it on Study", controls.target("Study", {"study-policies": listed, "view": "study"}))
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.caption(text, width="content")
        controls.show("to-study", link, width="content")


def table(results: Results, currency: str) -> None:
    rows, names = results.ranking, results.names

    def ratio(row: dict[str, Any]) -> str:
        mark = "*" if row["ratio_note"] else ""
        return "" if row["competitive_ratio"] is None else f"{row['competitive_ratio']:.2f}{mark}"

    shown = [
        {
            "Policy": names[row["policy"]],
            "Profit": row["profit"],
            "Revenue": row["revenue"],
            "Production": row["production_cost"],
            "Fines": row["fines"],
            "Batches": round(row["batches"], 1),
            "Unbuilt": round(row["unbuilt"], 1),
            **{name: None if row[key] is None else 100 * row[key] for name, key in _SHARES.items()},
            "Ratio": ratio(row),
            "Code": row["policy"],
        }
        for row in rows
    ]
    formats = dict.fromkeys(("Profit", "Revenue", "Production", "Fines"), "%,.0f") | dict.fromkeys(_SHARES, "%.0f%%")
    display.heading("The ranking in numbers")
    with st.container(key="ranking"):
        display.table(shown, formats, "content")
    notes = [
        f"Money is in {currency}. RDI is the relative deviation index: the best policy without foresight scores 100%, "
        "and the worst 0%. The ratio is the profit with perfect foresight, divided by the policy's. "
        "The code names a policy on the command line and in links.",
    ]
    for reason, words in _RATIO_NOTES.items():
        if named := [names[row["policy"]] for row in rows if row["ratio_note"] == reason]:
            notes.append(words.format(", ".join(named)))
    st.caption(plain(" ".join(notes)))


def caveats(results: Results) -> None:
    """What a reader has to know to trust the ranking."""
    names = results.names
    notes = [f"The schedule with foresight is {background.meaning(job)}." for job in results.solves]
    notes += [
        f"{names[run.policy]} used a shortlist of batches for long queues."
        for run in results.drawn
        if any(e.decision.bounded for e in run.epochs)
    ]
    notes += [
        f"{names[run.policy]} stopped some searches short of the budget, as the tree filled its memory."
        for run in results.drawn
        if any(e.decision.cut_short for e in run.epochs)
    ]
    st.caption(plain(" ".join(notes)))


def downloads(results: Results) -> None:
    rows = results.ranking
    offline = {
        s.run.policy: {"status": s.status, "bound": s.bound, "gap": s.gap, "seconds": s.seconds}
        for s in results.solutions
    }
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
