"""Which search is watched: the decision, the "what if" settings, and the vote over other seeds."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from amcore.charts.base import batch_name
from amcore.model.ledger import Run
from amcore.model.shop import Shop
from amcore.model.state import State
from amcore.policies import ENOUGH_OUTCOMES
from amcore.policies.mcts.search import TreeSearch
from amcore.server.stages import needed_by
from amcore.teaching.moments import decision_epochs, hour_of
from amcore.teaching.stall import CHANGES
from amcore.ui.search.frames import Watched
from amcore.ui.shell import background, session
from amcore.ui.shell.display import plain
from amcore.ui.shell.widgets import bind, control, jump

TRIALS = ("budget", "exploration", "outcomes")
SWITCHES = ("sound", "shared")
OTHER_SEEDS = 20
CLEAR_VOTE = 16
MOST_VOTES = 2  # decisions that are named


def decision_picker(run: Run, epoch: int) -> State:
    """The real decision at this epoch or, if there is none, the nearest."""
    epochs = decision_epochs(run)
    epoch = min(epochs, key=lambda k: abs(k - epoch))

    def words(k: int) -> str:
        one = run.epochs[k]
        did = "built" if one.build else "waited"
        return f"{hour_of(run.scenario.shop, one.state)}: {did}, {len(one.state.queue)} waiting"

    bound = bind("searched-epoch", epoch, lambda k: {"epoch": k})
    st.selectbox("Decision", epochs, epochs.index(epoch), words, label_visibility="collapsed", width=260, **bound)
    return run.epochs[epoch].state


def what_if(policy: TreeSearch) -> tuple[TreeSearch, int]:
    """The run's own search and seed, as changed for this one decision."""
    chosen = {name: value for name in TRIALS if (value := session.get(f"try-{name}")) is not None}
    chosen |= {name: value == "yes" for name in SWITCHES if (value := session.get(f"try-{name}"))}
    changed, own_seed = replace(policy, **chosen), session.get("try-seed") is None
    seed = session.get("seed" if own_seed else "try-seed")
    with st.popover("What if?" if own_seed and changed == policy else "What if? (changed)", key="what-if"):
        st.caption("These change this one search, not the run that led here.")
        _switch("sound", changed.sound, lambda on: {"try-sound": "yes" if on else "no"})
        many, few = {"try-outcomes": ENOUGH_OUTCOMES}, {"try-outcomes": TreeSearch.outcomes}
        _switch("enough", changed.outcomes >= ENOUGH_OUTCOMES, lambda on: many if on else few)
        _switch("shared", changed.shared, lambda on: {"try-shared": "yes" if on else "no"})
        with st.container(horizontal=True, width=330):
            for name in TRIALS:
                control(f"try-{name}", getattr(changed, name), width=155)
            control("try-seed", seed, width=155)
        jump("Back to the run's own", dict.fromkeys(f"try-{name}" for name in (*TRIALS, *SWITCHES, "seed")))
    return changed, seed


def _switch(change: str, on: bool, options: Callable[[bool], Mapping[str, Any]]) -> None:
    label, why = CHANGES[change]
    st.toggle(label, on, help=why, **bind(f"switch-{change}", on, options))


def _choice(policy: TreeSearch, shop: Shop, state: State, seed: int) -> str:
    return batch_name((spot.part for spot in policy.decide(shop, state, seed).layout), 60, state.queue)


def vote(search: Watched) -> None:
    if not st.toggle(f"Is it luck? Search again with {OTHER_SEEDS} other seeds", key="vote", persist_state="session"):
        return
    calls = [(search.policy, search.scenario.shop, search.state, search.seed + i) for i in range(OTHER_SEEDS + 1)]
    own, *others = background.computed_each("Searching again", _choice, calls, needed_by("mcts"))
    votes = Counter(others)
    text = f"**{votes.pop(own, 0)} of {OTHER_SEEDS} agree** with “{plain(own)}”."
    if votes:
        rest = ", ".join(f"{times} for “{plain(name)}”" for name, times in votes.most_common(MOST_VOTES))
        text += f" {rest}{', …' if len(votes) > MOST_VOTES else '.'}"
    if others.count(own) < CLEAR_VOTE:
        text += " Here noise outweighs the gap."
    st.caption(text)
