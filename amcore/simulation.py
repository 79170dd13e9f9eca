"""Running an online policy over a scenario."""

from collections.abc import Iterator
from functools import cache
from itertools import product

from amcore.base import limits, pacing
from amcore.model.ledger import Ledger, Run
from amcore.model.part import Part
from amcore.model.scenario import Scenario
from amcore.model.shop import Shop
from amcore.model.state import Decision, State
from amcore.policies import make_policy


def simulate(scenario: Scenario, policy: str = "mcts", seed: int = 1) -> Run:
    """Run a policy, named as on the command line, to the horizon. The same seed gives the same run."""
    ledger = Ledger(scenario)
    for _ in advance(ledger, policy, seed):
        pass
    return ledger.run(policy)


def advance(ledger: Ledger, policy: str, seed: int) -> Iterator[None]:
    """Step the ledger to the horizon, pausing after each real decision."""
    decider, seed = make_policy(policy), int(limits.SEED.check(seed))
    compile_policy(policy.split(":")[0])
    while not ledger.finished:
        if ledger.state.has_choice:
            began = pacing.current().now()
            decision = decider.decide(ledger.scenario.shop, ledger.state, seed)
            ledger.apply(decision, pacing.current().now() - began)
            yield
        else:
            ledger.apply(Decision())


@cache
def compile_policy(name: str) -> None:
    """Make a few throwaway decisions, so that no real one is charged for compilation."""
    queue = tuple(Part(str(i), 0, 60, 90, 100, 5e4, 5e3, 9, 400) for i in range(7))
    odd = (Part("odd", 0, 5, 5, 5, 9, 0, 99, 400),)  # lookahead does not trust its score with this one
    for epoch, more in product((0, 23), ((), odd)):
        make_policy(name).decide(Shop(24), State(epoch, float(epoch), epoch + 1.0, queue + more), 0)
