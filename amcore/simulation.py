"""Running an online policy over a scenario."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from typing import Any, Protocol

from amcore.base import limits, pacing
from amcore.base.limits import InputError
from amcore.model.demand import Demand
from amcore.model.ledger import Ledger, Run
from amcore.model.part import Part
from amcore.model.scenario import Scenario
from amcore.model.shop import Shop
from amcore.model.state import Decision, State
from amcore.policies import make_policy, source_of
from amcore.policies.base import Policy
from amcore.policies.mcts.search import TreeSearch
from amcore.policies.own.adapter import as_policy, name_of
from amcore.policies.own.source import PolicyFile


class Decider(Protocol):
    def decide(self, shop: Shop, state: State) -> Any: ...


def simulate(
    scenario: Scenario,
    policy: str | Callable[..., Any] | Decider = "mcts",
    seed: int = 1,
    *,
    believes: Demand | None = None,
) -> Run:
    """Run a policy to the end: one named as on the command line, or your own. The same seed gives the same run.

    Your own is a function of (shop, state), or an object with such a `decide`. It returns the parts to start, or none
    to wait, or a pair of that and a reason. If it takes a `seed`, it is given this one.
    With `believes`, the policy is told that demand in place of the shop's own.
    """
    made, name = (ready(policy), policy) if isinstance(policy, str) else (as_policy(policy), name_of(policy))
    return run_with(scenario, believing(made, scenario.shop, believes), seed, name)


@dataclass(frozen=True)
class _Believing:
    policy: Policy
    shop: Shop

    def decide(self, shop: Shop, state: State, seed: int) -> Decision:
        return self.policy.decide(self.shop, state, seed)


def believing(policy: Policy, shop: Shop, demand: Demand | None) -> Policy:
    if not isinstance(demand, Demand | None):
        raise InputError(f"What a policy believes is an amcore.Demand, not {demand!r:.40}")
    return policy if demand is None else _Believing(policy, replace(shop, demand=demand))


def built_in_policy(name: str) -> Callable[..., tuple[Part, ...]]:
    """A policy named as on the command line, as a function of (shop, state, seed=1) that returns the parts to start.

    It waits wherever there is nothing to decide, so a rollout may ask it in every state.
    """
    policy = make_policy(name)

    def decide(shop: Shop, state: State, seed: int = 1) -> tuple[Part, ...]:
        return tuple(spot.part for spot in policy.decide(shop, state, seed).layout) if state.has_choice else ()

    decide.__name__ = name
    return decide


def run_with(scenario: Scenario, policy: Policy, seed: int, name: str = "") -> Run:
    ledger = Ledger(scenario)
    for _ in advance(ledger, policy, seed):
        pass
    return ledger.run(name)


def ready(spec: str, source: PolicyFile | None = None) -> Policy:
    """The named policy, compiled. `source` is the version of a policy in a file, if not the latest."""
    if source := source or source_of(spec):
        own = source.load()[0]
        compile_policy("mcts-puct" if isinstance(own, TreeSearch) else "rule")
        return own
    policy = make_policy(spec)
    compile_policy(spec.split(":")[0])
    return policy


def advance(ledger: Ledger, policy: Policy, seed: int) -> Iterator[None]:
    """Step the ledger to the end, pausing after each real decision."""
    seed = int(limits.SEED.check(seed))
    while not ledger.finished:
        if ledger.state.has_choice:
            began = pacing.current().now()
            decision = policy.decide(ledger.scenario.shop, ledger.state, seed)
            ledger.apply(decision, pacing.current().now() - began)
            yield
        else:
            ledger.apply(Decision())


@cache
def compile_policy(name: str) -> None:
    """Make a few throwaway decisions, so that no real one is charged for compilation."""
    name = "rule" if name == "bellman" else name  # which is refused in this shop, but calls the same kernels
    queue = tuple(Part(str(i), 0, 60, 90, 100, 5e4, 5e3, 9, 400) for i in range(7))
    odd = (Part("odd", 0, 5, 5, 5, 9, 0, 99, 400),)  # lookahead does not trust its score with this one
    for epoch, more in product((0, 23), ((), odd) if name == "lookahead" else ((),)):
        policy = make_policy(name)
        policy = replace(policy, budget=30) if isinstance(policy, TreeSearch) else policy
        policy.decide(Shop(24), State(epoch, float(epoch), epoch + 1.0, queue + more), 0)
