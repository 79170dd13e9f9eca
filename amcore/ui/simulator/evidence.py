"""A policy's own statistics for one decision: the tree search's, lookahead's, or the exact values."""

from collections.abc import Sequence
from string import ascii_uppercase

from amcore.base.words import amount, count
from amcore.charts.base import Figure, batch_name
from amcore.charts.colours import BLUE, ORANGE
from amcore.charts.tree import no_tree, tree
from amcore.charts.values import Option, exact_option, values
from amcore.model.ledger import Epoch
from amcore.model.shop import Shop
from amcore.model.state import State
from amcore.policies.bellman.policy import ExactValues
from amcore.policies.bellman.values import Members
from amcore.policies.lookahead.elimination import Elimination
from amcore.policies.mcts.summary import DRAWN_BRANCHES, Branch, TreeSummary, drawn
from amcore.policies.spread import is_close
from amcore.ui.player.reel import Views
from amcore.ui.player.text import Text, caption, line, table
from amcore.ui.simulator.batches import pick_of

NO_DECISION = "No decision yet"
MOST_CANDIDATES = 4  # that are drawn
_BY_SCORE = (
    ("Learned", "Simulated", "±", "Blended"),
    "A learned score gives one estimate of each gain, and the simulated futures give a second. Their blend decides, "
    "in which the more precise one counts for more.",
)
_BY_SCHEDULE = (
    ("Proposed by", "Simulated", "±", "Less doubt"),
    "The learned score is not trusted on such orders. So the best schedule for the queue decides, and another "
    "candidate wins only if it still leads once its doubt is taken off.",
)


def letters(evidence: object) -> dict[Members, str]:
    """What ties a batch's row of statistics to its point on the Pareto plot."""
    if isinstance(evidence, TreeSummary):
        weighed = [branch.members for branch in drawn(evidence.branches)]
    elif isinstance(evidence, ExactValues):
        weighed = [decision.members for decision in evidence.decisions[:DRAWN_BRANCHES]]
    else:
        weighed = [candidate.members for candidate in evidence.candidates] if isinstance(evidence, Elimination) else []
    return dict(zip(filter(None, weighed), ascii_uppercase))


def _name(state: State, members: Members, most: int = 26) -> str:
    return batch_name((state.queue[i] for i in members), most, state.queue)


def _lettered(state: State, members: Members, evidence: object) -> str:
    return f"{letters(evidence)[members]}: {_name(state, members)}" if members else "Wait"


def _later(branch: Branch) -> int:
    """Rounded so that "now" and "later" add up to the total that is shown."""
    return round(branch.value) - round(branch.immediate)


def _letter(members: Members, evidence: object) -> str:
    return letters(evidence).get(members, "waiting")


def search_views(shop: Shop, epoch: Epoch | None) -> Views:
    title = f"Profit in each simulated future ({shop.currency}) →"
    if epoch is None:
        return {"values": values((), title, NO_DECISION), "tree": no_tree(NO_DECISION)}
    state, summary = epoch.state, epoch.decision.evidence
    assert isinstance(summary, TreeSummary)
    options = []
    for b in drawn(summary.branches):
        later = _later(b)
        sums = f"{amount(b.immediate)} now {'−' if later < 0 else '+'} {amount(abs(later))} later"
        options.append(
            Option(
                _lettered(state, b.members, summary),
                count(b.visits, "visit"),
                b.value,
                BLUE if b.members else ORANGE,
                b == summary.best,
                pick_of(b.members),
                f"{_name(state, b.members, 80)}: {sums}",
            )
        )
    ranked = sorted(summary.branches, key=lambda branch: -branch.value)
    rows = (
        [_name(state, b.members), *map(amount, (b.visits, b.immediate, _later(b), b.value, b.spread))] for b in ranked
    )
    size = f"{count(summary.states, 'state')} and {count(summary.choices, 'decision')}"
    return {
        "values": values(options, title, spread=summary.histograms),
        "values-caption": caption(_conclusion(summary)),
        "numbers": _numbers(
            table(("Decision", "Visits", "Now", "Later", "Mean", "Spread"), rows),
            "The spread is the standard deviation of a decision's futures. Visits follow the order of the means, and "
            "say nothing about the size of the gaps, since the search scales the means from 0 to 1.",
        ),
        "tree": _top(shop, state, summary),
        "tree-caption": caption(f"The whole tree has {size}, and looks {summary.depth * shop.slot:g} h ahead."),
    }


def _conclusion(summary: TreeSummary) -> str:
    best, *rivals = sorted(drawn(summary.branches), key=lambda branch: -branch.value)
    text, name = "Each visit simulates one future, and the best mean wins.", _letter(best.members, summary)
    if best != summary.best:
        return "Each visit simulates one future. This search has a rule of its own for the final choice."
    if rivals and best.is_close_to(rivals[0]):
        text += f" {name.capitalize()} and {_letter(rivals[0].members, summary)} are a close call."
    richest = max(rivals, key=lambda branch: branch.immediate, default=best)
    if best.members and richest.members and richest.immediate > best.immediate + 0.5:
        text += f" {_letter(richest.members, summary)} earns more now, but less later."
    if others := summary.tried - 1 - len(rivals):
        text += f" The chart leaves out {count(others, 'worse decision')}."
    return text


def _top(shop: Shop, state: State, summary: TreeSummary) -> Figure:
    by_statistics = {(branch.visits, branch.value): branch.members for branch in summary.branches}
    decisions = (node for node in summary.top if node.parent == summary.top[0].key and node.visits)
    names = {node.key: _name(state, by_statistics[node.visits, node.value]) for node in decisions}
    return tree(summary.top, state.time, shop.slot, names)


def lookahead_views(shop: Shop, epoch: Epoch | None) -> Views:
    title = f"Profit in each simulated future ({shop.currency}) →"
    if epoch is None:
        return {"values": values((), title, NO_DECISION)}
    state, elimination = epoch.state, epoch.decision.evidence
    assert isinstance(elimination, Elimination)
    candidates, chosen, options, rows = elimination.candidates, elimination.chosen, [], []
    for i, c in enumerate(candidates):
        name, gain = _lettered(state, c.members, elimination), f"{amount(c.sampled)} ± {amount(c.margin)}"
        about = f"{name}: {'the choice' if i == chosen else f'{gain} against the choice'}"
        mean, shade = elimination.mean + c.sampled, BLUE if c.members else ORANGE
        options.append(Option(name, count(c.futures, "future"), mean, shade, i == chosen, pick_of(c.members), about))
        first = c.source if c.learned is None else amount(c.learned)
        rows.append([name, amount(c.futures), first, *map(amount, (c.sampled, c.margin, c.blended))])
    simulated = [i for i, c in enumerate(candidates) if c.futures]
    shown = sorted(sorted(simulated, key=lambda i: (i != chosen, i != 0, -candidates[i].sampled))[:MOST_CANDIDATES])
    spread = elimination.histograms._replace(counts=tuple(elimination.histograms.counts[i] for i in shown))
    columns, remark = _BY_SCORE if elimination.default is None else _BY_SCHEDULE
    return {
        "values": values([options[i] for i in shown], title, "Only one decision was possible", spread),
        "values-caption": caption(_lookahead_conclusion(elimination, shown) if shown else ""),
        "numbers": _numbers(
            table(("Decision", "Futures", *columns), rows),
            f"Each figure is a gain over the chosen decision, and ± is its 95% interval. {remark} A future runs for a "
            "limited time, and then adds an estimate for the parts that are left. For a decision that was dropped "
            "early, the chart takes off the luck of the few futures that it met.",
        ),
    }


def _lookahead_conclusion(elimination: Elimination, shown: Sequence[int]) -> str:
    text, candidates = (
        "Every decision meets the same futures, and clear losers are dropped early.",
        elimination.candidates,
    )
    rival = max((candidates[i] for i in shown if i != elimination.chosen), key=lambda each: each.sampled)
    name, other = (_letter(each.members, elimination) for each in (candidates[elimination.chosen], rival))
    if rival.sampled > 0.5:
        judge = "a learned score" if elimination.default is None else "the best schedule for the queue"
        return f"{text} {other.capitalize()} leads here, but by too little to overrule {judge}."
    if is_close(-rival.sampled, elimination.spread, rival.margin / 2):
        return f"{text} {name.capitalize()} and {other} are a close call."
    return text


def exact_views(shop: Shop, epoch: Epoch | None) -> Views:
    title = f"Expected profit from here on ({shop.currency}) →"
    if epoch is None:
        return {"values": values((), title, NO_DECISION)}
    state, exact = epoch.state, epoch.decision.evidence
    assert isinstance(exact, ExactValues)
    options = [
        exact_option(_lettered(state, each.members, exact), each, exact.best)._replace(pick=pick_of(each.members))
        for each in exact.decisions[:DRAWN_BRANCHES]
    ]
    rows = (
        [_name(state, each.members), *map(amount, (each.now, round(each.value) - round(each.now), each.value))]
        for each in exact.decisions
    )
    return {
        "values": values(options, title),
        "values-caption": caption("These values are not estimates. Each is the mean over every possible future."),
        "numbers": _numbers(table(("Decision", "Now", "Later", "Total"), rows), _cap_note(exact.caps)),
    }


def _cap_note(caps: tuple[int, ...]) -> str:
    return (
        f"The equation is solved for queues of up to {caps[0]} small and {caps[1]} large parts. "
        "Fewer than one run in a thousand has a longer queue."
    )


def _numbers(numbers: Text, remark: str) -> Text:
    return line(numbers, caption(remark))
