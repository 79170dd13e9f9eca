"""Marking the exercise of examples/exercise.py: each piece alone against the reference, on a few small cases.

Where a piece is wrong, it is held against typical wrong versions. The one that it matches gives the hint.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

from amcore.base.limits import InputError
from amcore.base.words import amount, count
from amcore.model.arrivals import generate
from amcore.model.demand import Demand
from amcore.model.ledger import Ledger
from amcore.model.part import Part
from amcore.model.shop import Shop
from amcore.model.state import State
from amcore.policies.mcts.search import TreeSearch
from amcore.policies.own.adapter import failure
from amcore.policies.own.toolkit import Batch
from amcore.policies.plain.model import Model
from amcore.policies.plain.policy import Piece, tree_search, with_search
from amcore.policies.plain.search import Choice, Node, Search
from amcore.simulation import built_in_policy

PIECES = ("select", "rollout", "backup")
PASS = "pass"
BUDGET, SUITE, SCENARIOS = 60, "textbook-1", 30  # of the whole, whose rollouts run in Python
_SHOP = Shop(24, demand=Demand.named(scale=2))
_NO_BATCH = Batch((), 0.0, 0.0, 0.0, 0.0, 0.0)


class Case(NamedTuple):
    words: str  # completes "It goes wrong ..."
    found: Callable[[Piece], Sequence[float]]  # what a piece makes of it
    names: Callable[[Sequence[float]], str]  # that in words


def mark(name: str, piece: Any) -> str:
    """`PASS`, or what went wrong."""
    if piece is None:
        return f"The file has no function called {name}."
    cases, (right, *wrong) = list(_CASES[name]()), _VERSIONS[name]
    results = []
    for case in cases:
        try:
            results.append(case.found(with_search(name, piece)))
        except NotImplementedError:
            return "It is still blank."
        except InputError as error:
            return f"It goes wrong {case.words}. {error}."
        except (Exception, SystemExit) as error:
            return f"It goes wrong {case.words}, where it raises {failure(error)}."
    for case, result in zip(cases, results):
        if not _same(result, expected := case.found(right[1])):
            alike = (hint for hint, each in wrong if all(_same(r, c.found(each)) for c, r in zip(cases, results)))
            said = f"It goes wrong {case.words}. It gives {case.names(result)}. Right is {case.names(expected)}."
            return f"{next(alike, right[0])} {said}"
    return PASS


def whole(pieces: Mapping[str, Any]) -> TreeSearch:
    if missing := [name for name in PIECES if name not in pieces]:
        raise InputError(f"The file has no function called {missing[0]}")
    return tree_search(**{name: pieces[name] for name in PIECES}, budget=BUDGET)


def _same(some: Sequence[float], others: Sequence[float]) -> bool:
    return len(some) == len(others) and all(math.isclose(a, b, abs_tol=1e-4) for a, b in zip(some, others))


def _search(model: Model | None = None, exploration: float = 10.0) -> Search:
    return Search(model or Model(_SHOP, Ledger(generate(_SHOP, 1)).state), exploration)


# Selection


def _select_cases() -> Iterator[Case]:
    for theta, choices in (  # each choice has its profit now, its visits, and its mean after this hour
        (10.0, ((0, 6, 500), (200, 2, 450), (-30, 4, 430))),
        (0.5, ((-60, 90, -200), (150, 10, -300))),
        (2.0, ((100, 3, 200), (0, 5, 300))),
    ):
        listed = "; ".join(f"profit {amount(now)}, {n} visits, total {amount(n * later)}" for now, n, later in choices)
        words = f"with θ = {theta:g} and these choices ({listed})"
        yield Case(words, partial(_scores, theta, choices), lambda found: ", ".join(f"{each:.3f}" for each in found))


def _scores(theta: float, choices: Sequence[tuple[float, int, float]], select: Piece) -> list[float]:
    search = _search(exploration=theta)
    node = search.root
    node.choices = [Choice(node, _NO_BATCH, now, visits=n, total=n * later) for now, n, later in choices]
    node.visits = sum(choice.visits for choice in node.choices)
    answer = select(node, search)
    try:
        scores = [float(sum(each.values()) if isinstance(each, Mapping) else each) for each in answer]
    except (TypeError, ValueError):
        scores = []
    if len(scores) != len(choices):
        raise InputError("Return a list with a score for each of node.choices. The search itself picks the highest")
    return scores


def _uct(
    value: Callable[[Choice], float] = lambda choice: choice.value,
    scaled: bool = True,
    bonus: Callable[[float, int, int], float] = lambda theta, whole, own: theta * math.sqrt(2 * math.log(whole) / own),
) -> Piece:
    def select(node: Node, search: Search) -> list[float]:
        values = [value(choice) for choice in node.choices]
        low, span = (min(values), max(values) - min(values) + 1e-9) if scaled else (0.0, 1.0)
        bonuses = (bonus(search.exploration, node.visits, choice.visits) for choice in node.choices)
        return [(each - low) / span + more for each, more in zip(values, bonuses)]

    return select


# The rollout


class _OneFuture(Model):
    """Its orders are the same however often, and in whatever order, a rollout asks for them."""

    def __init__(self, shop: Shop, state: State, seed: int) -> None:
        super().__init__(shop, state, seed)
        self._future: dict[int, tuple[Part, ...]] = {}
        while not self.is_over(state):
            self._future[state.epoch] = super().arrivals(state)
            state, _ = self.step(state, ())

    def arrivals(self, state: State) -> tuple[Part, ...]:
        return self._future.get(state.epoch, ())

    def rollout(self, state: State) -> float:
        raise InputError("Play the future yourself with model.step. model.rollout plays another rule")


def _rollout_cases() -> Iterator[Case]:
    for seed, hours in ((1, 0), (2, 14), (3, 23), (4, 24)):
        words = f"from hour {hours} of {_SHOP.epochs}"
        yield Case(words, partial(_earned, seed, hours), lambda found: f"a profit of {amount(found[0])}")


def _earned(seed: int, hours: int, rollout: Piece) -> list[float]:
    model = _OneFuture(_SHOP, Ledger(generate(_SHOP, seed)).state, seed)
    state = model.root
    for _ in range(hours):
        state, _ = model.step(state, ())
    if not isinstance(answer := rollout(state, _search(model)), Real):
        raise InputError(f"Return the future's profit as one number, not {answer!r:.40}")
    return [float(answer)]


def _playing(
    rule: str = "deadline", arrivals: tuple[()] | None = None, total: Callable[[list[float]], float] = sum
) -> Piece:
    def rollout(state: State, search: Search) -> float:
        model, decide, profits = search.model, built_in_policy(rule or "pwa"), []
        while not model.is_over(state):
            state, profit = model.step(state, decide(model.shop, state) if rule else (), arrivals)
            profits.append(profit)
        return total(profits) if profits else 0.0

    return rollout


# The backup


def _backup_cases() -> Iterator[Case]:
    for own, profit, before in (((200.0,), 1000.0, 0), ((-30.0, 250.0), 700.0, 3), ((0.0, -60.0, 90.0), -400.0, 1)):
        words = f"where the path's choices earn {' and then '.join(map(amount, own))}, and the rollout {amount(profit)}"
        words += f". Everything on the path began with visits = {before} and total = {100 * before}"
        yield Case(words, partial(_statistics, own, profit, before), _path_in_words)


def _statistics(own: Sequence[float], profit: float, before: int, backup: Piece) -> list[float]:
    """Visits and total of each node and choice, from the root down."""
    search = _search()
    path: list[Node | Choice] = [node := search.root]
    for earned in own:
        node.choices.append(choice := Choice(node, _NO_BATCH, earned, draws=1))
        choice.outcomes.append(node := Node(node.state, choice, weight=1))
        path += choice, node
    for each in path:
        each.visits, each.total = before, 100.0 * before
    backup(node, profit, search)
    return [float(number) for each in path for number in (each.visits, each.total)]


def _path_in_words(found: Sequence[float]) -> str:
    pairs = list(zip(found[::2], found[1::2]))
    names = ["root", *("choice" if i % 2 else "node" for i in range(1, len(pairs) - 1)), "leaf"]
    return ", ".join(
        f"{name} {amount(total)} in {count(int(visits), 'visit')}" for name, (visits, total) in zip(names, pairs)
    )


def _carrying(
    own: str = "after", upto: slice = slice(None), visits: int = 1, adds: bool = True, kind: type = object
) -> Piece:
    """`own` says when a decision's own profit joins: "before" its choice is updated, "after", or "never"."""

    def backup(leaf: Node, profit: float, _: Search) -> None:
        each: Node | Choice | None = leaf
        updates = []
        while each:
            earned = each.profit if isinstance(each, Choice) and own != "never" else 0.0
            updates.append((each, profit + (earned if own == "before" else 0.0)))
            each, profit = each.parent, profit + earned
        for node, passed in updates[upto]:
            if isinstance(node, kind):
                node.visits, node.total = node.visits + visits, (node.total if adds else 0.0) + passed

    return backup


_CASES = {"select": _select_cases, "rollout": _rollout_cases, "backup": _backup_cases}
# The right version first, with the hint for any other fault. Then the wrong ones, each with its own.
_VERSIONS: dict[str, list[tuple[str, Piece]]] = {
    "select": [
        ("A score is the value, scaled from 0 to 1 among the node's choices, plus θ × √(2 ln N ÷ n).", _uct()),
        ("Scale the values from 0 to 1 first, or money swamps the bonus.", _uct(scaled=False)),
        ("The bonus is missing, so a decision with a bad start never gets another visit.", _uct(bonus=lambda *_: 0)),
        ("A choice's value includes its own profit now: use choice.value.", _uct(lambda c: c.total / c.visits)),
        ("A choice's value is a mean, and not the total: use choice.value.", _uct(lambda c: c.profit + c.total)),
        ("A choice's value is a mean, and not the total: use choice.value.", _uct(lambda c: c.total)),
        ("The 2 under the root is missing.", _uct(bonus=lambda t, whole, n: t * math.sqrt(math.log(whole) / n))),
        ("The bonus needs its square root.", _uct(bonus=lambda t, whole, n: t * 2 * math.log(whole) / n)),
        ("Use the natural logarithm.", _uct(bonus=lambda t, whole, n: t * math.sqrt(2 * math.log10(whole) / n))),
        (
            "N and n are swapped: N is node.visits.",
            _uct(bonus=lambda t, whole, n: t * math.sqrt(2 * math.log(n) / whole)),
        ),
        ("Take θ from search.exploration.", _uct(bonus=lambda _, whole, n: 10 * math.sqrt(2 * math.log(whole) / n))),
        ("Multiply the bonus by θ.", _uct(bonus=lambda _, whole, n: math.sqrt(2 * math.log(whole) / n))),
    ],
    "rollout": [
        ("Let the deadline heuristic decide in each state until model.is_over, and add up the profits.", _playing()),
        ("It returns only the last hour's profit. Add up all of them.", _playing(total=lambda each: each[-1])),
        ("It stops after one step. Is the return inside the loop?", _playing(total=lambda each: each[0])),
        ("It stops an hour early. Go on until model.is_over.", _playing(total=lambda each: sum(each[:-1]))),
        ("It returns the mean of the hours. Return their sum.", _playing(total=lambda each: sum(each) / len(each))),
        ("No new order arrives in its future. Let model.step draw them.", _playing(arrivals=())),
        ("It never builds. Pass the rule's parts to model.step.", _playing("")),
        ("It plays “Never wait”. The exercise asks for the deadline heuristic.", _playing("pwa")),
    ],
    "backup": [
        ("Each node and choice up to the root gains a visit, and the profit that follows it.", _carrying()),
        ("Each decision's own profit is missing. Add choice.profit as you pass a choice.", _carrying("never")),
        ("A choice's own profit is counted twice. Add it only after updating that choice.", _carrying("before")),
        ("The root is left out. Update it before the loop ends.", _carrying(upto=slice(-1))),
        ("The leaf is left out. It counts the visit too.", _carrying(upto=slice(1, None))),
        ("It stops at the leaf. Follow .parent up to the root.", _carrying(upto=slice(1))),
        ("The visits are not counted.", _carrying(visits=0)),
        ("It overwrites each total. Add to it.", _carrying(adds=False)),
        ("The choices are left out. They count visits and totals as the nodes do.", _carrying(kind=Node)),
        ("The nodes are left out. They count visits and totals as the choices do.", _carrying(kind=Choice)),
    ],
}
