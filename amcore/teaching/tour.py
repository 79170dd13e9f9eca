"""The numbers behind the tour. Four of its screens follow one decision in the textbook shop: two parts at hour 0."""

from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

import numpy as np

from amcore.model import textbook
from amcore.model.arrivals import generate
from amcore.model.demand import Demand
from amcore.model.ledger import Ledger, Run, plan_build
from amcore.model.scenario import Scenario
from amcore.model.settings import make_shop
from amcore.model.shop import Shop
from amcore.model.state import Build, Decision, Layout, State
from amcore.nesting.batches import Menu
from amcore.nesting.layouts import layout_of
from amcore.offline import solve_offline
from amcore.policies.bellman.values import StateValues
from amcore.policies.mcts import replay
from amcore.policies.mcts.search import Search, TreeSearch
from amcore.policies.mcts.summary import Key, children, root_branches
from amcore.policies.mcts.tree import ROOT, Tree
from amcore.policies.spread import Histograms, histograms
from amcore.simulation import advance, ready, simulate
from amcore.teaching.scenarios import NAMED, OPENING

SHOP = Shop(16, demand=Demand.named(textbook.NAME))
QUEUE = tuple(replace(textbook.SMALL, id=name) for name in ("P1", "P2"))
STATE = State(0, 0.0, SHOP.slot, QUEUE)
FUTURES = (1, 10, 1000)  # that the second screen offers
SOLVED = 200  # of those futures, which are also solved with perfect foresight
FIRST_VISITS, LAST_VISIT, MOST_THETA = 5, 300, 10
# These two are picked as examples: a first future in which waiting pays, and a search that begins with bad luck.
FIRST_SEED, SEARCH_SEED = 43, 1239


class Outcome(NamedTuple):
    """Of one decision, in one future."""

    builds: tuple[Build, ...]
    fines: float
    profit: float


class Simulated(NamedTuple):
    """Some futures. In the tour, every pair is for waiting and then for building now."""

    means: tuple[float, ...]
    wins: tuple[int, ...]  # the futures in which each earned more than the other
    spread: Histograms


class Step(NamedTuple):
    """A node on an iteration's path, or beside it."""

    parent: int  # its place among the steps; the root is first, and its own parent
    is_state: bool
    size: int  # the orders that arrived, or the parts that are built
    visits: int  # this one and those before it
    mean: float
    passed_up: float | None  # the profit that this iteration hands on from here; None off its path


class Visit(NamedTuple):
    """The search's next iteration under one θ, and how that search ends."""

    before: tuple[replay.Score, ...]
    steps: tuple[Step, ...]
    rollout: float
    last_visits: tuple[int, ...]
    last_means: tuple[float, ...]


class Overflow(NamedTuple):
    """The decision on which the Simulator opens."""

    waiting: int  # parts
    batches: tuple[tuple[int, float, float, bool], ...]  # parts, profit, cost per part, and whether on the front


class Tour(NamedTuple):
    build: Build  # of both parts, now
    first_orders: tuple[tuple[str, float], ...]  # of the first future, with their hours
    first_outcomes: tuple[Outcome, ...]
    simulated: dict[int, Simulated]  # by the number of futures
    visits: tuple[Visit, ...]  # by θ
    overflow: Overflow
    true_values: tuple[float, ...]
    foresight: float  # the expected profit with it


def work_out() -> Tour:
    build = plan_build(SHOP, STATE, layout_of(SHOP, QUEUE))
    futures = [_future(FIRST_SEED + i) for i in range(max(FUTURES))]
    runs = [[_rollout(future, layout) for future in futures] for layout in ((), build.layout)]
    values = StateValues(SHOP, STATE)
    # Measured against the best policy in the same futures, so that their luck cancels.
    gain = fmean(solve_offline(f, "exact").run.profit - simulate(f, "bellman").profit for f in futures[:SOLVED])
    return Tour(
        build,
        tuple((part.id, part.arrival) for part in futures[0].arriving),
        tuple(Outcome(some[0].builds, some[0].fines, some[0].profit) for some in runs),
        _simulated(np.array([[run.profit for run in some] for some in runs])),
        tuple(_visit(theta) for theta in range(MOST_THETA + 1)),
        _overflow(),
        (values.of(()).value, values.of(range(len(QUEUE))).value),
        round(values.best().value + gain, 2),
    )


def _future(seed: int) -> Scenario:
    later = (part for part in generate(SHOP, seed).parts if part.arrival > 0)
    return Scenario(SHOP, QUEUE + tuple(replace(part, id=f"P{i}") for i, part in enumerate(later, len(QUEUE) + 1)))


def _rollout(future: Scenario, layout: Layout) -> Run:
    ledger = Ledger(future)
    ledger.apply(Decision(layout))
    for _ in advance(ledger, ready("deadline"), 0):
        pass
    return ledger.run("deadline")


def _simulated(profits: np.ndarray) -> dict[int, Simulated]:
    """All histograms share one scale. `profits` is [decision, future]."""
    spread, found = histograms([some[:n] for n in FUTURES for some in profits]), {}
    for i, n in enumerate(FUTURES):
        gains = (profits[:, :n] - profits[::-1, :n]).round(2)
        own = spread._replace(counts=spread.counts[2 * i : 2 * i + 2])
        found[n] = Simulated(tuple(profits[:, :n].mean(1).tolist()), tuple((gains > 0).sum(1).tolist()), own)
    return found


def _visit(theta: int) -> Visit:
    """Every θ takes over the same first visits, which were made without a bonus."""
    search = Search(TreeSearch(LAST_VISIT, 0, sound=True), SHOP, STATE, SEARCH_SEED)
    search.run(FIRST_VISITS)
    search.tuning = search.tuning._replace(exploration=float(theta))
    before = tuple(replay.scores(search.tree, ("state", ROOT), search.terms(ROOT)))
    search.run(FIRST_VISITS + 1)
    steps, rollout = _steps(search.tree), float(search.tree.head["rollout_value"])
    search.run(LAST_VISIT)
    last = root_branches(search.tree)
    return Visit(before, steps, rollout, tuple(b.visits for b in last), tuple(b.value for b in last))


def _steps(tree: Tree) -> tuple[Step, ...]:
    """The whole of a small tree, parents first."""
    passed, profit = {}, float(tree.head["rollout_value"])
    for kind, row in reversed(replay.path_to(tree, ("state", int(tree.head["leaf"])))):
        profit += float(tree.choices[row]["immediate"]) if kind == "choice" else 0
        passed[kind, row] = profit
    steps: list[Step] = []

    def add(key: Key, parent: int) -> None:
        is_state, place = key[0] == "state", len(steps)
        node = (tree.states if is_state else tree.choices)[key[1]]
        mean = float(node["total"] / max(node["visits"], 1) + (0 if is_state else node["immediate"]))
        size = int(node["arrivals" if is_state else "count"])
        steps.append(Step(parent, is_state, size, int(node["visits"]), mean, passed.get(key)))
        for child in children(tree, key):
            add(child, place)

    add(("state", ROOT), 0)
    return tuple(steps)


def _overflow() -> Overflow:
    lesson = NAMED[OPENING]
    shop = make_shop(lesson.settings)
    epoch = simulate(generate(shop, lesson.seed), lesson.policy, lesson.seed).epochs[lesson.epoch]
    batches = Menu(shop, epoch.state.queue).batches[["count", "net", "cost", "on_front"]].tolist()
    found = tuple((n, round(net, 2), round(cost / n, 2), bool(front)) for n, net, cost, front in batches)
    return Overflow(len(epoch.state.queue), found)
