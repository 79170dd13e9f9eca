"""One tree search, which can be run in stages, and the policy that is built on it."""

from dataclasses import dataclass

import numpy as np

from amcore.base import limits
from amcore.base.jit import NONE, Array, indices
from amcore.base.words import count, money
from amcore.model.arrivals import most_arrivals, sampler
from amcore.model.formulas import part_records, shop_record
from amcore.model.shop import Shop
from amcore.model.state import Decision, State
from amcore.nesting.batches import SIZES, Menu, new_listing
from amcore.nesting.greedy import by_density
from amcore.nesting.skyline import nest, new_packer
from amcore.policies.mcts.phases import grow, has_room
from amcore.policies.mcts.summary import TreeSummary, summarise
from amcore.policies.mcts.tree import CHOICE, HEAD, ROLLOUT_BUILD, ROOT, STATE, Scratch, Tree, Tuning


@dataclass(frozen=True)
class TreeSearch:
    """Defaults are the paper's: B, θ and e_thr."""

    budget: int = 3000
    exploration: float = 10.0
    outcomes: int = 5
    pruned: bool = True

    def __post_init__(self) -> None:
        limits.check_fields(self, budget=limits.BUDGET, exploration=limits.EXPLORATION, outcomes=limits.OUTCOMES)

    def decide(self, shop: Shop, state: State, seed: int) -> Decision:
        search = Search(self, shop, state, seed)
        search.run(self.budget)
        summary = summarise(search.tree)
        reason, bounded = _reason(shop, summary), summary.bounded_nodes > 0
        if not summary.best.members:
            return Decision((), reason, bounded, summary)
        layout = nest(shop, [state.queue[i] for i in summary.best.members])
        if layout is None:
            menu = Menu(shop, state.queue)
            row = menu.find(summary.best.members)
            assert row is not None
            layout = menu.layout(row)
        return Decision(layout, reason, bounded, summary)


class Search:
    """The result depends on the arguments and the total of iterations, not on the stages or on `record`."""

    def __init__(self, policy: TreeSearch, shop: Shop, state: State, seed: int, record: bool = False) -> None:
        known, waiting = state.queue + state.building, len(state.queue)
        longest = waiting + most_arrivals(shop, shop.horizon - state.time)
        parts = part_records(shop, known, spare=2 * longest + 1024)
        self._shop = shop_record(shop)
        self._source = sampler(shop, "search", seed, state.epoch)
        self._tuning = Tuning(policy.exploration, policy.outcomes, policy.pruned)
        self.scratch = Scratch(
            root_queue=by_density(parts[:waiting]),
            root_building=np.arange(waiting, len(known)),
            queue=indices(longest),
            trial=indices(longest),
            listing=new_listing(waiting, longest),
            packer=new_packer(longest),
            log=np.zeros(shop.epochs if record else 0, ROLLOUT_BUILD),
        )
        head, states = np.zeros(1, HEAD)[0], np.zeros(policy.budget + 1, STATE)
        head["states"], head["parts"] = 1, len(known)
        states[["parent", "sibling", "epoch", "free_at"]][ROOT] = NONE, NONE, state.epoch, state.free_at
        choices = np.zeros(len(self.scratch.listing.batches) + policy.budget, CHOICE)
        members = np.empty((SIZES + 1) * len(self.scratch.listing.members), np.int64)
        self.tree = Tree(head, states, choices, members, parts)
        self._fit_keys()

    def run(self, iterations: int) -> None:
        """Go on until this many iterations are done in all."""
        iterations = min(iterations, len(self.tree.states) - 1)
        while self.tree.head["iterations"] < iterations:
            if not has_room(self.tree, self.scratch):
                self._enlarge()
            grow(self._shop, self.tree, self.scratch, self._source, self._tuning, iterations)

    def _enlarge(self) -> None:
        def enlarged(name: str) -> Array:
            array = getattr(self.tree, name)
            return np.concatenate([array, np.zeros(self.tree.head[name], array.dtype)])

        self.tree = self.tree._replace(**{name: enlarged(name) for name in ("choices", "members", "parts")})
        self._fit_keys()

    def _fit_keys(self) -> None:
        listing = self.scratch.listing._replace(keys=np.empty(len(self.tree.parts)))
        self.scratch = self.scratch._replace(listing=listing)


def _reason(shop: Shop, summary: TreeSummary) -> str:
    best = summary.best
    others = [b for b in summary.branches if bool(b.members) != bool(best.members)]
    futures = count(summary.iterations, "simulated future")
    text = f"over {futures} this earns {money(best.value, shop.currency)} from here on"
    if not others:
        return f"{text}; the budget ran out before the alternative was tried"
    rival = "waiting" if best.members else "the best batch now"
    second = max(branch.value for branch in others)
    text += f", against {money(second, shop.currency)} for {rival}"
    return f"{text}, so either will do" if best.value - second < 1 else text
