"""The Search page's sentences: what a phase does, and why a branch is taken."""

import inspect
from collections.abc import Mapping, Sequence

from amcore.base.words import amount, count, money
from amcore.charts.base import batch_name
from amcore.model.shop import Shop
from amcore.model.state import State
from amcore.policies.mcts import replay
from amcore.policies.mcts.replay import EXPANSION, ROLLOUT, SAMPLING, SELECTION, Iteration, Score
from amcore.policies.mcts.search import TreeSearch
from amcore.policies.mcts.summary import Key, children
from amcore.policies.mcts.tree import ROOT
from amcore.policies.own.adapter import name_of
from amcore.policies.plain.policy import own_pieces, piece_of

TOP: Key = ("state", ROOT)


def decision_name(step: Iteration, key: Key, most: int = 26) -> str:
    if not step.after.choices["count"][key[1]]:
        return "Wait"
    square = ("state", int(step.after.choices["parent"][key[1]]))
    return batch_name(step.batch(key), most, step.queue(square))


def root_name(state: State, members: Sequence[int]) -> str:
    return batch_name((state.queue[i] for i in members), 26, state.queue)


def about_selection(policy: TreeSearch) -> str:
    """The rule in its author's words: the first paragraph of its docstring."""
    rule = piece_of(policy, "select")
    return " ".join((inspect.getdoc(rule) or f"The rule is {name_of(rule)}.").split("\n\n")[0].split())[:400]


def final_rule(policy: TreeSearch) -> str:
    return "its own rule chooses" if "choose" in own_pieces(policy) else "the best mean wins"


def narration(shop: Shop, step: Iteration, phase: int, policy: TreeSearch) -> str:
    path, tree = step.path, step.after
    leaf, circle = tree.states[path[-1][1]], tree.choices[path[-2][1]]
    own = own_pieces(policy)
    hour, first = leaf["epoch"] * shop.slot, decision_name(step, path[1])
    if phase == SELECTION:
        if len(step.path_at(phase)) == 1:
            return "The tree is only its root: the queue as it is now. There is nothing to select yet."
        tried = step.before.choices[path[1][1]]["visits"]
        why = "its score is highest" if tried else "it has had no visit yet"
        return f"Walk down from the root, along the orange path. “{first}” is taken, because {why}."
    if phase == EXPANSION:
        if not step.expanded:
            return "Nothing to expand: every state on this path has its decisions already."
        sizes = [tree.choices["count"][row] for _, row in children(tree, path[-3])]
        batches, may_wait = len(sizes) - sizes.count(0), 0 in sizes
        if not batches:
            return "This state is new. Its machine cannot start or its queue is empty, so its only decision is to wait."
        source = " from the Pareto front" if policy.pruned else ""
        source += " and the deadline heuristic" if policy.pruned and policy.sound else ""
        listed = f"{'wait, and ' if may_wait else ''}{count(batches, 'batch')}{source}"
        return f"This state is new, so it gets its decisions: {listed}. One is picked at random."
    if phase == SAMPLING:
        if not step.sampled:
            return "The walk has reached the horizon through known outcomes, so nothing is drawn."
        came = f"{count(int(leaf['arrivals']), 'order')} came" if leaf["arrivals"] else "no order came"
        draw = f"draw {circle['samples']}" + ("" if "widen" in own else f" of {policy.outcomes:,}")
        text = f"Simulate the arrivals up to {shop.when(hour, 'g')} ({draw}): {came}."
        return f"{text} That was seen before, so its state gains weight." if leaf["weight"] > 1 else text
    earned = tree.head["rollout_value"]
    if phase == ROLLOUT:
        outcome, fines = count(len(step.rollout_builds), "batch"), step.rollout_builds["profit"].sum() - earned
        if round(fines) and "rollout" not in own:
            outcome += f" and {amount(fines)} in fines on other parts"
        outcome += f", earning {money(earned, shop.currency)}"
        rule = "the deadline heuristic" if policy.sound else "a quick rule"
        rule = name_of(own["rollout"]) if "rollout" in own else rule
        end = "end" if shop.rules.finishes else "horizon"
        return f"From {shop.when(hour, 'g')}, {rule} plays one simulated future to the {end}: {outcome}."
    scores = [score for score in replay.scores(tree, TOP) if score.visits]
    if step.chosen:
        best = next(score for score in scores if score.key == step.chosen)
        named = f"“{decision_name(step, best.key)}”, with {money(best.value, shop.currency)}"
        return f"The budget is spent. Each iteration added one simulated future, and {final_rule(policy)}: {named}."
    total = earned + sum(tree.choices[row]["immediate"] for _, row in path[1::2])
    mean = next(score.value for score in scores if score.key == path[1])
    if "backup" in own:
        passed = f"The rollout's {amount(earned)} travels up the path, as {name_of(own['backup'])} has it."
        return f"{passed} “{first}” is now valued at {amount(mean)}."
    return (
        f"The rollout's {amount(earned)} travels up the path and picks up each decision's own profit: "
        f"{money(total, shop.currency)} at the root. “{first}” now averages {amount(mean)}."
    )


def why(scores: Sequence[Score], names: Mapping[Key, str], taken: Score | None) -> str:
    """Why the rule takes this decision. Without one, a decision is still untried."""
    if len(scores) == 1:
        return "There is nothing to choose here: the machine is busy, or no order waits."
    if taken is None or taken.terms is None:
        return "Decisions without a visit go first, in random order. The bars count once each has had one."
    best, visits = max(scores, key=lambda score: score.value), count(taken.visits, "visit")
    if taken.value >= best.value:
        return f"“{names[taken.key]}” looks best after {visits}, and has the highest score too."
    leads = {term: size - (best.terms or {}).get(term, 0.0) for term, size in taken.terms.items()}
    return (
        f"“{names[taken.key]}” looks worse ({amount(taken.value)} against {amount(best.value)}), "
        f"but after {visits} its {max(leads, key=lambda term: leads[term], default='score')} wins it another."
    )
