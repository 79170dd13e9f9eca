"""Running the compared policies, and what has finished so far."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, product
from typing import Any

import streamlit as st

from amcore.base.words import money, some_of
from amcore.model.ledger import Run
from amcore.model.scenario import Scenario
from amcore.offline import METHODS
from amcore.offline.milp.runner import NO_CBC, find_cbc
from amcore.offline.result import Solution
from amcore.server.jobs import Job
from amcore.study import comparison
from amcore.study.design import is_random
from amcore.study.names import plain_names
from amcore.ui.shell import background, session
from amcore.ui.shell.display import plain

MOMENT = 0.3  # seconds


@dataclass(frozen=True)
class Results:
    runs: dict[str, list[Run]]  # online policies, by seed
    solves: list[Job]
    names: dict[str, str]  # of all that were asked for
    tokens: dict[str, object]  # of the jobs behind `drawn`
    pending: bool

    @property
    def settled(self) -> bool:
        """Whether only solves, which may take minutes, are still to come."""
        return not self.pending or all(policy in self.runs or policy in METHODS for policy in self.names)

    @property
    def solutions(self) -> list[Solution]:
        return [job.result for job in self.solves]

    @property
    def drawn(self) -> list[Run]:
        """The run that the Simulator shows of each policy."""
        return [runs[0] for runs in self.runs.values()] + [solution.run for solution in self.solutions]

    def other_seeds(self, pair: Sequence[Run]) -> str:
        """Why the ranking, which takes means, has another winner than these two runs. Empty if it has the same."""
        rows = {row["policy"]: row for row in self.ranking}
        if len(pair) < 2 or (seeds := max(rows[run.policy]["seeds"] for run in pair)) == 1:
            return ""
        ahead, behind = sorted(pair, key=lambda run: -rows[run.policy]["profit"])
        lead = round(rows[ahead.policy]["profit"]) - round(rows[behind.policy]["profit"])
        if round(ahead.profit) > round(behind.profit) or not lead:
            return ""
        mean = f"“{self.names[ahead.policy]}” is ahead by {money(lead, ahead.scenario.shop.currency)}"
        return f"But a search draws random numbers, and on average over {seeds} runs, {mean}."

    @cached_property
    def ranking(self) -> list[dict[str, Any]]:
        return comparison.ranking(self.runs, self.solutions)


def _ask(scenario: Scenario, policies: Sequence[str]) -> dict[str, list[Job]]:
    """The rules go first, and then each policy's first seed, so that slow ones hold nothing up."""
    random = list(filter(is_random, policies))
    asked: dict[str, list[Job]] = {policy: [] for policy in policies}
    for policy in sorted(policies, key=lambda policy: (policy in METHODS, policy in random)):
        asked[policy].append(background.run_job(scenario, policy, session.policy_seed()))
    for repeat, policy in product(range(1, session.get("repeats")), random):
        asked[policy].append(background.run_job(scenario, policy, (session.policy_seed() + repeat) % 2**32))
    return asked


def runnable_names(policies: Sequence[str]) -> list[str]:
    """Where there is no CBC, the exact search takes its place."""
    return list(dict.fromkeys("exact" if name.startswith("cbc") and not find_cbc() else name for name in policies))


def runnable(policies: Sequence[str]) -> list[str]:
    if (names := runnable_names(policies)) != list(policies):
        st.info(f"The exact search stands in for CBC. {NO_CBC}.")
    return names


def collect(scenario: Scenario, policies: Sequence[str]) -> Results:
    """Start the work, show how far it is, and return what is ready."""
    asked, names = _ask(scenario, policies), plain_names(policies)
    if rules := [asked[policy][0] for policy in policies if policy not in METHODS and not is_random(policy)]:
        background.done_within(rules[-1], MOMENT)  # so that the first drawing already has them
    done = {policy: [job for job in some if job.done.is_set()] for policy, some in asked.items()}
    pending = [policy for policy in asked if len(done[policy]) < len(asked[policy])]
    if pending:
        finished, label = sum(map(len, done.values())), plain(f"Running {some_of([names[p] for p in pending], 3, 40)}")
        background.keep_watching(lambda: list(chain(*_ask(scenario, policies).values())), finished, label)
    for policy, some in asked.items():
        if job := next((job for job in done[policy] if job.cut_short), None):
            why = job.error or ("gave way to another visitor, and kept its best" if job.gave_way else "stopped")
            st.warning(plain(f"{names[policy]}: {why}."))
            st.button(plain(f"Run “{names[policy]}” again"), on_click=background.forget, args=(job,))
        elif policy in METHODS and policy in pending:
            label = plain(f"Stop “{names[policy]}”, and keep its best")
            st.button(label, on_click=background.cancel, args=(some[0],))
    ready = {
        policy: some
        for policy, some in done.items()
        if policy not in pending and all(job.result and not job.error for job in some)
    }
    runs = {policy: [job.result for job in some] for policy, some in ready.items() if policy not in METHODS}
    solves = [some[0] for policy, some in ready.items() if policy in METHODS]
    names = plain_names(policies, [job.result.run.policy for job in solves if job.result.status == "optimal"])
    return Results(runs, solves, names, {policy: some[0].token for policy, some in asked.items()}, bool(pending))
