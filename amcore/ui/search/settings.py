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
from amcore.policies.own.adapter import name_of
from amcore.policies.plain.policy import SHIPPED, Piece, own_pieces, piece_of, with_pieces
from amcore.policies.plain.search import uct
from amcore.server.stages import needed_by
from amcore.study.names import plain_name
from amcore.teaching.moments import decision_epochs, hour_of
from amcore.teaching.stall import CHANGES
from amcore.ui.search.frames import Watched
from amcore.ui.shell import background, controls, session
from amcore.ui.shell.display import plain
from amcore.ui.shell.options import ended_by

TRIALS = ("budget", "exploration", "outcomes")
SWITCHES = ("sound", "shared")
PIECE_SWITCHES = ("widening", "max")
OTHER_SEEDS = 20
CLEAR_VOTE = 16
MOST_VOTES = 2  # decisions that are named


def no_tree(spec: str) -> None:
    with st.container(key="no-tree"):
        st.info(plain(f"“{plain_name(spec, proven=True)}” grows no tree, so there is no search to watch."))
        to_search = controls.target(None, ended_by(["policy"]) | {"policy": "mcts"})
        controls.show(
            "instead",
            controls.link("Watch the tree search on the same orders", to_search),
            controls.link("See why it decides as it does", controls.target("")),
        )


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
    changed, own_seed = _with_tried_pieces(replace(policy, **chosen)), session.get("try-seed") is None
    seed = session.policy_seed() if own_seed else session.get("try-seed")
    with st.popover("What if?" if own_seed and changed == policy else "What if? (changed)", key="what-if"):
        st.caption("These change this one search, not the run that led here.")
        many, few, half = ENOUGH_OUTCOMES, TreeSearch.outcomes, controls.HALF
        enough = many if changed.outcomes >= many else few
        undone = controls.target(
            None, dict.fromkeys(f"try-{name}" for name in (*TRIALS, *SWITCHES, *PIECE_SWITCHES, "select", "seed"))
        )
        controls.show(
            "trials",
            *_piece_controls(policy, changed),
            *(
                []
                if "rollout" in own_pieces(policy)
                else [_switch("sound", "try-sound", "yes" if changed.sound else "no")]
            ),
            _switch("enough", "try-outcomes", enough, on=str(many), off=str(few)),
            _switch("shared", "try-shared", "yes" if changed.shared else "no"),
            *(controls.control(f"try-{name}", getattr(changed, name), width=half) for name in TRIALS),
            controls.control("try-seed", seed, width=half),
            controls.button("Back to the run's own", undone),
            width=330,
        )
    return changed, seed


def _with_tried_pieces(policy: TreeSearch) -> TreeSearch:
    """An address names only the pieces that we ship, and never code."""
    pieces: dict[str, Piece | None] = {}
    if rule := session.get("try-select"):
        pieces["select"] = SHIPPED[rule][1] if rule in SHIPPED else None
    for word in PIECE_SWITCHES:
        if wish := session.get(f"try-{word}"):
            name, ours, _ = SHIPPED[word]
            before = own_pieces(policy).get(name)
            pieces[name] = ours if wish == "yes" else None if before is ours else before
    return with_pieces(policy, **pieces)


def _piece_controls(policy: TreeSearch, changed: TreeSearch) -> list[controls.Spec]:
    rules = {"uct": (uct, "UCT")} | {word: each[1:] for word, each in SHIPPED.items() if each[0] == "select"}
    if (own := piece_of(policy, "select")) not in [rule for rule, _ in rules.values()]:
        rules = {"": (own, f"Yours: {name_of(own)}")} | rules
    now = next(word for word, (rule, _) in rules.items() if rule is piece_of(changed, "select"))
    switches = (
        controls.switch(f"try-{word}", "yes" if piece_of(changed, SHIPPED[word][0]) is SHIPPED[word][1] else "no")
        for word in PIECE_SWITCHES
    )
    return [controls.select("try-select", {word: label for word, (_, label) in rules.items()}, now), *switches]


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
