"""One tree search, which can be run in stages, and the policy that is built on it."""

import math
import mmap
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from amcore.base import limits, pacing
from amcore.base.jit import NONE, Array, indices
from amcore.base.limits import InputError
from amcore.base.words import money
from amcore.model.arrivals import most_arrivals, sampler
from amcore.model.formulas import part_records, shop_record
from amcore.model.part import material_code
from amcore.model.shop import Shop
from amcore.model.state import Decision, State
from amcore.nesting.batches import SIZES, Menu, new_listing
from amcore.nesting.exact import nest_exactly
from amcore.nesting.greedy import by_density
from amcore.nesting.skyline import nest, new_packer
from amcore.policies.base import NO_MORE
from amcore.policies.deadline.heuristic import EFFORT, new_workspace
from amcore.policies.deadline.rollout import FUTURE, LOGGED_BUILD
from amcore.policies.mcts.phases import grow, has_room, uct_terms, value_range
from amcore.policies.mcts.summary import TreeSummary, summarise
from amcore.policies.mcts.tree import CHOICE, HEAD, RESULT, ROOT, STATE, Scratch, Tree, Tuning
from amcore.policies.outlook import outlook_of
from amcore.policies.spread import CLOSE_CALL

MOST_BYTES = 120_000_000  # a search that has passed this stops early
SMALL_BYTES = 6_000_000  # a server runs one search above this at a time
STEP_BYTES = 1_000_000
STRIDE = 1000  # iterations between two chances for Python to notice Ctrl-C
_GROWING = ("choices", "members", "parts")


Terms = dict[str, float]  # of one decision's score, by name; the highest sum is selected


class Searching(Protocol):
    """A search under way, compiled or plain. A row is a place in the tree's arrays."""

    @property
    def tree(self) -> Tree: ...

    @property
    def results(self) -> Array:
        """Of the iterations so far."""

    @property
    def rollout_builds(self) -> Array:
        """Of the latest iteration, if the search was started to `record` them."""

    def run(self, iterations: int, most_bytes: int = MOST_BYTES) -> None:
        """Go on until this many iterations are done in all, or until the tree has filled its memory."""

    def chosen(self) -> int:
        """The root's choice that would be taken now."""

    def terms(self, row: int) -> list[Terms]:
        """For each choice of this state, as selection would score them now. Empty while one is untried."""

    def terms_seen(self) -> dict[int, list[Terms]]:
        """By state, as the latest iteration scored them, where that may differ from what `terms` had foreseen."""


@dataclass(frozen=True)
class TreeSearch:
    """Defaults are the paper's: B, θ and e_thr."""

    budget: int = 3000
    exploration: float = 10.0
    outcomes: int = 5
    pruned: bool = True
    sound: bool = False  # rollouts follow the deadline heuristic, whose plate is a decision too; copies arrive together
    shared: bool = False  # the root's decisions are tried on the same futures

    def __post_init__(self) -> None:
        limits.check_fields(self, budget=limits.BUDGET, exploration=limits.EXPLORATION, outcomes=limits.OUTCOMES)

    @contextmanager
    def started(self, shop: Shop, state: State, seed: int, record: bool = False) -> Iterator[Searching]:
        yield Search(self, shop, state, seed, record)

    def decide(self, shop: Shop, state: State, seed: int) -> Decision:
        with self.started(shop, state, seed) as search:
            search.run(self.budget)
            summary = summarise(search.tree, search.results, search.chosen())
        reason, bounded = _reason(shop, state, summary), summary.bounded_nodes > 0
        if cut_short := summary.iterations < self.budget:
            reason += f". The search stopped short of its {self.budget:,} iterations, as its tree filled the memory"
        if not summary.best.members:
            return Decision((), reason, bounded, summary, cut_short)
        parts = [state.queue[i] for i in summary.best.members]
        if (layout := nest(shop, parts)) is None:
            row = (menu := Menu(shop, state.queue)).find(summary.best.members)
            layout = nest_exactly(shop, parts, EFFORT)[1] if row is None else menu.layout(row)
        return Decision(layout, reason, bounded, summary, cut_short)


class Search:
    """The result depends on the arguments and the total of iterations, not on the stages or on `record`."""

    def __init__(self, policy: TreeSearch, shop: Shop, state: State, seed: int, record: bool = False) -> None:
        known, waiting = state.queue + state.building, len(state.queue)
        longest = waiting + most_arrivals(shop, shop.horizon - state.time)
        parts = part_records(shop, known, spare=2 * longest + 1024)
        self.shop = shop_record(shop)
        self.source = sampler(shop, "search", seed, state.epoch, whole_orders=policy.sound, like=state.known)
        salt = int(self.source.rng[0]) >> 2
        self.tuning = Tuning(policy.exploration, policy.outcomes, policy.pruned, policy.sound, policy.shared, salt)
        self.workspace, self.future = new_workspace(outlook_of(shop), longest), np.zeros(1, FUTURE)[0]
        self.scratch = Scratch(
            root_queue=by_density(parts[:waiting]),
            root_building=np.arange(waiting, len(known)),
            queue=indices(longest),
            trial=indices(longest),
            listing=new_listing(waiting, longest),
            packer=new_packer(longest),
            log=np.zeros(max(shop.epochs, longest) if record else 0, LOGGED_BUILD),
            results=np.zeros(policy.budget, RESULT),
        )
        head, states = np.zeros(1, HEAD)[0], np.zeros(policy.budget + 1, STATE)
        head["states"], head["parts"] = 1, len(known)
        states[["parent", "sibling", "epoch", "free_at"]][ROOT] = NONE, NONE, state.epoch, state.free_at
        states[["done", "loaded"]][ROOT] = state.last_build.done if state.last_build else 0, material_code(state.loaded)
        choices = np.zeros(len(self.scratch.listing.batches) + policy.budget, CHOICE)
        members = np.empty((SIZES + 1) * len(self.scratch.listing.members), np.int64)
        self.tree = Tree(head, states, choices, members, parts)
        self._reserves: dict[str, tuple[Array, int]] = {}  # with the room that the array had at first
        self._large = False
        self._fit_keys()

    @property
    def bytes(self) -> int:
        """In use by the tree."""
        return sum(int(self.tree.head[name]) * getattr(self.tree, name).itemsize for name in Tree._fields[1:])

    @property
    def results(self) -> Array:
        return self.scratch.results[: self.tree.head["iterations"]]

    @property
    def rollout_builds(self) -> Array:
        return self.scratch.log[: self.tree.head["rollout_builds"]].copy()

    def chosen(self) -> int:
        """Algorithm 1, line 8."""
        choices = self.tree.choices[: self.tree.states[ROOT]["choices"]]
        means = choices["immediate"] + choices["total"] / np.maximum(choices["visits"], 1)
        return int(np.where(choices["visits"] > 0, means, -np.inf).argmax())

    def terms(self, row: int) -> list[Terms]:
        first, number, visits = self.tree.states[["first_choice", "choices", "visits"]][row].tolist()
        choices = self.tree.choices[first : first + number]
        if not number or not choices["visits"].all():
            return []
        shared = *value_range(choices), math.log(visits), self.tuning.exploration
        return [dict(zip(("value", "bonus"), uct_terms(choice, *shared))) for choice in choices]

    def terms_seen(self) -> dict[int, list[Terms]]:
        return {}

    def make_room(self, parts: int, waiting: int = 0) -> None:
        """For a plain search, which keeps its own tree: empty ours, but for so many parts, and leave room for more."""
        head = self.tree.head
        head["choices"], head["members"], head["parts"] = 0, 0, parts
        if waiting >= len(self.scratch.queue):
            raise InputError(f"A queue of {waiting:,} parts is far longer than this shop's demand can bring")
        if parts + 2 * len(self.scratch.queue) > len(self.tree.parts):
            self.tree = self.tree._replace(parts=np.resize(self.tree.parts, 2 * len(self.tree.parts)))
            self._fit_keys()

    def run(self, iterations: int, most_bytes: int = MOST_BYTES) -> None:
        iterations = min(iterations, len(self.tree.states) - 1)
        while self.tree.head["iterations"] < iterations:
            if not has_room(self.tree, self.scratch):
                if self.bytes > most_bytes:
                    return
                self._enlarge()
            until = min(iterations, self.tree.head["iterations"] + STRIDE)
            grow(self.shop, self.tree, self.scratch, self.source, self.tuning, self.workspace, self.future, until)

    def _enlarge(self) -> None:
        """The arrays become views of a reserve, which takes memory only as it fills, so nothing is copied twice."""
        if self.bytes > SMALL_BYTES and not self._large:
            self._large = True
            weakref.finalize(self, pacing.current().acquire("large search"))
        for name in _GROWING:
            array, used = getattr(self.tree, name), int(self.tree.head[name])
            if name not in self._reserves:
                self._reserves[name] = _reserve(array), len(array)
                self._reserves[name][0][:used] = array[:used]
            reserve, spare = self._reserves[name]
            self.tree = self.tree._replace(**{name: reserve[: used + spare + STEP_BYTES // array.itemsize]})
        self._fit_keys()

    def _fit_keys(self) -> None:
        listing = self.scratch.listing._replace(keys=np.empty(len(self.tree.parts)))
        self.workspace = self.workspace._replace(keys=listing.keys)
        self.scratch = self.scratch._replace(listing=listing)


def _reserve(like: Array) -> Array:
    """Zeros straight from the system, in small pages that are backed only once they are touched."""
    length = (MOST_BYTES + STEP_BYTES) // like.itemsize + 2 * len(like)
    return np.frombuffer(mmap.mmap(-1, length * like.itemsize, access=mmap.ACCESS_COPY), like.dtype)


def _reason(shop: Shop, state: State, summary: TreeSummary) -> str:
    best = summary.best
    others = [b for b in summary.branches if bool(b.members) != bool(best.members)]
    text = f"in the simulated futures this earns a mean of {money(best.value, shop.currency)} from here on"
    if state.must_build:
        return f"{NO_MORE}, and {text}"
    if not others:
        return f"{text}; the budget ran out before the alternative was tried"
    rival = "waiting" if best.members else "the best batch now"
    second = max(others, key=lambda branch: branch.value)
    text += f", against {money(second.value, shop.currency)} for {rival}"
    return text + CLOSE_CALL if best.is_close_to(second) else text
