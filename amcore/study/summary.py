"""A study's rows as means with confidence intervals, paired by instance."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import pandas as pd

from amcore.base.stats import mean_and_margin, relative_deviation
from amcore.offline import METHODS
from amcore.policies import make_policy
from amcore.study.design import Study
from amcore.study.execute import Row

KEYS = ["value", "instance"]


def complete(study: Study, rows: Sequence[Row]) -> list[Row]:
    """The rows of the instances that all policies have finished, which alone can be compared."""
    done, whole = Counter((row["value"], row["instance"]) for row in rows), sum(map(study.seeds_of, study.policies))
    return [row for row in rows if done[row["value"], row["instance"]] == whole]


def by_instance(study: Study, rows: Sequence[Row]) -> pd.DataFrame:
    """Each policy's mean over seeds on every instance that all policies have finished, with RDI and ratio."""
    if not (rows := complete(study, rows)):
        return pd.DataFrame()
    runs = pd.DataFrame(rows).astype({"value": float, "ms_per_decision": float}).fillna({"value": 0.0})
    table = runs.groupby([*KEYS, "policy"], as_index=False).agg(
        profit=("profit", "mean"), ms=("ms_per_decision", "mean"), status=("status", "first")
    )
    online = table[~table["policy"].isin(METHODS)]
    table["rdi"] = online.groupby(KEYS)["profit"].transform(lambda profits: relative_deviation(list(profits)))
    proven = table[table["status"] == "optimal"].groupby(KEYS)["profit"].max().rename("optimum")
    table = table.join(proven, on=KEYS)
    table["ratio"] = (table["optimum"] / table["profit"]).where(table["profit"] > 0)
    return table


def summarise(study: Study, table: pd.DataFrame, reference: str | None = None) -> pd.DataFrame:
    """One row for each value and policy. Ratio and share count only instances with a proven optimum."""
    rows = []
    for value, group in table.groupby("value") if len(table) else ():
        profits = group.pivot(index="instance", columns="policy", values="profit")
        for policy in study.policies:
            own = group[group["policy"] == policy]
            solved = own.dropna(subset="optimum")
            mean, margin = mean_and_margin(profits[policy].tolist())
            gain, gain_margin = mean_and_margin((profits[policy] - profits[reference or study.policies[0]]).tolist())
            optimum = solved["optimum"].sum()
            cost, cost_margin = _cost_of_forecast(table, own) if study.setting == "forecast" else (math.nan, math.nan)
            rows.append(
                {
                    "value": value,
                    "cost": cost,
                    "cost_margin": cost_margin,
                    "policy": policy,
                    "instances": len(own),
                    "profit": mean,
                    "margin": margin,
                    "gain": gain,
                    "gain_margin": gain_margin,
                    "rdi": own["rdi"].mean(),
                    "proven": len(solved),
                    "share": solved["profit"].sum() / optimum if optimum > 0 else math.nan,
                    "ratio": solved["ratio"].mean(skipna=False),
                    "ms": own["ms"].mean(),
                }
            )
    return pd.DataFrame(rows)


def _cost_of_forecast(table: pd.DataFrame, own: pd.DataFrame) -> tuple[float, float]:
    """What one policy's runs at one forecast earn less than its runs on the same instances at the true one."""
    pairs = own.merge(table[table["value"] == 1], on=["instance", "policy"], suffixes=("", " if right"))
    return mean_and_margin((pairs["profit if right"] - pairs["profit"]).tolist()) if len(pairs) else (math.nan,) * 2


def tuning(study: Study, table: pd.DataFrame) -> dict[str, list[tuple[float, float]]]:
    """For each parameter of the search that the study varies: its settings, with the mean RDI at each in per cent."""
    made = {policy: make_policy(policy) for policy in study.policies if policy.startswith("mcts:")}
    own, curves = table[table["policy"].isin(made)], {}
    for name in ("exploration", "outcomes"):
        levels = own["policy"].map({policy: getattr(search, name) for policy, search in made.items()})
        if levels.nunique() > 1:
            curves[name] = list((100 * own.groupby(levels)["rdi"].mean()).items())
    return curves


def readable(study: Study, summary: pd.DataFrame, names: Mapping[str, str] | None = None) -> pd.DataFrame:
    """The summary as text, without the columns that do not apply. Policies go by their codes, or by `names`."""

    def text(column: str, form: str) -> pd.Series:
        return summary[column].map(lambda value: "" if pd.isna(value) else format(value, form))

    def interval(mean: str, margin: str, form: str) -> pd.Series:
        return (text(mean, form) + " ± " + text(margin, ",.0f")).str.removesuffix(" ± ")

    reference, names = study.policies[0], names or {policy: policy for policy in study.policies}
    columns = {
        study.setting: text("value", "g") if study.setting else None,
        "Policy": summary["policy"].map(names),
        "Instances": summary["instances"],
        f"Mean profit ({study.instances[0].shop.currency})": interval("profit", "margin", ",.0f"),
        f"Gain over {names[reference]}": interval("gain", "gain_margin", "+,.0f").where(
            summary["policy"] != reference, ""
        ),
        "Cost of the forecast": interval("cost", "cost_margin", ",.0f"),
        "RDI": text("rdi", ".0%"),
        "Proven optima": summary["proven"] if summary["proven"].any() else None,
        "Share of optimum": text("share", ".1%"),
        "Competitive ratio": text("ratio", ".3f"),
        "ms per decision": text("ms", ".1f"),
    }
    return pd.DataFrame({name: cells for name, cells in columns.items() if cells is not None and (cells != "").any()})
