"""With all four rules on, every policy against the best offline result: `python -m benchmarks.rules`."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from random import Random

import pandas as pd

from amcore import Part, Rules, Scenario, simulate, solve_offline
from amcore.base.machine import cores
from amcore.base.stats import mean_and_margin
from benchmarks.job_shop_scenarios import scenarios
from benchmarks.job_shops import SECONDS, share_rows, shares
from benchmarks.report import Report

EACH = 4  # scenarios of a source and family
RIVALS = ("deadline", "pwa", "pwb:12", "pcr:0.2", "mcts", "mcts-tuned")
RULES = Rules(ending="finish", shifts="Mon-Fri 08:00-17:00", busy_until=10, changeover=4, loaded="316L")
MATERIALS = {"316L": 0.6, "Ti64": 0.4}


def _with_materials(parts: tuple[Part, ...], rng: Random) -> tuple[Part, ...]:
    orders = dict.fromkeys(part.id.split("#")[0] for part in parts)
    drawn = dict(zip(orders, rng.choices(list(MATERIALS), list(MATERIALS.values()), k=len(orders))))
    return tuple(replace(part, material=drawn[part.id.split("#")[0]]) for part in parts)


def ruled(each: int = EACH, first_seed: int = 501, real: bool = True) -> Iterator[tuple[str, str, Scenario]]:
    for number, (source, family, scenario) in enumerate(scenarios(each, first_seed, real)):
        shop, rng = scenario.shop, Random(first_seed + number)
        demand = replace(shop.demand, history=_with_materials(shop.demand.history, rng))
        yield source, family, Scenario(replace(shop, demand=demand, rules=RULES), _with_materials(scenario.parts, rng))


def measure(case: tuple[str, str, Scenario]) -> dict[str, object]:
    source, family, scenario = case
    runs = {policy: simulate(scenario, policy) for policy in ("lookahead", *RIVALS)}
    solutions = {method: solve_offline(scenario, method, SECONDS) for method in ("exact", "cbc")}
    profits = {name: run.profit for name, run in runs.items()} | {name: s.run.profit for name, s in solutions.items()}
    proofs = {f"{name} proves": s.status == "optimal" for name, s in solutions.items()}
    slowest = max(epoch.seconds for epoch in runs["lookahead"].epochs)
    return {"source": source, "family": family, **profits, **proofs, "best": max(profits.values()), "slowest": slowest}


def main() -> None:
    report = Report("rules")
    with ProcessPoolExecutor(cores()) as pool:
        table = pd.DataFrame(pool.map(measure, ruled()))
    report.table(share_rows(table, ["lookahead", *RIVALS]))
    report.check("The best known, mean", table["best"].mean())
    report.check("lookahead, share of the best known (%)", shares(table, "lookahead"), low=92)
    report.check("lookahead, slowest decision (s)", table["slowest"].max(), high=1)
    for rival in RIVALS:
        gain, margin = mean_and_margin((table["lookahead"] - table[rival]).tolist())
        label = f"lookahead, gain over {rival} (± {margin:,.0f})"
        report.check(label, round(gain), low=-round(margin))
    report.finish()


if __name__ == "__main__":
    main()
