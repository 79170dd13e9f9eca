"""Running the compared policies, and what has finished so far."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import streamlit as st

from amcore.model.ledger import Run
from amcore.model.scenario import Scenario
from amcore.offline import METHODS
from amcore.offline.result import Solution
from amcore.policies import kind_of
from amcore.server import jobs
from amcore.server.jobs import Job
from amcore.study import comparison
from amcore.study.names import plain_names
from amcore.ui.shell import background, session
from amcore.ui.shell.display import plain


@dataclass(frozen=True)
class Results:
    runs: dict[str, list[Run]]  # online policies, by seed
    solutions: list[Solution]
    names: dict[str, str]  # of all that were asked for
    tokens: dict[str, object]  # of the jobs behind `drawn`
    pending: bool

    @property
    def drawn(self) -> list[Run]:
        """The run that the Simulator shows of each policy."""
        return [runs[0] for runs in self.runs.values()] + [solution.run for solution in self.solutions]

    @cached_property
    def ranking(self) -> list[dict[str, Any]]:
        return comparison.ranking(self.runs, self.solutions)


def ask(scenario: Scenario, policies: Sequence[str]) -> dict[str, list[Job]]:
    def seeds(policy: str) -> range:
        repeats = session.get("repeats") if policy not in METHODS and kind_of(policy).random else 1
        return range(session.get("seed"), session.get("seed") + repeats)

    return {
        policy: [background.run_job(scenario, policy, seed % 2**32) for seed in seeds(policy)] for policy in policies
    }


def collect(scenario: Scenario, policies: Sequence[str]) -> Results:
    """Start the work, show how far it is, and return what is ready."""
    asked, names = ask(scenario, policies), plain_names(policies)
    done = {policy: [job for job in some if job.done.is_set()] for policy, some in asked.items()}
    pending = [policy for policy in asked if len(done[policy]) < len(asked[policy])]
    if pending:
        finished, label = (
            sum(map(len, done.values())),
            plain(f"Running {', '.join(names[policy] for policy in pending)}"),
        )
        background.keep_watching(
            lambda: [job for some in ask(scenario, policies).values() for job in some], finished, label
        )
    for policy, (job, *_) in asked.items():
        if job.error or job.cancel.is_set():
            st.warning(plain(f"{names[policy]}: {job.error or 'stopped'}."))
            st.button(f"Run {plain(policy)} again", on_click=background.forget, args=(job,))
        elif policy in METHODS and policy in pending:
            st.button(f"Stop {policy} and keep its best", on_click=background.cancel, args=(jobs.SOLVES, job))
    results = {
        policy: [job.result for job in some if job.result and not job.error]
        for policy, some in done.items()
        if policy not in pending
    }
    runs = {policy: some for policy, some in results.items() if some and policy not in METHODS}
    solutions = [some[0] for policy, some in results.items() if some and policy in METHODS]
    return Results(runs, solutions, names, {policy: some[0].token for policy, some in asked.items()}, bool(pending))
