"""A policy's own statistics for one decision: the tree search's, or the lookahead's race."""

import streamlit as st

from amcore.charts.base import BLUE, ORANGE, batch_name
from amcore.charts.estimates import Estimate, estimates
from amcore.model.shop import Shop
from amcore.model.state import State
from amcore.nesting.batches import DEEP_LISTING, FULL_LISTING
from amcore.policies.base import count
from amcore.policies.lookahead.policy import Race
from amcore.policies.mcts.summary import TreeSummary
from amcore.ui.shell import display
from amcore.ui.simulator.batches import LETTERS

MOST_BARS = 5
SHORTLIST = (
    f"Listing every batch costs 2ⁿ, so a shortlist of batches was used for a long queue: over {FULL_LISTING} real "
    f"parts, or over {DEEP_LISTING} in a simulated future. Every part stays in the queue."
)


def _name(state: State, members: tuple[int, ...], most: int = 26) -> str:
    return batch_name((state.queue[i] for i in members), most)


def values_panel(shop: Shop, state: State, evidence: object) -> None:
    """The chart stays in place when it is empty, so that stepping does not move the page."""
    currency, options, caption = shop.costs.currency, [], "“Decision »” jumps to the next real choice."
    axis = f"Profit from here on ({currency})"
    if isinstance(evidence, TreeSummary):
        best = evidence.best
        shown = sorted(evidence.branches, key=lambda b: (bool(b.members), -b.value))[:MOST_BARS]
        for b in shown:
            label = f"{'✓ ' * (b == best)}{_name(state, b.members, 24)}: {b.value:,.0f} · {b.visits:,} visits"
            about = (
                f"{_name(state, b.members, 80)}: {b.immediate:,.0f} now + {b.future:,.0f} later, spread {b.spread:,.0f}"
            )
            options.append(Estimate(label, b.value, b.spread, BLUE if b.members else ORANGE, b.immediate, about))
        caption = "Solid: this hour. Faint: later, on average. Line: ± the spread of the futures."
    elif isinstance(evidence, Race):
        axis = f"Gain over the choice ({currency})"
        for i, c in enumerate(evidence.candidates):
            chosen, name = i == evidence.chosen, f"{LETTERS[i]}: " * bool(i) + _name(state, c.members, 24)
            label = f"✓ {name}" if chosen else f"{name}: {c.blended:+,.0f}"
            about = f"{name}: {c.sampled:+,.0f} ± {c.margin:,.0f} on {c.futures} futures, {c.learned:+,.0f} learned"
            options.append(Estimate(label, c.sampled, c.margin, BLUE if c.members else ORANGE, None, about, c.blended))
        caption = "Line: 95% interval on shared futures. Dot: blended with a learned guess, which decides."
    display.draw(estimates(options, axis, 320), "values", "The value of each decision that was considered")
    st.caption(caption)


def evidence_table(state: State, evidence: object) -> None:
    if isinstance(evidence, TreeSummary):
        rows = [
            {
                "Decision": _name(state, b.members, 30),
                "Visits": b.visits,
                "Immediate": b.immediate,
                "Future": b.future,
                "Total": b.value,
                "Spread": b.spread,
            }
            for b in sorted(evidence.branches, key=lambda branch: -branch.value)
        ]
        display.table(rows, dict.fromkeys(("Visits", "Immediate", "Future", "Total", "Spread"), "%,.0f"))
        st.caption("Visits follow the ranking, not the size of the gap: UCT scales the values from 0 to 1.")
    elif isinstance(evidence, Race):
        rows = [
            {
                "Decision": _name(state, c.members, 30),
                "Futures": c.futures,
                "Learned": c.learned,
                "Sampled": c.sampled,
                "±": c.margin,
                "Blended": c.blended,
            }
            for c in evidence.candidates
        ]
        display.table(rows, dict.fromkeys(("Learned", "Sampled", "±", "Blended"), "%,.0f"))
        st.caption(
            "Gains over the chosen decision. A learned score gives a first guess and the futures a second. "
            "Their blend, weighted by precision, decides. Clear losers are dropped after few futures."
        )


def tree_size(summary: TreeSummary) -> str:
    nodes = f"{count(summary.states, 'square')} and {count(summary.choices, 'circle')}"
    return f"The whole tree has {nodes}, and reaches {count(summary.depth, 'epoch')} ahead."
