"""The Search page's panels: one iteration of the real search, phase by phase."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from amcore.charts.base import ORANGE, SERIES, Colours, batch_name
from amcore.charts.lines import Line, Style, lines
from amcore.charts.tree import tree
from amcore.model.ledger import Run
from amcore.model.shop import Shop
from amcore.model.state import State
from amcore.nesting.exact import nest_exactly
from amcore.policies.base import count, money
from amcore.policies.mcts import replay
from amcore.policies.mcts.replay import BACKPROPAGATION, EXPANSION, PHASES, ROLLOUT, SAMPLING, SELECTION, Iteration
from amcore.policies.mcts.search import TreeSearch
from amcore.policies.mcts.summary import Key, children, fitting_outline
from amcore.policies.mcts.tree import ROOT
from amcore.ui.shell import background, display, session
from amcore.ui.shell.display import plain
from amcore.ui.shell.parts import decision_epochs, plate_panel, queue_table
from amcore.ui.shell.widgets import bind, control, jump
from amcore.ui.simulator.panels import TREE_KEY

TRIALS = ("budget", "exploration", "outcomes")
OTHER_SEEDS = 20
TOP: Key = ("state", ROOT)


def decision_picker(run: Run, epoch: int) -> State:
    """The real decision at this epoch or, if there is none, the nearest."""
    epochs = decision_epochs(run)
    epoch = min(epochs, key=lambda k: abs(k - epoch))

    def words(k: int) -> str:
        one = run.epochs[k]
        return f"Hour {one.state.time:g}: {'built' if one.build else 'waited'}, {len(one.state.queue)} in the queue"

    bound = bind("searched-epoch", epoch, lambda k: {"epoch": k})
    st.selectbox("Decision", epochs, epochs.index(epoch), words, **bound)
    return run.epochs[epoch].state


def what_if(policy: TreeSearch) -> tuple[TreeSearch, int]:
    """The run's own search and seed, as changed for this one decision."""
    chosen = {name: session.get(f"try-{name}") for name in TRIALS}
    seed = session.get("try-seed")
    changed = replace(policy, **{name: value for name, value in chosen.items() if value is not None})
    return changed, session.get("seed") if seed is None else seed


def what_if_controls(policy: TreeSearch, seed: int) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for name in TRIALS:
            control(f"try-{name}", getattr(policy, name), width=170)
        control("try-seed", seed, width=170)
        jump("Back to the run's own", dict.fromkeys(f"try-{name}" for name in (*TRIALS, "seed")))


def step_controls(budget: int) -> tuple[int, int]:
    """The iteration, from 1, and the phase."""
    size, last = len(PHASES), len(PHASES) * budget - 1
    iteration, phase = divmod(min(session.get("step"), last), size)

    def move(by: int) -> Callable[[], dict[str, int]]:
        return lambda: {"step": max(0, min(min(session.get("step"), last) + by, last))}

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        jump("Start", {"step": 0})
        jump("« Iteration", move(-size))
        jump("Back", move(-1), shortcut="Left", key="previous")
        jump("Next phase", move(1), shortcut="Right", key="next", type="primary")
        jump("Iteration »", move(size))
        jump("End", {"step": last})
        if budget > 1:
            bound = bind("iteration", iteration + 1, lambda i: {"step": (i - 1) * size + phase})
            st.slider(
                "Iteration", 1, budget, iteration + 1, format="iteration %d", label_visibility="collapsed", **bound
            )
    return iteration + 1, phase


def phase_badges(phase: int) -> str:
    return " ".join(f":{'orange' if i == phase else 'gray'}-badge[{i + 1} {name}]" for i, name in enumerate(PHASES))


def narration(shop: Shop, step: Iteration, phase: int, policy: TreeSearch) -> str:
    """Plain text."""
    path, tree_now = step.path, step.after
    leaf, circle = tree_now.states[path[-1][1]], tree_now.choices[path[-2][1]]
    hour = leaf["epoch"] * shop.slot
    if phase == SELECTION:
        if len(step.path_at(phase)) == 1:
            return (
                "The tree is only its root: the queue as it is now. There is nothing to select yet: press “Next phase”."
            )
        first = step.before.choices[path[1][1]]
        why = "it has the highest UCT score" if first["visits"] else "it is untried, and those go first, at random"
        return f"Walk down from the root. “{batch_name(step.batch(path[1]))}” is taken first, because {why}."
    if phase == EXPANSION:
        if not step.expanded:
            return "Nothing to expand: every square on this path has its decisions already."
        batches = len(children(tree_now, path[-3])) - 1
        if not batches:
            return "This square is new. Its machine is busy or its queue is empty, so it gets one decision only: wait."
        listed = count(batches, "batch") + " from the Pareto front" * policy.pruned
        return f"This square is new, so it gets its decisions: wait, and {listed}. One is picked at random."
    if phase == SAMPLING:
        if not step.sampled:
            return "The walk has reached the horizon through known outcomes, so nothing is drawn."
        came = f"{count(int(leaf['arrivals']), 'order')} came" if leaf["arrivals"] else "no order came"
        again = " That was seen before, so its square gains weight." * bool(leaf["weight"] > 1)
        return f"Draw the arrivals up to hour {hour:g} (draw {circle['samples']} of {policy.outcomes}): {came}.{again}"
    earned = money(shop, tree_now.head["rollout_value"])
    if phase == ROLLOUT:
        builds = count(len(step.rollout_builds), "batch")
        return f"From hour {hour:g}, a quick rule plays one random future to the horizon: {builds}, earning {earned}."
    first, now = path[1][1], replay.scores(tree_now, TOP, policy.exploration)
    total = tree_now.head["rollout_value"] + sum(tree_now.choices[row]["immediate"] for _, row in path[1::2])
    text = (
        f"The rollout's {earned} travels up the path and picks up each decision's own profit: {money(shop, total)} "
        f"at the root. “{batch_name(step.batch(path[1]))}” now averages {money(shop, now[first].value)}."
    )
    if tree_now.head["iterations"] == policy.budget:
        best = max((score for score in now if score.visits), key=lambda score: score.value)
        text += f" The budget is spent, and the best average wins: “{batch_name(step.batch(best.key))}”."
    return text


def clicked_node(step: Iteration, phase: int, token: str) -> Key | None:
    pick = display.picked("search-tree").split("|")
    if len(pick) == 3 and pick[0] == token and pick[2].isdigit():
        shown = step.after if phase >= SAMPLING or (phase == EXPANSION and pick[1] == "choice") else step.before
        if pick[1] in ("state", "choice") and int(pick[2]) < shown.head[f"{pick[1]}s"]:
            return pick[1], int(pick[2])
    return None


def tree_panel(step: Iteration, phase: int, clicked: Key | None, token: str) -> None:
    path, shown = step.path_at(phase), step.tree_at(phase)
    to_clicked = replay.path_to(shown, clicked) if clicked else []
    nodes = fitting_outline(shown, 17, {*path, *to_clicked}, {*path[-3:], *to_clicked[-2:]})
    earned = float(step.after.head["rollout_value"]) if phase >= ROLLOUT else None
    display.draw(
        tree(nodes, path, clicked, token, 400, earned),
        "search-tree",
        "The search tree with this iteration's path",
        True,
    )
    st.caption(
        f"{TREE_KEY} Orange is this iteration's path. Click a node to open what is folded (…) and see its queue below."
    )


def uct_panel(shop: Shop, step: Iteration, phase: int, clicked: Key | None, exploration: float) -> None:
    shown = step.after if phase == BACKPROPAGATION else step.tree_at(min(phase, EXPANSION))
    square = clicked if clicked and clicked[0] == "state" and clicked[1] < len(shown.states) else TOP
    display.heading(f"UCT scores at {'the root' if square == TOP else 'the clicked square'}")
    scores, path = replay.scores(shown, square, exploration), step.path_at(phase) if phase < BACKPROPAGATION else []
    if not scores:
        st.caption("This square has no decisions yet.")
        return
    rows = [
        {
            "Decision": "▶ " * (s.key in path) + batch_name(step.batch(s.key), 15),
            "n": s.visits,
            "Q": s.value,
            "Q̄": s.exploit,
            "Bonus": s.explore,
            "Score": s.exploit + s.explore,
        }
        for s in scores
    ]
    display.table(rows, {"Q": "%.0f"} | dict.fromkeys(("Q̄", "Bonus", "Score"), "%.2f"), min(38 + 35 * len(rows), 178))
    visits = int(shown.states[square[1]]["visits"])
    text = "Q is the mean profit over n visits, and Q̄ scales it from 0 (worst) to 1 (best). "
    text += f"Score = Q̄ + {exploration:g} × √(2 ln {visits:,} ÷ n)."
    st.caption("Untried decisions go first, so there are no scores yet." if math.isnan(scores[0].exploit) else text)


def rollout_panel(step: Iteration, phase: int) -> None:
    if phase >= ROLLOUT and len(step.rollout_builds):
        display.heading("The rollout's batches")
        rows = [
            {"Start (h)": start, "End (h)": end, "Parts": size, "Profit": profit}
            for start, end, profit, size in step.rollout_builds.tolist()
        ]
        display.table(rows, {"Start (h)": "%.1f", "End (h)": "%.1f", "Profit": "%,.0f"}, min(38 + 35 * len(rows), 178))
        st.caption("Fines on parts outside these batches come on top.")


def node_panel(shop: Shop, step: Iteration, phase: int, clicked: Key | None, colours: Colours) -> None:
    key = clicked or step.path_at(phase)[-1]
    path = replay.path_to(step.after, key)
    square = step.after.states[path[-1 if key[0] == "state" else -2][1]]
    now = square["epoch"] * shop.slot
    where = f"{'before' if key[0] == 'state' else 'after'} the decision of hour {now:g}"
    display.heading(f"{'The clicked node' if clicked else 'The end of the path'}: {where}")
    latest = next((circle for circle in reversed(path[1::2]) if step.batch(circle)), None)
    on_plate = step.batch(latest) if latest and (latest == key or square["free_at"] > now + 1e-9) else []
    layout = nest_exactly(shop, on_plate, 1_000_000)[1] if on_plate else ()
    if not latest and square["free_at"] > now + 1e-9 and step.state.last_build:
        layout = step.state.last_build.layout
    left, right = st.columns([2, 3])
    with left:
        plate_panel(shop, layout, colours, "On the machine:" if layout else "The plate is empty.")
    with right:
        queue_table(step.queue(key), now)
        st.caption("The queue at this node. Parts called “new” are imagined by the search, not real orders.")


def convergence_panel(policy: TreeSearch, shop: Shop, state: State, seed: int, iteration: int) -> None:
    points: dict[tuple[int, ...], list[tuple[float, float]]] = {}
    for done, branches in background.computed("Searching", replay.convergence, policy, shop, state, seed):
        for branch in branches:
            points.setdefault(branch.members, []).append((done, branch.value))
    series = [
        Line(
            f"{i}. " * bool(i) + batch_name((state.queue[j] for j in members), 24),
            SERIES[i - 1] if members else ORANGE,
            points[members],
        )
        for i, members in enumerate(sorted(points), () not in points)
    ]
    display.heading("The root's values converge")
    style = Style("Iterations (log scale)", f"Mean profit ({shop.costs.currency})", log_x=True)
    display.draw(lines(series, style, 280, iteration), "convergence", "Each root decision's mean profit by iteration")


def _choice(policy: TreeSearch, shop: Shop, state: State, seed: int) -> str:
    layout = policy.decide(shop, state, seed).layout
    return batch_name((spot.part for spot in layout), 80)


def stability_panel(policy: TreeSearch, shop: Shop, state: State, seed: int) -> None:
    display.heading("How stable is the decision?")
    own = background.computed("Searching", _choice, policy, shop, state, seed, weight=1)
    st.markdown(f"With these settings the search decides: **{plain(own)}**.")
    if st.toggle(f"Search again with {OTHER_SEEDS} other seeds", key="stability", persist_state="session"):
        seeds = [seed + 1 + i for i in range(OTHER_SEEDS)]
        votes = Counter(
            background.computed_each("Searching again", _choice, [(policy, shop, state, other) for other in seeds])
        )
        display.table([{"Decision": name, "Searches": times} for name, times in votes.most_common()])
        st.caption(f"{votes[own]} of {OTHER_SEEDS} agree. A split vote means that noise outweighs the gap in value.")
