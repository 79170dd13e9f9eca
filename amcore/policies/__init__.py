"""The one table that names the online policies. A new row appears on every page and command."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from amcore.base import limits
from amcore.base.limits import InputError
from amcore.base.words import some_of
from amcore.policies import visitor_rule
from amcore.policies.base import Policy
from amcore.policies.baselines import CapacityRule, WaitingBuffer, WhileAvailable
from amcore.policies.bellman.policy import Bellman
from amcore.policies.deadline import policy as deadline
from amcore.policies.lookahead.policy import Lookahead
from amcore.policies.mcts.search import TreeSearch
from amcore.policies.own.source import PolicyFile, is_file_spec
from amcore.policies.plain.policy import SHIPPED, combinations, shipped


class Kind(NamedTuple):
    title: str
    summary: str
    make: Callable[..., Any]
    random: bool = False
    parameters: tuple[tuple[str, Any], ...] = ()  # each with what parses it, in the order of `name:first:second`


class Own(NamedTuple):
    source: PolicyFile
    kind: Kind
    search: TreeSearch | None  # the policy itself, if it is one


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
        "Our best policy: it proposes a few decisions, and tries each on the same simulated futures.",
        Lookahead,
        True,
        (("futures", limits.FUTURES),),
    ),
    "bellman": Kind(
        "Best on average",
        "The best possible policy, for the textbook shop only: Bellman's equation gives each decision's true value.",
        Bellman,
    ),
    "deadline": Kind("Deadline heuristic", deadline.DESCRIPTION, deadline.Deadline),
    "pwa": Kind("Never wait", "Start the most profitable batch as soon as the machine is free.", WhileAvailable),
    "pwb": Kind(
        "Wait after a build",
        "After each build, wait a fixed number of hours.",
        WaitingBuffer,
        parameters=(("hours", limits.BUFFER),),
    ),
    "pcr": Kind(
        "Wait for a fuller plate",
        "Wait until the queue covers a fixed share of the plate.",
        CapacityRule,
        parameters=(("share", limits.SHARE),),
    ),
    "rule": Kind(
        "Your rule", "A rule that you put together.", visitor_rule.VisitorRule, parameters=visitor_rule.PARAMETERS
    ),
}


def _variant(words: tuple[str, ...]) -> Kind:
    title = f"Search with {some_of([SHIPPED[word][2] for word in words], len(words), 30)}"
    return Kind(title, f"The tree s{title[1:]}.", partial(shipped, words), True, _SEARCH)


# The tree search with other pieces, such as mcts-puct or mcts-puct-max. The pages list those that change a single one.
VARIANTS = {"-".join(("mcts", *words)): _variant(words) for words in combinations()}
LISTED_VARIANTS = tuple(f"mcts-{word}" for word in SHIPPED)
BUILT_IN = POLICIES | VARIANTS
OWN: dict[str, Own] = {}  # by label. Only the command line and `run_study` add to it.


def add_own(source: PolicyFile) -> None:
    policy, about = source.load()
    title = (source.name or Path(source.path).stem).replace("_", " ")
    search, random = (policy, True) if isinstance(policy, TreeSearch) else (None, policy.random)
    kind = Kind(title[:1].upper() + title[1:], about or "Your own policy.", lambda: source.load()[0], random)
    OWN[source.label] = Own(source, kind, search)


def source_of(spec: str) -> PolicyFile | None:
    return OWN[spec].source if spec in OWN else None


def page_name(spec: str) -> str:
    """A policy in a file goes by a name without its folder, and without the commas that separate policies in a link."""
    return re.split(r"[/\\]", spec)[-1].replace(",", " ") if is_file_spec(spec) else spec


def built_in(spec: str) -> Policy | None:
    """To look at a policy's parameters, without running a file for it."""
    return None if spec in OWN else make_policy(spec)


def search_of(spec: str) -> TreeSearch | None:
    """The policy, if it grows a tree."""
    policy = OWN[spec].search if spec in OWN else make_policy(spec)
    return policy if isinstance(policy, TreeSearch) else None


def usual_name(spec: str) -> str:
    """Without its parameters, and with a variant's words in their usual order."""
    first, *words = (name := spec.split(":")[0]).split("-")
    is_variant = first == "mcts" and all(word in SHIPPED for word in words)
    return "-".join((first, *sorted(words, key=list(SHIPPED).index))) if is_variant else name


def summary_of(spec: str) -> str:
    policy = built_in(spec)
    return policy.sentence if isinstance(policy, visitor_rule.VisitorRule) else kind_of(spec).summary


def kind_of(spec: str) -> Kind:
    if spec in OWN:
        return OWN[spec].kind
    name = usual_name(spec)
    if is_file_spec(spec):
        raise InputError(f"The policy {spec[:60]!r} is not loaded: a file is run only if --policy names it")
    if name not in BUILT_IN:
        more = f"mcts with one selection rule and any other pieces of {', '.join(SHIPPED)}, as in mcts-puct-max"
        raise InputError(f"Unknown policy {name[:40]!r}; choose from {', '.join(POLICIES)}, or {more}")
    return BUILT_IN[name]


def make_policy(spec: str) -> Policy:
    """The policy for a name such as `mcts`, `pwb:6` or `mcts:500:10:5`."""
    kind, values = kind_of(spec), [] if spec in OWN else spec.split(":")[1:]
    if len(values) > len(kind.parameters):
        form = ":".join([spec.split(":")[0], *(name.upper() for name, _ in kind.parameters)])
        raise InputError(f"Too many parameters in policy {spec[:40]!r}; the form is {form}")
    changes = {name: allowed.parse(value) for (name, allowed), value in zip(kind.parameters, values)}
    return replace(kind.make(), **changes) if changes else kind.make()
