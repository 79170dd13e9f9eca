"""A study by instance, as the paper's Tables 1 to 3 have it, with the published rows under ours."""

from collections.abc import Callable, Mapping, Sequence
from statistics import fmean
from typing import NamedTuple

from amcore.base.stats import relative_deviation
from amcore.offline import METHODS
from amcore.study import published, summary
from amcore.study.design import Instance, Study, is_sample
from amcore.study.execute import Row
from amcore.study.names import plain_names

Cell = str | float | None
PRUNED, UNPRUNED = "mcts", "mcts-unpruned"
OURS, PUBLISHED = "ours", "published"


class Table(NamedTuple):
    number: int  # the paper's
    caption: str
    header: list[str]
    rows: list[list[Cell]]
    sums: int  # how many of the last rows sum the others up


class Result(NamedTuple):
    """Of one instance, from one source."""

    instance: Instance
    name: str  # the paper's, if the instance is theirs
    source: str
    profits: Mapping[str, Sequence[float]]  # by policy, a value for each seed; the paper gives only means
    proven: Mapping[str, bool]  # by offline method

    def mean(self, policy: str) -> float | None:
        return fmean(self.profits[policy]) if policy in self.profits else None


Column = tuple[str, Callable[[Result], Cell]]


def results_of(study: Study, rows: Sequence[Row]) -> list[Result]:
    """The instances that all policies have finished, the shortest horizon first."""
    by_instance: dict[str, list[Row]] = {}
    for row in summary.complete(study, rows):
        by_instance.setdefault(row["instance"], []).append(row)
    results = []
    for instance in sorted(
        (each for each in study.instances if each.name in by_instance), key=lambda i: i.shop.horizon
    ):
        own, theirs = by_instance[instance.name], published.entry_of(instance)
        name = theirs["name"] if theirs else f"sample {instance.name}" if is_sample(instance) else instance.name
        profits = {policy: [row["profit"] for row in own if row["policy"] == policy] for policy in study.policies}
        results.append(
            Result(instance, name, OURS, profits, {row["policy"]: row["status"] == "optimal" for row in own})
        )
        if theirs and (known := published.profits_of(theirs, study.policies)):
            means = {policy: [profit] for policy, profit in known.items()}
            results.append(Result(instance, name, PUBLISHED, means, dict.fromkeys(known, theirs["solved"])))
    return results


def ranked(study: Study) -> list[str]:
    """The policies of Table 1. The unpruned search has a table of its own, where it stands beside the pruned one."""
    online = [policy for policy in study.policies if policy not in METHODS]
    return [policy for policy in online if policy != UNPRUNED or PRUNED not in online or len(online) == 2]


def rdis(results: Sequence[Result], policies: Sequence[str]) -> dict[str, list[float]]:
    """Each policy's RDI among these, on each result that has them all."""
    whole = [[fmean(each.profits[p]) for p in policies] for each in results if each.profits.keys() >= set(policies)]
    return dict(zip(policies, map(list, zip(*map(relative_deviation, whole)))))


def paper_tables(study: Study, rows: Sequence[Row]) -> list[Table]:
    """Those that the study's policies give. A sweep gives none."""
    if study.setting or not (results := results_of(study, rows)):
        return []
    method = next((policy for policy in study.policies if policy in METHODS), None)
    tables = [_profits(study, results)] if ranked(study) else []
    if {PRUNED, UNPRUNED} <= set(study.policies):
        tables.append(_pruning(study, results))
    if method and ranked(study):
        tables.append(_against_foresight(study, results, method))
    return tables


def _profits(study: Study, results: list[Result]) -> Table:
    policies = ranked(study)
    columns = [column for policy in policies for column in _spread(study, policy, (max, min))]
    table = _table(study, 1, "Profit on each instance", policies, columns, results)
    ranks = []
    for source in _whole_sources(results) if len(policies) > 1 else ():
        if scores := rdis([each for each in results if each.source == source], policies):
            cells = [100 * fmean(scores[title]) if title in scores else None for title, _ in columns]
            ranks.append(_row("Mean RDI (%)", source, cells, results))
    return table._replace(rows=table.rows + ranks, sums=table.sums + len(ranks))


def _pruning(study: Study, results: list[Result]) -> Table:
    def gain(result: Result) -> Cell:
        pruned, unpruned = result.mean(PRUNED), result.mean(UNPRUNED)
        return 100 * (pruned - unpruned) / abs(unpruned) if pruned is not None and unpruned else None

    columns = [*_spread(study, PRUNED, ()), *_spread(study, UNPRUNED, ()), ("gain (%)", gain)]
    return _table(study, 2, "Profit with and without Pareto pruning", (PRUNED, UNPRUNED), columns, results)


def _against_foresight(study: Study, results: list[Result], method: str) -> Table:
    policy = ranked(study)[0]

    def ratio(result: Result) -> Cell:
        online, best = result.mean(policy), result.mean(method)
        return best / online if best is not None and result.proven[method] and online and online > 0 else None

    def proof(result: Result) -> Cell:
        return ("yes" if result.proven[method] else "no") if method in result.profits else None

    columns = [*_spread(study, policy, (max,)), *_spread(study, method, ()), ("proven", proof), ("ratio", ratio)]
    title = "Profit without and with foresight. The competitive ratio "
    title += "needs a proven optimum and a profit above zero, and its mean skips the others"
    return _table(study, 3, title, (policy, method), columns, results)


def _spread(study: Study, policy: str, extremes: Sequence[Callable[..., float]]) -> list[Column]:
    """The mean, and these extremes if the policy ran with several seeds."""

    def extreme(pick: Callable[..., float]) -> Column:
        return (
            f"{policy} {pick.__name__}",
            lambda result: pick(result.profits[policy]) if result.source == OURS else None,
        )

    return [
        (policy, lambda result: result.mean(policy)),
        *(map(extreme, extremes) if study.seeds_of(policy) > 1 else ()),
    ]


def _table(
    study: Study, number: int, title: str, policies: Sequence[str], columns: list[Column], results: list[Result]
) -> Table:
    rows = [_row(each.name, each.source, [cell(each) for _, cell in columns], results) for each in results]
    for source in _whole_sources(results):
        values = ([cell(each) for each in results if each.source == source] for _, cell in columns)
        numbers = ([value for value in some if isinstance(value, int | float)] for some in values)
        rows.append(_row("Mean", source, [fmean(some) if some else None for some in numbers], results))
    notes = [f"{title}. Money is in {study.instances[0].shop.currency}."]
    notes.append("; ".join(f"{code}: {name}" for code, name in plain_names(policies).items()) + ".")
    if any(study.seeds_of(policy) > 1 for policy in policies):
        notes.append(f"A random policy shows its mean over {study.seeds} runs.")
    if _has_published(results):
        notes.append("Published rows are from Wu and Yu (2026).")
    if any(map(is_sample, study.instances)):
        notes.append(published.NOT_THEIRS)
    header = ["instance", *(["source"] if _has_published(results) else []), *(title for title, _ in columns)]
    return Table(number, " ".join(notes), header, rows, len(rows) - len(results))


def _has_published(results: Sequence[Result]) -> bool:
    return any(each.source == PUBLISHED for each in results)


def _whole_sources(results: Sequence[Result]) -> list[str]:
    """A published mean is shown only if it covers the same instances as ours."""
    return [OURS, PUBLISHED] if 2 * sum(each.source == PUBLISHED for each in results) == len(results) else [OURS]


def _row(name: str, source: str, cells: Sequence[Cell], results: Sequence[Result]) -> list[Cell]:
    rounded = (round(cell, 2) if isinstance(cell, int | float) else cell for cell in cells)
    return [name, *([source] if _has_published(results) else []), *rounded]
