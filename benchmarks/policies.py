"""What the online policies earn: on the testbed, on fresh instances, and in other shops."""

from statistics import fmean

import pandas as pd

from amcore.base.stats import mean_and_margin
from amcore.study import summary
from amcore.study.design import PRESETS, Study, fresh_instances, given_instances
from amcore.study.execute import execute
from benchmarks.report import Report
from benchmarks.testbed import testbed

RULES = PRESETS["table1"].policies[1:]
ON_FRESH = ("lookahead", "deadline", "mcts-tuned", "mcts", "pcr:0.2")
ON_TESTBED = (*ON_FRESH, "mcts-unpruned", "pwa")
OTHER_SHOPS = [
    *({"fine": value} for value in (5, 100)),
    *({"operator-cost": value} for value in (50, 800)),
    *({"rate-scale": value} for value in (0.5, 2)),
    *({"plate": value} for value in ("300x300x200", "300x300x300")),
    {"profile": "daily-rush"},
]


def results(study: Study) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The profits by instance and policy, and each policy's means."""
    table = summary.by_instance(study, [row for _, row in execute(study.tasks)])
    means = summary.summarise(study, table)
    return table.pivot(index="instance", columns="policy", values="profit"), means.set_index("policy")


def on_testbed(report: Report) -> None:
    if not (files := testbed()):
        return
    instances = given_instances([(path.name, scenario) for path, scenario, _ in files])
    profits, means = results(Study(instances, (*ON_TESTBED, "exact"), 3))
    solved = profits.loc[[path.name for path, _, row in files if row["milp_status"] == "optimal"]]
    ratios = {policy: fmean(solved["exact"] / solved[policy]) for policy in ON_TESTBED if solved[policy].min() > 0}
    published = {name: fmean(float(row[name]) for *_, row in files) for name in ON_TESTBED if name in files[0][2]}
    report.table(
        [
            {
                "Policy": f"`{policy}`",
                "Testbed mean": f"{means.profit[policy]:,.0f}",
                "Published": f"{published[policy]:,.0f}" if policy in published else "",
                "Share of the optimum": f"{means.share[policy]:.1%}",
                "Competitive ratio": f"{ratios[policy]:.3f}" if policy in ratios else "",
            }
            for policy in ON_TESTBED
        ]
    )
    check = report.check
    check("lookahead, competitive ratio on the paper's 16", ratios["lookahead"], high=1.05)
    check("mcts, mean", means.profit["mcts"], low=2800)
    check("mcts-unpruned ÷ mcts", means.profit["mcts-unpruned"] / means.profit["mcts"], high=0.85)
    check("mcts-tuned, mean", means.profit["mcts-tuned"], low=3500)
    report.check("mcts-tuned ÷ mcts, time per decision", means.ms["mcts-tuned"] / means.ms["mcts"], high=2)
    check("lookahead, mean", means.profit["lookahead"], low=3680)
    report.check("lookahead ÷ mcts, time per decision", means.ms["lookahead"] / means.ms["mcts"], high=1)


def on_fresh(report: Report) -> None:
    _, means = results(Study(fresh_instances(90, {}), (*ON_FRESH, "exact")))
    report.table(
        [{"90 fresh instances": "Share of the optimum"} | {f"`{p}`": f"{means.share[p]:.1%}" for p in ON_FRESH}]
    )
    report.check("Fresh instances with a proven optimum", means.proven["exact"], low=90)
    report.check("lookahead, share of the optimum on 90 fresh", means.share["lookahead"], low=0.94)


def in_other_shops(report: Report) -> None:
    rows = []
    for settings in OTHER_SHOPS:
        profits, means = results(Study(fresh_instances(27, settings), ("lookahead", "mcts", "deadline", *RULES)))
        shop = " ".join(f"`--{name} {value}`" for name, value in settings.items())
        rows.append({"Another shop, 27 instances": shop, "`lookahead`": f"{means.profit['lookahead']:,.0f}"})
        best_rule = means.profit[list(RULES)].idxmax()
        for label, rival in (("`mcts`", "mcts"), ("the best simple rule", best_rule), ("`deadline`", "deadline")):
            gain, margin = mean_and_margin((profits["lookahead"] - profits[rival]).tolist())
            rows[-1][f"Gain over {label}"] = f"{gain:,.0f} ± {margin:,.0f}"
            least = 0 if rival == "deadline" else round(margin)
            report.check(f"{shop}: gain over {rival}", round(gain), low=least)
    report.table(rows)


def main() -> None:
    report = Report("policies")
    on_testbed(report)
    on_fresh(report)
    in_other_shops(report)
    report.finish()


if __name__ == "__main__":
    main()
