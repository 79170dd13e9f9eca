"""Every policy and both solvers on 64 job-shop scenarios: `python -m benchmarks.job_shops`."""

from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor

import pandas as pd

from amcore import Part, Scenario, Shop, State, simulate, solve_offline
from amcore.base.machine import cores
from amcore.base.stats import mean_and_margin
from amcore.policies.lookahead.policy import Lookahead
from benchmarks.job_shop_scenarios import scenarios
from benchmarks.report import Report

EACH, SEARCHED, SECONDS = 8, 3, 10  # scenarios of a source and family; those that the slow tree searches play
RIVALS, SEARCHES = ("deadline", "pwa", "pwb:12", "pcr:0.2"), ("mcts", "mcts-tuned")


def schedule_alone(shop: Shop, state: State) -> list[Part]:
    """Lookahead's default, whatever the simulated futures say."""
    elimination = Lookahead(2).decide(shop, state, 1).evidence
    return [
        state.queue[i]
        for i in elimination.candidates[
            elimination.chosen if elimination.default is None else elimination.default
        ].members
    ]


def measure(number: int, case: tuple[str, str, Scenario]) -> dict[str, object]:
    source, family, scenario = case
    policies = ("lookahead", *RIVALS, *(SEARCHES if number % EACH < SEARCHED else ()))
    runs = {policy: simulate(scenario, policy) for policy in policies} | {
        "schedule alone": simulate(scenario, schedule_alone)
    }
    solutions = {method: solve_offline(scenario, method, SECONDS) for method in ("exact", "cbc")}
    profits = {name: run.profit for name, run in runs.items()} | {name: s.run.profit for name, s in solutions.items()}
    proofs = {f"{name} proves": s.status == "optimal" for name, s in solutions.items()}
    slowest = max(epoch.seconds for epoch in runs["lookahead"].epochs)
    return {"source": source, "family": family, **profits, **proofs, "best": max(profits.values()), "slowest": slowest}


def shares(rows: pd.DataFrame, name: str) -> float:
    """Per cent of the best known, over the scenarios that this policy has played."""
    return 100 * rows[name].sum() / rows["best"][rows[name].notna()].sum()


def share_rows(table: pd.DataFrame, names: Sequence[str]) -> list[dict[str, str]]:
    """Each policy's share and each solver's proofs: in all, by the source of the parts, and by family."""
    groups = {"all": table, **dict(list(table.groupby("source"))), **dict(list(table.groupby("family")))}
    title = "Share of the best known (%)"
    rows = [
        {title: name if " " in name else f"`{name}`"}
        | {group.capitalize(): f"{shares(cases, name):.1f}" for group, cases in groups.items()}
        for name in sorted(names, key=lambda name: -shares(table, name))
    ]
    return rows + [
        {title: f"Proven by `{method}` in {SECONDS} s"}
        | {group.capitalize(): f"{cases[f'{method} proves'].sum()} of {len(cases)}" for group, cases in groups.items()}
        for method in ("exact", "cbc")
    ]


def main() -> None:
    report, cases = Report("job_shops"), list(scenarios(EACH))
    with ProcessPoolExecutor(cores()) as pool:
        table = pd.DataFrame(pool.map(measure, range(len(cases)), cases))
    report.table(share_rows(table, ["lookahead", "schedule alone", *RIVALS, *SEARCHES]))
    each = table["lookahead"] / table["best"]
    report.check("The best known, mean", table["best"].mean())
    report.check("lookahead, share of the best known (%)", shares(table, "lookahead"), low=97.5)
    report.check("`lookahead`'s share in its worst scenario (%)", 100 * each.min(), listed=True)
    report.check("lookahead, mean of the scenarios' shares (%)", 100 * each.mean(), low=97.5)
    report.check(f"lookahead, scenarios of {len(table)} at 92% or more", (each >= 0.92).sum(), low=len(table) * 57 / 60)
    report.check("Its slowest decision (s)", table["slowest"].max(), high=1, listed=True)
    for family, rows in table.groupby("family"):
        gains = {
            rival: mean_and_margin((rows["lookahead"] - rows[rival]).dropna().tolist()) for rival in RIVALS + SEARCHES
        }
        rival, (gain, margin) = min(gains.items(), key=lambda item: sum(item[1]))
        report.check(
            f"{family}: gain over its nearest rival, {rival} (± {margin:,.0f})",
            round(gain),
            low=-round(margin),
        )
    gain, margin = mean_and_margin((table["lookahead"] - table["schedule alone"]).tolist())
    report.check(f"lookahead, gain over its schedule alone (± {margin:,.0f})", round(gain))
    report.check(f"exact, proven in {SECONDS} s (%)", 100 * table["exact proves"].mean(), low=80)
    report.check("cbc, worst share of the best known (%)", 100 * (table["cbc"] / table["best"]).min(), low=99)
    report.finish()


if __name__ == "__main__":
    main()
