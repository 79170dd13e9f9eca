"""Policies in plain words, for charts and sentences."""

from collections import Counter
from collections.abc import Collection, Iterable

from amcore.offline import METHODS
from amcore.policies import built_in, kind_of
from amcore.policies.baselines import CapacityRule, WaitingBuffer
from amcore.policies.visitor_rule import VisitorRule

_SOLVERS = {"cbc": "CBC", "cbc-paper": "Appendix A", "exact": "exact search"}
_PARAMETERS = {
    "budget": "{:,} iterations",
    "exploration": "θ = {:g}",
    "outcomes": "outcomes: {}",
    "futures": "{:,} futures",
}


def plain_name(spec: str, proven: bool = False) -> str:
    """It gives only those parameters of a search that differ from the defaults. Only a proof makes a solver perfect."""
    if spec in METHODS:
        return f"{'Perfect foresight' if proven else 'Best found with foresight'} ({_SOLVERS[spec]})"
    policy, kind = built_in(spec), kind_of(spec)
    if isinstance(policy, WaitingBuffer):
        return f"Wait {policy.hours:g} h after a build"
    if isinstance(policy, CapacityRule):
        return f"Wait for {100 * policy.share:g}% of a plate"
    if policy is None or isinstance(policy, VisitorRule):
        return kind.title
    usual = kind.make()
    changed = [name for name, _ in kind.parameters if getattr(policy, name) != getattr(usual, name)]
    return ", ".join([kind.title, *(_PARAMETERS[name].format(getattr(policy, name)) for name in changed)])


def plain_names(specs: Iterable[str], proven: Collection[str] = ()) -> dict[str, str]:
    """Where two would read the same, their codes tell them apart."""
    names = {spec: plain_name(spec, spec in proven) for spec in specs}
    uses = Counter(names.values())
    return {spec: name if uses[name] == 1 else f"{name} ({spec})" for spec, name in names.items()}
