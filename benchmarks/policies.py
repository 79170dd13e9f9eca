"""What the online policies earn: on the testbed, on fresh instances, and in other shops."""

from statistics import fmean

import pandas as pd

from amcore.base.stats import mean_and_margin
from amcore.study import summary
from amcore.study.design import PRESETS, Study, fresh_instances, given_instances
from amcore.study.execute import execute
from benchmarks.common import Report, testbed

RULES = PRESETS["table1"].policies[1:]
OTHER_SHOPS = [
    *({"fine": value} for value in (5, 100)),
    *({"operator-cost": value} for value in (50, 800)),
    *({"rate-scale": value} for value in (0.5, 2)),
    *({"plate": value} for value in ("300x300x200", "300x300x300")),
    {"profile": "daily-rush"},
]


def results(study: Study, show: bool = True) -> tuple[pd.DataFrame, pd.DataFrame]:
    table = summary.by_instance(study, [row for _, row in execute(study.tasks)])
    means = summary.summarise(study, table)
    if show:
        print(summary.readable(study, means).to_string(index=False))
    return table.pivot(index="instance", columns="policy", values="profit"), means.set_index("policy")


def on_testbed(report: Report) -> None:
    if not (files := testbed()):
        return
    instances = given_instances([(path.name, scenario) for path, scenario, _ in files])
    profits, means = results(
        Study(instances, ("mcts", "mcts-unpruned", "mcts-tuned", *RULES, "deadline", "lookahead", "exact"), 3)
    )
    solved = profits.loc[[path.name for path, _, row in files if row["milp_status"] == "optimal"]]
    for policy in ("mcts", "deadline", "lookahead"):
        ratio = fmean(solved["exact"] / solved[policy])
        report.check(
            f"{policy}, competitive ratio on the paper's 16", ratio, high=1.05 if policy == "lookahead" else None
        )
    report.check("mcts, mean", means.profit["mcts"], low=2800)
    report.check("mcts-unpruned ÷ mcts", means.profit["mcts-unpruned"] / means.profit["mcts"], high=0.85)
    report.check("mcts-tuned, mean", means.profit["mcts-tuned"], low=3500)
    report.check("mcts-tuned ÷ mcts, time per decision", means.ms["mcts-tuned"] / means.ms["mcts"], high=2)
    report.check("lookahead, mean", means.profit["lookahead"], low=3680)
    report.check("lookahead ÷ mcts, time per decision", means.ms["lookahead"] / means.ms["mcts"], high=1)


def main() -> None:
    report = Report()
    on_testbed(report)
    _, means = results(
        Study(fresh_instances(90, {}), ("mcts", "mcts-tuned", "pcr:0.2", "deadline", "lookahead", "exact"))
    )
    report.check("Fresh instances with a proven optimum", means.proven["exact"], low=90)
    report.check("lookahead, share of the optimum on 90 fresh", means.share["lookahead"], low=0.94)
    for settings in OTHER_SHOPS:
        profits, means = results(Study(fresh_instances(27, settings), ("lookahead", "mcts", "deadline", *RULES)), False)
        print(
            f"{settings}: lookahead {means.profit['lookahead']:,.0f}, "
            f"{means.ms['lookahead']:.1f} ms against {means.ms['mcts']:.1f}"
        )
        for rival in ("mcts", means.profit[list(RULES)].idxmax(), "deadline"):
            gain, margin = mean_and_margin((profits["lookahead"] - profits[rival]).tolist())
            report.check(
                f"  gain over {rival} (± {margin:,.0f})", round(gain), low=0 if rival == "deadline" else round(margin)
            )
    report.finish()


if __name__ == "__main__":
    main()
