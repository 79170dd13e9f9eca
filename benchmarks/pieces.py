"""The search with other pieces: what each earns, how fast it decides, and that the plain search equals the compiled."""

import time
from concurrent.futures import ProcessPoolExecutor
from statistics import fmean, median

import amcore
from amcore import Demand, Model, Shop, generate, simulate
from amcore.base.machine import cores
from amcore.base.stats import mean_and_margin
from amcore.policies import LISTED_VARIANTS
from amcore.policies.bellman.values import mistakes
from amcore.policies.plain.search import Search
from amcore.study.design import fresh_instances
from benchmarks.report import Report
from benchmarks.testbed import testbed

POLICIES = ("mcts", *LISTED_VARIANTS, "mcts-widening-sound", "mcts-widening-sound-max")
BUDGET, TEXTBOOK_RUNS, FRESH = 1000, 48, 24
TEXTBOOK = Shop(36, demand=Demand.named("textbook"))


def _mistakes(policy: str, seed: int) -> float:
    return mistakes(simulate(generate(TEXTBOOK, seed), f"{policy}:{BUDGET}"))


def _profit(policy: str, number: int) -> float:
    scenario = fresh_instances(FRESH, {"horizon": 72.0})[number].changed({})
    if policy == "exact":
        return amcore.solve_offline(scenario, policy).run.profit
    return simulate(scenario, f"{policy}:{BUDGET}").profit


def earnings(report: Report, pool: ProcessPoolExecutor) -> None:
    profits = {name: list(pool.map(_profit, [name] * FRESH, range(FRESH))) for name in ("exact", *POLICIES)}
    rows = []
    for name in POLICIES:
        lost = mean_and_margin(list(pool.map(_mistakes, [name] * TEXTBOOK_RUNS, range(TEXTBOOK_RUNS))))
        gain = mean_and_margin([ours - theirs for ours, theirs in zip(profits[name], profits["mcts"])])
        rows.append(
            {
                "Policy": f"`{name}`",
                "Textbook shop: mistakes in a run": "{:,.0f} ± {:,.0f}".format(*lost),
                "The paper's shop: share": f"{sum(profits[name]) / sum(profits['exact']):.1%}",
                "Gain over `mcts`": "" if name == "mcts" else "{:,.0f} ± {:,.0f}".format(*gain).replace("-", "−"),
            }
        )
    report.table(rows)


def _differences(scenario: amcore.Scenario) -> list[bool]:
    found = []
    for epoch in simulate(scenario, "mcts").choices:
        (plain := Search(Model(scenario.shop, epoch.state, 1))).decide(3000)
        compiled = [(branch.visits, branch.value) for branch in epoch.decision.evidence.branches]
        found.append([(choice.visits, choice.value) for choice in plain.root.choices] != compiled)
    return found


def equality(report: Report, pool: ProcessPoolExecutor) -> None:
    short = [scenario for _, scenario, _ in testbed() if scenario.shop.horizon == 36]
    scenarios = [*short, *(generate(TEXTBOOK, seed) for seed in range(5))]
    found = [differs for some in pool.map(_differences, scenarios) for differs in some]
    label = f"Of {len(found)} decisions, those in which the plain and the compiled search differ"
    report.check(label, sum(found), high=0, listed=True)


def speed(report: Report) -> None:
    def select(node, search):
        values = zip(node.choices, node.scaled_values())
        return [{"value": value, "bonus": search.exploration / choice.visits**0.5} for choice, value in values]

    policy, seconds = amcore.tree_search(select=select), []
    for scenario in (scenario for _, scenario, _ in testbed() if scenario.shop.horizon == 72):
        for epoch in simulate(scenario, "mcts").choices[::3]:
            began = time.perf_counter()
            policy.decide(scenario.shop, epoch.state, 1)
            seconds.append(time.perf_counter() - began)
    if seconds:
        print(f"{len(seconds)} decisions, median {median(seconds):.2f} s")
        report.check("A decision of 3,000 iterations with one's own `select`, mean (s)", fmean(seconds), listed=True)
        report.check("The slowest (s)", max(seconds), high=1, listed=True)


def main() -> None:
    report = Report("pieces")
    simulate(generate(TEXTBOOK), "mcts-puct:30")
    with ProcessPoolExecutor(cores()) as pool:
        earnings(report, pool)
        equality(report, pool)
    speed(report)
    report.finish()


if __name__ == "__main__":
    main()
