"""A policy's own statistics for one decision: the tree search's, lookahead's, or the exact values."""

from string import ascii_uppercase

from amcore.base.words import amount, count
from amcore.charts.base import Figure, batch_name
from amcore.charts.colours import BLUE, ORANGE
from amcore.charts.tree import TREE_KEY, no_tree, tree
from amcore.charts.values import Option, exact_option, values
from amcore.model.ledger import Epoch
from amcore.model.shop import Shop
from amcore.model.state import State
from amcore.policies.bellman.policy import ExactValues
from amcore.policies.lookahead.elimination import Elimination
from amcore.policies.mcts.summary import DRAWN_BRANCHES, Branch, TreeSummary
from amcore.ui.player.reel import Views
from amcore.ui.player.text import Text, caption, line, table
from amcore.ui.simulator.batches import Members, pick_of

NO_DECISION = "No decision yet"
MOST_CANDIDATES = 4  # that are drawn
_BY_SCORE = (
    ("Learned", "Sampled", "±", "Blended"),
    "Dot: blended with a learned score.",
    "A learned score gives one estimate and the futures a second. Their blend, weighted by precision, decides. "
    "Clear losers are dropped after few futures.",
)
_BY_SCHEDULE = (
    ("Proposed by", "Sampled", "±", "Less doubt"),
    "A schedule for the queue stands unless another clearly wins.",
    "The learned score has not earned trust on such orders. So a schedule for the queue decides, and another "
    "candidate wins only if it still leads once its doubt is taken off.",
)


def letters(evidence: object) -> dict[Members, str]:
    """What ties a batch's row of statistics to its point on the Pareto plot."""
    if isinstance(evidence, TreeSummary):
        weighed = [branch.members for branch in _shown(evidence)]
    elif isinstance(evidence, ExactValues):
        weighed = [decision.members for decision in evidence.decisions[:DRAWN_BRANCHES]]
    else:
        weighed = [candidate.members for candidate in evidence.candidates] if isinstance(evidence, Elimination) else []
    return dict(zip(filter(None, weighed), ascii_uppercase))


def _shown(summary: TreeSummary) -> list[Branch]:
    """Waiting, and then the best batches."""
    return sorted(summary.branches, key=lambda branch: (bool(branch.members), -branch.value))[:DRAWN_BRANCHES]


def _name(state: State, members: Members, most: int = 26) -> str:
    return batch_name((state.queue[i] for i in members), most, state.queue)


def _lettered(state: State, members: Members, evidence: object) -> str:
    return f"{letters(evidence)[members]}: {_name(state, members)}" if members else "Wait"


def _later(branch: Branch) -> int:
    """Rounded so that "now" and "later" add up to the total that is shown."""
    return round(branch.value) - round(branch.immediate)


def search_views(shop: Shop, epoch: Epoch | None) -> Views:
    title = f"Mean profit from here on ({shop.currency}) →"
    if epoch is None:
        return {"values": values((), title, NO_DECISION), "tree": no_tree(NO_DECISION)}
    state, summary = epoch.state, epoch.decision.evidence
    assert isinstance(summary, TreeSummary)
    options = []
    for b in _shown(summary):
        later = _later(b)
        sums = f"{amount(b.immediate)} now {'−' if later < 0 else '+'} {amount(abs(later))} later"
        about = f"{_name(state, b.members, 80)}: {sums}; the futures spread by ± {b.spread:,.0f}"
        options.append(
            Option(
                _lettered(state, b.members, summary),
                count(b.visits, "visit"),
                b.value,
                f"{amount(b.value)} = {sums}" if len(sums) < 24 else amount(b.value),
                BLUE if b.members else ORANGE,
                b.visits,
                b == summary.best,
                pick_of(b.members),
                about,
            )
        )
    ranked = sorted(summary.branches, key=lambda branch: -branch.value)
    rows = (
        [_name(state, b.members), *map(amount, (b.visits, b.immediate, _later(b), b.value, b.spread))] for b in ranked
    )
    others = summary.tried - len(options)
    key = "The dot furthest right wins. A larger dot had more visits: simulated futures that began with it."
    size = f"{count(summary.states, 'square')} and {count(summary.choices, 'circle')}"
    return {
        "values": values(options, title),
        "values-caption": caption(f"{key} {others:,} worse are not drawn." if others else key),
        "numbers": _numbers(
            table(("Decision", "Visits", "Now", "Later", "Total", "Spread"), rows),
            "Visits follow the ranking, not the size of the gap: the search scales the values from 0 to 1.",
        ),
        "tree": _top(shop, state, summary),
        "tree-caption": caption(
            f"{TREE_KEY} The whole tree has {size}, and reaches {count(summary.depth, 'epoch')} ahead."
        ),
    }


def _top(shop: Shop, state: State, summary: TreeSummary) -> Figure:
    by_statistics = {(branch.visits, branch.value): branch.members for branch in summary.branches}
    decisions = (node for node in summary.top if node.parent == summary.top[0].key and node.visits)
    names = {node.key: _name(state, by_statistics[node.visits, node.value]) for node in decisions}
    return tree(summary.top, state.time, shop.slot, names)


def lookahead_views(shop: Shop, epoch: Epoch | None) -> Views:
    title = f"Gain over the choice ({shop.currency}) →"
    if epoch is None:
        return {"values": values((), title, NO_DECISION)}
    state, elimination = epoch.state, epoch.decision.evidence
    assert isinstance(elimination, Elimination)
    options, rows, by_score = [], [], elimination.default is None
    for i, c in enumerate(elimination.candidates):
        name, chosen = _lettered(state, c.members, elimination), i == elimination.chosen
        shown = c.blended if by_score else c.sampled
        source = f"{c.learned:+,.0f} by the learned score" if by_score else f"proposed by {c.source or 'default'}"
        options.append(
            Option(
                name,
                count(c.futures, "future"),
                shown,
                "the choice" if chosen else amount(shown),
                BLUE if c.members else ORANGE,
                c.futures,
                chosen,
                pick_of(c.members),
                f"{name}: {c.sampled:+,.0f} ± {c.margin:,.0f} on the futures, {source}",
                (c.sampled - c.margin, c.sampled + c.margin),
            )
        )
        figures = [
            amount(c.futures),
            c.source if c.learned is None else amount(c.learned),
            amount(c.sampled),
            amount(c.margin),
        ]
        rows.append([name, *figures, amount(c.blended)])
    columns, key, remark = _BY_SCORE if by_score else _BY_SCHEDULE
    best = sorted(options, key=lambda option: (not option.chosen, option.name != "Wait", -option.value))[
        :MOST_CANDIDATES
    ]
    return {
        "values": values([option for option in options if option in best], title),
        "values-caption": caption(f"All play the same random futures. Band: the 95% interval there. {key}"),
        "numbers": _numbers(
            table(("Decision", "Futures", *columns), rows), f"Gains over the chosen decision. {remark}"
        ),
    }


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
        "Under one run in a thousand gets so far."
    )


def _numbers(numbers: Text, remark: str) -> Text:
    return line(numbers, caption(remark))
