"""The one table that names the online policies. A new row appears on every page and command."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from amcore.base import limits
from amcore.base.limits import InputError
from amcore.policies.base import Policy
from amcore.policies.deadline import policy as deadline
from amcore.policies.lookahead.policy import Lookahead
from amcore.policies.mcts.search import TreeSearch
from amcore.policies.rules import CapacityRule, WaitingBuffer, WhileAvailable


class Kind(NamedTuple):
    title: str
    summary: str
    make: Callable[..., Any]
    random: bool = False
    parameters: tuple[tuple[str, limits.Range], ...] = ()  # in the order of `name:first:second`


ENOUGH_OUTCOMES = 1000
_SEARCH = (("budget", limits.BUDGET), ("exploration", limits.EXPLORATION), ("outcomes", limits.OUTCOMES))

POLICIES = {
    "mcts": Kind(
        "Tree search",
        "The paper's method: simulate thousands of futures, then take the decision that earned most.",
        TreeSearch,
        True,
        _SEARCH,
    ),
    "mcts-unpruned": Kind(
        "Unpruned search",
        "The tree search on every feasible batch, not only the Pareto front (the paper's Table 2).",
        lambda: TreeSearch(pruned=False),
        True,
        _SEARCH,
    ),
    "mcts-tuned": Kind(
        "Tuned search",
        "The tree search with three changes: a sound rollout, enough outcomes, and shared futures.",
        lambda: TreeSearch(outcomes=ENOUGH_OUTCOMES, sound=True, shared=True),
        True,
        _SEARCH,
    ),
    "lookahead": Kind(
        "Lookahead",
        "Our best policy: a learned score or a plan proposes a few decisions, which race on the same futures.",
        Lookahead,
        True,
        (("futures", limits.FUTURES),),
    ),
    "deadline": Kind("Deadline rule", deadline.DESCRIPTION, deadline.Deadline),
    "pwa": Kind("Never wait", "Start the most profitable batch as soon as the machine is free.", WhileAvailable),
    "pwb": Kind(
        "Waiting buffer",
        "After each build, wait a fixed number of hours.",
        WaitingBuffer,
        parameters=(("hours", limits.BUFFER),),
    ),
    "pcr": Kind(
        "Capacity rule",
        "Wait until the queue covers a fixed share of the plate.",
        CapacityRule,
        parameters=(("share", limits.SHARE),),
    ),
}


def kind_of(spec: str) -> Kind:
    name = spec.split(":")[0]
    if name not in POLICIES:
        raise InputError(f"Unknown policy {name[:40]!r}; choose from {', '.join(POLICIES)}")
    return POLICIES[name]


def make_policy(spec: str) -> Policy:
    """The policy for a name such as `mcts`, `pwb:6` or `mcts:500:10:5`."""
    kind, values = kind_of(spec), spec.split(":")[1:]
    if len(values) > len(kind.parameters):
        form = ":".join([spec.split(":")[0], *(name.upper() for name, _ in kind.parameters)])
        raise InputError(f"Too many parameters in policy {spec[:40]!r}; the form is {form}")
    return replace(kind.make(), **{name: allowed.parse(v) for (name, allowed), v in zip(kind.parameters, values)})
