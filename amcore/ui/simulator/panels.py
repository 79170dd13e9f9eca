"""The Simulator's words and smaller panels."""

import streamlit as st

from amcore.charts.base import Colours
from amcore.charts.profit import accounts
from amcore.charts.timeline import MOST_ROWS, timeline
from amcore.charts.tree import tree
from amcore.model.ledger import Epoch, Run
from amcore.model.state import Decision, State
from amcore.offline import METHODS
from amcore.policies import kind_of
from amcore.policies.base import count, money
from amcore.policies.mcts.summary import TreeSummary
from amcore.ui.shell import display, session
from amcore.ui.shell.display import plain
from amcore.ui.shell.page import PAGES
from amcore.ui.shell.parts import TIMELINE_KEY, plate_panel
from amcore.ui.shell.widgets import bind
from amcore.ui.simulator.batches import Batches
from amcore.ui.simulator.evidence import tree_size

TREE_KEY = "■ before a decision (+n: orders just arrived), ● after it (n: parts built; pale: wait)."


def epoch_at(run: Run, epoch: int) -> Epoch:
    """At the horizon, a closing view: what was left waiting and no choice."""
    if epoch < len(run.epochs):
        return run.epochs[epoch]
    horizon = run.scenario.shop.horizon
    left = tuple(part for part in run.unbuilt if part.arrival <= horizon)
    return Epoch(State(epoch, horizon, horizon, left, run.builds[-1] if run.builds else None), Decision(), None, 0.0)


def sentence(run: Run, epoch: Epoch) -> str:
    shop, state, build = run.scenario.shop, epoch.state, epoch.build
    hour, waiting = f"**Hour {state.time:g}.**", count(len(state.queue), "part")
    if state.epoch == shop.epochs:
        sums = f"revenue {run.revenue:,.0f} − production {run.production_cost:,.0f} − fines {run.fines:,.0f}"
        return f"{hour} **The end: profit {plain(money(shop, run.profit))}** ({plain(sums)}), with {waiting} not built."
    if state.busy:
        return (
            f"{hour} **Nothing to decide:** the machine is busy until hour {state.free_at:.1f}, with {waiting} waiting."
        )
    if not state.queue:
        return f"{hour} **Nothing to decide:** the machine is free, but no order is waiting."
    if not build:
        return f"{hour} **Wait** with {waiting}: {plain(epoch.decision.reason)}."
    text = (
        f"{hour} **Build {len(build.layout)} of {waiting}** until hour {build.end:.1f}: {plain(epoch.decision.reason)}."
    )
    if build.end > shop.horizon:
        text += " It ends after the horizon yet earns in full, which is why good schedules start one last batch late."
    return text


def weighs_futures(policy: str) -> bool:
    return policy not in METHODS and kind_of(policy).random


def rule_text(policy: str) -> str:
    offline = "This schedule was chosen knowing every future order. No real operator can, so it serves as a yardstick."
    return offline if policy in METHODS else kind_of(policy).summary


def plate_view(run: Run, epoch: Epoch, batches: Batches, colours: Colours) -> None:
    state, layout = epoch.state, batches.layout
    if batches.clicked and batches.clicked != batches.chosen:
        caption = "**The batch you clicked:**"
    elif layout:
        caption = "**Starting now:**" if epoch.build else "**Not started.** The best batch would be"
    elif state.building and state.last_build:
        layout, caption = state.last_build.layout, "**On the machine:**"
    else:
        caption = "The plate is empty."
    plate_panel(run.scenario.shop, layout, colours, caption)


def timeline_view(run: Run, epoch: int, colours: Colours) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        display.heading("Orders and builds")
        bound = bind("future", session.get("future") == "yes", lambda on: {"future": "yes" if on else "no"})
        future = st.toggle("Show the future", session.get("future") == "yes", **bound)
    display.draw(timeline(run, epoch, colours, future), "timeline", "Each order from arrival to completion")
    st.caption(TIMELINE_KEY + f" At most {MOST_ROWS} recent orders are drawn." * (len(run.scenario.parts) > MOST_ROWS))


def tree_view(summary: TreeSummary) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        display.heading("The top of the tree")
        st.page_link(
            PAGES["Search"], label="Replay this search", icon=":material/replay:", query_params=session.query()
        )
    display.draw(tree(summary.top), "tree", "The first levels of the search tree")
    st.caption(f"{TREE_KEY} {tree_size(summary)}")


def accounts_view(run: Run, epoch: int) -> None:
    so_far, shop = Run(run.scenario, run.policy, run.epochs[: epoch + 1]), run.scenario.shop
    display.heading(f"Profit so far: {plain(money(shop, so_far.profit))}")
    display.draw(accounts(run, epoch), "accounts", "Revenue, production cost, fines and profit so far")
    st.caption(f"Revenue {so_far.revenue:,.0f} − production {so_far.production_cost:,.0f} − fines {so_far.fines:,.0f}.")
