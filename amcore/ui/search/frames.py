"""Everything that the Search page shows at one step. A step is one phase of one iteration."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

from amcore.base.jit import EPS
from amcore.base.words import amount, count
from amcore.charts import uct
from amcore.charts.base import Figure
from amcore.charts.colours import ORANGE, SERIES, Colours, part_colours
from amcore.charts.lines import Line, Style, lines, with_cursor
from amcore.charts.plate import plate
from amcore.charts.rollout import Bar, rollout
from amcore.charts.tree import tree
from amcore.model.formulas import shop_record
from amcore.model.scenario import Scenario
from amcore.model.shop import Shop
from amcore.model.state import State
from amcore.model.timing import build_end
from amcore.nesting.exact import nest_exactly
from amcore.policies.mcts import replay
from amcore.policies.mcts.replay import BACKPROPAGATION, EXPANSION, PHASES, ROLLOUT, SAMPLING, Iteration
from amcore.policies.mcts.search import TreeSearch
from amcore.policies.mcts.summary import DRAWN_BRANCHES, Key, Node, children, fitting_outline
from amcore.ui.player.epochs import chips
from amcore.ui.player.reel import Frame, Views
from amcore.ui.player.text import Text, bold, caption, key, line, tag
from amcore.ui.search.words import TOP, about_selection, decision_name, final_rule, narration, root_name, why

LEAVES, LARGE_TYPE_LEAVES = 17, 13
PACKING_EFFORT = 1_000_000


@dataclass(frozen=True)
class Watched:
    """One search, which is run again for whichever steps are asked for."""

    scenario: Scenario
    state: State
    policy: TreeSearch
    seed: int
    leaves: int = LEAVES  # the most that are drawn
    clickable: bool = True  # a click on a node needs the engine, which a saved file lacks

    def frames(self, curves: Sequence[Line], steps: Sequence[int], pick: str) -> Iterator[Frame]:
        shop, colours = self.scenario.shop, part_colours(self.scenario)
        phases = {i + 1: [s % len(PHASES) for s in same] for i, same in groupby(steps, lambda s: s // len(PHASES))}
        settling = lines(curves, Style("Iterations (log scale)", "Mean", log_x=True, legend=False), span=(1,))
        keys = [line(key(curve.colour), curve.name) for curve in curves if not curve.dashed]
        keys += [line("Dashed: the true values")] if len(keys) < len(curves) else []
        legend = caption(bold("The means settle"), *keys)
        kind, _, row = pick.partition("|")
        square = int(row) if kind == "state" and row.isdecimal() else TOP[1]
        for step, number in zip(replay.watch(self.policy, shop, self.state, self.seed, phases, square), phases):
            convergence = with_cursor(settling, number)
            for phase in phases[number]:
                clicked = _clicked(step, phase, pick)
                over = phase == BACKPROPAGATION and number == self.policy.budget
                won = step.chosen if over else None
                yield Frame(
                    {
                        "clock": f"iteration {number:,}",
                        "decision": self._sentence(step, number, phase),
                        "search-tree": _tree(shop, step, phase, clicked, won, self.leaves),
                        "rollout": _schedule(shop, step, phase, over),
                        **self._scores(step, phase, clicked, won),
                        **_node(shop, step, phase, clicked, won, colours, self.clickable),
                        "convergence": convergence,
                        "convergence-heading": legend,
                    }
                )

    def _sentence(self, step: Iteration, number: int, phase: int) -> Text:
        badges = (
            tag("span", f"{i + 1} {name}", style="chip phase now" if i == phase else "chip phase")
            for i, name in enumerate(PHASES)
        )
        top = line(bold(f"Iteration {number:,} of {self.policy.budget:,}  "), *badges)
        return line(top, line(narration(self.scenario.shop, step, phase, self.policy)), style="sentence")

    def _scores(self, step: Iteration, phase: int, clicked: Key | None, won: Key | None) -> Views:
        """As selection saw them; or after the back-up, as the next selection will."""
        updated = phase == BACKPROPAGATION
        shown = step.after if updated else step.tree_at(min(phase, EXPANSION))
        square = clicked if clicked and clicked[0] == "state" and clicked[1] < len(shown.states) else TOP
        scores = replay.scores(shown, square, (step.terms_after if updated else step.terms_before).get(square[1], ()))
        taken = max(scores, key=lambda score: score.total) if scores and scores[0].terms is not None else None
        if final := won and square == TOP:
            taken = next(score for score in scores if score.key == won)
        drawn = sorted(scores, key=lambda s: (s is not taken, bool(shown.choices["count"][s.key[1]]), -s.visits))
        drawn = sorted(drawn[:DRAWN_BRANCHES], key=lambda score: score.key)
        names, visits = {s.key: decision_name(step, s.key) for s in drawn}, int(shown.states[square[1]]["visits"])
        bars = [
            uct.Score(
                names[s.key],
                s.visits,
                s.terms or {},
                s is taken,
                f"Mean {amount(s.value)}. Its score is {uct.in_figures(s.total)}." if s.terms else "",
            )
            for s in drawn
        ]
        reason = why(scores, names, taken) if scores else "This state has no decisions yet."
        if final:
            reason = f"The scores only steer the visits. In the end, {final_rule(self.policy)}."
        elif updated and taken and len(scores) > 1:
            reason = f"Next time: {reason}"
        where = "the root" if square == TOP else "the clicked state"
        numbers = f" The highest score at {where} gets the visit. θ = {self.policy.exploration:g}, N = {visits:,}."
        definition = caption(*_with_chips(about_selection(self.policy), uct.term_colours(bars)), numbers)
        figure = uct.uct(bars, "No decisions yet", totals=True)
        return {"uct-heading": definition, "uct": figure, "why": line(reason, style="why")}


def _with_chips(text: str, colours: Mapping[str, str]) -> list[Text]:
    """Where the text first names a term of the score, that stands in the colour of its bars."""
    pieces: list[Text] = [text]
    for term, colour in colours.items():
        for i, piece in enumerate(pieces):
            if isinstance(piece, str) and (found := re.search(rf"\b{re.escape(str(term))}\b ?", piece)):
                chip = tag("span", str(term), style="chip", colour=colour)
                pieces[i : i + 1] = piece[: found.start()], chip, piece[found.end() :]
                break
    return pieces


def convergence(policy: TreeSearch, shop: Shop, state: State, seed: int) -> list[Line]:
    """The mean profit of the root's best decisions as the search goes on."""
    points: dict[tuple[int, ...], list[tuple[float, float]]] = {}
    for done, branches in replay.convergence(policy, shop, state, seed):
        for branch in branches:
            points.setdefault(branch.members, []).append((done, round(branch.value, 1)))
    shades = iter(SERIES)
    return [
        Line(
            root_name(state, members),
            next(shades) if members else ORANGE,
            points[members],
        )
        for members in sorted(points)
    ]


def _clicked(step: Iteration, phase: int, pick: str) -> Key | None:
    kind, _, row = pick.partition("|")
    shown = step.after if phase >= SAMPLING or (phase == EXPANSION and kind == "choice") else step.before
    known = kind in ("state", "choice") and row.isdecimal() and int(row) < shown.head[f"{kind}s"]
    return (kind, int(row)) if known else None


def _tree(shop: Shop, step: Iteration, phase: int, clicked: Key | None, won: Key | None, leaves: int) -> Figure:
    path, shown = [TOP, won] if won else step.path_at(phase), step.tree_at(phase)
    to_clicked = replay.path_to(shown, clicked) if clicked else []
    opened = {*to_clicked[-2:], *(path[-3:] if phase < BACKPROPAGATION else ())}
    nodes = fitting_outline(shown, leaves, {*path, *to_clicked}, opened)
    names = {node.key: decision_name(step, node.key) for node in nodes if node.parent == TOP}
    if won:
        names[won] = f"✓ {names[won]}"
    return tree(nodes, step.state.time, shop.slot, names, path, clicked, _reach(step, nodes), is_final=bool(won))


def _reach(step: Iteration, nodes: Sequence[Node]) -> Mapping[Key, int]:
    """The deepest level under each node that is drawn without its children."""
    parents, reach = {node.parent for node in nodes}, {}
    for node in nodes:
        if node.hidden and node.key not in parents:
            squares = [node.key] if node.key[0] == "state" else children(step.after, node.key)
            levels = 2 * (max(step.deepest[row] for _, row in squares) - step.state.epoch)
            reach[node.key] = levels
    return reach


def _schedule(shop: Shop, step: Iteration, phase: int, last: bool) -> Figure:
    path, grown, bars = step.path_at(phase), step.after, []
    for square, circle in zip(path[::2], path[1::2]):
        start, choice = float(grown.states["free_at"][square[1]]), grown.choices[circle[1]]
        if choice["count"]:
            material = grown.parts["material"][grown.members[choice["first"]]]
            end = build_end(shop_record(shop), start, grown.states["loaded"][square[1]], material, choice["hours"])
            bars.append(Bar(start, end, int(choice["count"]), float(choice["immediate"]), True))
    if phase >= ROLLOUT:
        bars += [Bar(start, end, size, profit, False) for start, end, profit, size in step.rollout_builds.tolist()]
    leaf = step.state.time + (len(path) - 1) // 2 * shop.slot
    return rollout(shop, bars, step.state.time, leaf, phase >= ROLLOUT, last)


def _node(
    shop: Shop, step: Iteration, phase: int, clicked: Key | None, won: Key | None, colours: Colours, clickable: bool
) -> Views:
    node = clicked or won or step.path_at(phase)[-1]
    path, grown = replay.path_to(step.after, node), step.tree_at(phase)
    square = step.after.states[path[-1 if node[0] == "state" else -2][1]]
    now, busy = float(square["epoch"] * shop.slot), square["done"] + EPS >= (square["epoch"] + 1) * shop.slot
    latest = next((circle for circle in reversed(path[1::2]) if step.batch(circle)), None)
    layout = step.state.last_build.layout if busy and step.state.last_build else ()
    if latest:
        layout = nest_exactly(shop, step.batch(latest), PACKING_EFFORT)[1] if busy or latest == node else ()
    row = (grown.states if node[0] == "state" else grown.choices)[node[1]]
    statistics = count(int(row["visits"]), "visit")
    if row["visits"]:
        mean = row["total"] / row["visits"] + (row["immediate"] if node[0] == "choice" else 0)
        statistics += f", mean {amount(mean)}"
    title = "The clicked node" if clicked else "The winner" if won else "The end of the path"
    where = f"{'before' if node[0] == 'state' else 'after'} the decision of {shop.when(now, 'g')}"
    return {
        "node": line(
            caption(bold(f"{title}: "), f"{where}; {statistics}."),
            line("Queue: ", *chips(step.queue(node), colours, now, 8), style="chips"),
            caption(
                f"On the machine: {count(len(layout), 'part') if layout else 'nothing'}.",
                " Click any node to see it." if clickable else "",
            ),
        ),
        "node-plate": plate(shop, layout, colours),
    }
