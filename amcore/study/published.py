"""Figures from Tables 1 to 3 of Wu and Yu (2026), to stand beside ours.

An instance counts as theirs only if its orders and shop match a fingerprint, whatever its file is called.
"""

import hashlib
import json
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from statistics import fmean
from typing import Any

import pandas as pd

from amcore.model.part import NUMBERS
from amcore.model.scenario import Scenario
from amcore.model.settings import RULES, settings_of
from amcore.study.design import Instance, Study

NOT_THEIRS = "The samples are our own draws from the paper's generator, not the authors' instances."
REPOSITORY = "github.com/HaoWuTongji/Dynamic_AM_Scheduling_with_Postponement"
COMMAND = "amcore study Instance_*.txt --preset paper --report results"  # which reproduces the tables from those
_SAME_AS = {"mcts:3000:10:5": "mcts", "pwb": "pwb:3", "pcr": "pcr:0.2", "exact": "milp", "cbc": "milp"}


@cache
def figures() -> dict[str, dict[str, Any]]:
    """By fingerprint: the paper's name for the instance, whether its MILP was solved, and profits by policy."""
    return dict(json.loads(Path(__file__).with_name("published.json").read_text())["instances"])


def fingerprint(scenario: Scenario) -> str:
    numbers = [[getattr(part, name) for name in NUMBERS] for part in scenario.parts]
    settings = {name: value for name, value in settings_of(scenario.shop).items() if name not in RULES}
    return hashlib.sha256(
        json.dumps([numbers, settings, *scenario.rules_in_force], sort_keys=True).encode()
    ).hexdigest()[:12]


def entry_of(instance: Instance) -> dict[str, Any] | None:
    return figures().get(fingerprint(instance.scenario)) if instance.scenario else None


def profits_of(entry: Mapping[str, Any], policies: Iterable[str]) -> dict[str, float]:
    """For those of our policies that the paper has too."""
    columns = {policy: _SAME_AS.get(policy, policy) for policy in policies}
    return {policy: entry["profit"][column] for policy, column in columns.items() if column in entry["profit"]}


def beside(study: Study, table: pd.DataFrame) -> tuple[str, pd.DataFrame]:
    """A label, and the published means with ours. Both are empty unless some instances are the paper's own."""
    known = {instance.name: entry_of(instance) for instance in study.instances if not (study.setting or study.believes)}
    same = {name: entry for name, entry in known.items() if entry and name in set(table["instance"])}
    if not same:
        return "", pd.DataFrame()
    entries, rows = list(same.values()), []
    for policy in profits_of(entries[0], study.policies):
        theirs = fmean(profits_of(entry, [policy])[policy] for entry in entries)
        ours = table[(table["policy"] == policy) & table["instance"].isin(same)]["profit"].mean()
        rows.append({"Policy": policy, "Published": round(theirs), "Ours": round(ours)})
    label = f"Mean profit in CNY on the same {len(same)} of the paper's instances"
    if "milp" in map(_SAME_AS.get, study.policies):
        solved = [entry["profit"] for entry in entries if entry["solved"]]
        ratio = (
            f" (competitive ratio of mcts on those: {fmean(p['milp'] / p['mcts'] for p in solved):.2f})"
            if solved
            else ""
        )
        label += f". The paper proved {len(solved)} of its offline values{ratio}"
    return label + ".", pd.DataFrame(rows)
