"""Which search is watched: the decision, the "what if" settings, and the vote over other seeds."""

from collections import Counter
from dataclasses import replace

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
from amcore.ui.shell import background, controls, session
from amcore.ui.shell.display import plain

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

    controls.show(
        "epoch",
        controls.select("epoch", {k: words(k) for k in epochs}, epoch, label="Decision", hideLabel=True),
        width=260,
    )
    return run.epochs[epoch].state


def what_if(policy: TreeSearch) -> tuple[TreeSearch, int]:
    """The run's own search and seed, as changed for this one decision."""
    chosen = {name: value for name in TRIALS if (value := session.get(f"try-{name}")) is not None}
    chosen |= {name: value == "yes" for name in SWITCHES if (value := session.get(f"try-{name}"))}
    changed, own_seed = replace(policy, **chosen), session.get("try-seed") is None
    seed = session.policy_seed() if own_seed else session.get("try-seed")
    with st.popover("What if?" if own_seed and changed == policy else "What if? (changed)", key="what-if"):
        st.caption("These change this one search, not the run that led here.")
        many, few, half = ENOUGH_OUTCOMES, TreeSearch.outcomes, controls.HALF
        enough = many if changed.outcomes >= many else few
        undone = controls.target(None, dict.fromkeys(f"try-{name}" for name in (*TRIALS, *SWITCHES, "seed")))
        controls.show(
            "trials",
            _switch("sound", "try-sound", "yes" if changed.sound else "no"),
            _switch("enough", "try-outcomes", enough, on=str(many), off=str(few)),
            _switch("shared", "try-shared", "yes" if changed.shared else "no"),
            *(controls.control(f"try-{name}", getattr(changed, name), width=half) for name in TRIALS),
            controls.control("try-seed", seed, width=half),
            controls.button("Back to the run's own", undone),
            width=330,
        )
    return changed, seed


def _switch(change: str, option: str, shown: object, **values: str) -> controls.Spec:
    label, why = CHANGES[change]
    return controls.switch(option, shown, label=label, help=why, **values)


def _choice(policy: TreeSearch, shop: Shop, state: State, seed: int) -> str:
    return batch_name((spot.part for spot in policy.decide(shop, state, seed).layout), 60, state.queue)


def vote(search: Watched) -> None:
    calls = [(search.policy, search.scenario.shop, search.state, search.seed + i) for i in range(OTHER_SEEDS + 1)]
    own, *others = background.computed_each("Searching again", _choice, calls, needed_by("mcts"))
    votes = Counter(others)
    text = (
        f"The search ran again with other random futures. **{votes.pop(own, 0)} of {OTHER_SEEDS} agree** with "
        f"“{plain(own)}”."
    )
    if votes:
        rest = ", ".join(f"{times} chose “{plain(name)}”" for name, times in votes.most_common(MOST_VOTES))
        text += f" {rest}{', …' if len(votes) > MOST_VOTES else '.'}"
    if others.count(own) < CLEAR_VOTE:
        text += " So luck in the futures decided this one."
    st.info(text)
