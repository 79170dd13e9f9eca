"""A study from Python."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from amcore.base import limits
from amcore.base.limits import InputError
from amcore.files.reader import read_scenario
from amcore.model.demand import Demand
from amcore.model.scenario import Scenario
from amcore.offline import METHODS
from amcore.policies import BUILT_IN, OWN, add_own
from amcore.policies.own.adapter import name_of
from amcore.policies.own.source import PolicyObject
from amcore.study import design, journal
from amcore.study.execute import execute

if TYPE_CHECKING:
    import pandas

Source = Scenario | str | Path


def run_study(
    scenarios: Iterable[Source] | Mapping[str, Source] | None = None,
    policies: Iterable[Any] = design.PRESETS["quick"].policies,
    *,
    seeds: int = 1,
    time_limit: float = 60.0,
    workers: int | None = None,
    believes: Demand | None = None,
) -> "pandas.DataFrame":
    """Run each policy on each scenario, and return a row for each run, as `amcore study -o` writes them.

    A scenario may be a path, and a mapping gives them names. Without any, it takes our 27 samples. A policy is a name,
    an offline method, or your own as `simulate` takes it. Random ones run `seeds` times. With `believes`, they
    are told that demand in place of the true one.
    """
    import pandas as pd  # slow to import

    instances = design.sample_instances({}) if scenarios is None else design.given_instances(_named(scenarios))
    given = [policies] if isinstance(policies, str) or not isinstance(policies, Iterable) else list(policies)
    threads = None if workers is None else int(limits.WORKERS.check(workers))
    if not all(isinstance(policy, str) for policy in given):
        threads = 1  # an object of the caller's may keep state, which two runs at once would share
    with _known(given) as names:
        study = design.Study(instances, names, seeds, time_limit=time_limit, believes=believes)
        with closing(execute(study.tasks, threads)) as results:
            rows = {task.key: row for task, row in results}
        columns = [name for name in journal.COLUMNS if name not in ("study", "setting", "value")]
        return pd.DataFrame([rows[task.key] for task in study.tasks], columns=columns)


def _named(scenarios: Iterable[Source] | Mapping[str, Source]) -> list[tuple[str, Scenario]]:
    if not isinstance(scenarios, Mapping):
        listed = [scenarios] if isinstance(scenarios, Source) or not isinstance(scenarios, Iterable) else scenarios
        pairs = [
            (Path(each).name if isinstance(each, str | Path) else str(n), each) for n, each in enumerate(listed, 1)
        ]
    else:
        pairs = [(str(name), each) for name, each in scenarios.items()]
    if wrong := [type(each).__name__ for _, each in pairs if not isinstance(each, Source)]:
        raise InputError(f"A study takes scenarios, or the paths of order files, but got a {wrong[0]}")
    return [(name, each if isinstance(each, Scenario) else read_scenario(each)) for name, each in pairs]


@contextmanager
def _known(policies: list[Any]) -> Iterator[tuple[str, ...]]:
    """Their names. Those of the caller's own are in the table of policies for as long as the study runs."""
    names, added = [], []
    try:
        for policy in policies:
            name = policy if isinstance(policy, str) else name_of(policy)
            if not isinstance(policy, str):
                while name in (*BUILT_IN, *METHODS, *OWN):
                    name += "'"
                add_own(PolicyObject(name, name, "", "", policy))
                added.append(name)
            names.append(name)
        yield tuple(names)
    finally:
        for name in added:
            del OWN[name]
