"""A class's results in one round, from playing each finished game again."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from amcore.base.limits import InputError
from amcore.model.scenario import Scenario
from amcore.model.state import Layout, State
from amcore.policies.bellman.values import mistakes, why_unsolved
from amcore.reviewing.hindsight import ids
from amcore.teaching import turns
from amcore.teaching.game import Game

Batch = frozenset[str]  # the parts' ids; none to wait


class Standing(NamedTuple):
    name: str
    profit: float
    mistakes: float | None  # the expected profit given up, where the shop's true values are known
    code: str
    place: int = 0  # by profit; equals share one
    place_by_mistakes: int | None = None


class Disagreement(NamedTuple):
    """A state that several players faced, and what they did there."""

    state: State
    choices: list[tuple[Layout, int]]  # with how many took each, the commonest first


class Standings(NamedTuple):
    rows: list[Standing]  # by profit
    disagreement: Disagreement | None

    @property
    def has_mistakes(self) -> bool:
        return bool(self.rows) and self.rows[0].mistakes is not None


def standings(scenario: Scenario, games: Sequence[tuple[str, str]]) -> Standings:
    """`games` are names with their games' texts. One that does not play to the end is left out."""
    rows, is_exact = list[Standing](), not why_unsolved(scenario)
    votes: defaultdict[object, Counter[Batch]] = defaultdict(Counter)
    states, layouts = dict[object, State](), dict[Batch, Layout]()
    for name, text in games:
        try:
            game = turns.read(Game(scenario), text).game
        except InputError:
            continue
        if not game.run.finished:
            continue
        given_up = round(mistakes(game.run), 2) if is_exact else None
        rows.append(Standing(name, round(game.run.profit, 2), given_up, game.code))
        for epoch in game.run.choices:
            state, batch = epoch.state, ids(epoch.decision.layout)
            same = state.epoch, tuple(part.id for part in state.queue), round(state.free_at, 6), state.loaded
            votes[same][batch] += 1
            states[same], layouts[batch] = state, epoch.decision.layout
    # The class disagreed most where most players went against the commonest choice.
    split = max(votes, key=lambda same: votes[same].total() - max(votes[same].values()), default=None)
    choices = [(layouts[batch], times) for batch, times in votes[split].most_common()]
    return Standings(_placed(rows), Disagreement(states[split], choices) if len(choices) > 1 else None)


def _placed(rows: list[Standing]) -> list[Standing]:
    by_profit, by_mistakes = _place(-row.profit for row in rows), _place(row.mistakes or 0.0 for row in rows)
    placed = (
        row._replace(
            place=by_profit(-row.profit), place_by_mistakes=None if row.mistakes is None else by_mistakes(row.mistakes)
        )
        for row in rows
    )
    return sorted(placed, key=lambda row: (row.place, row.name.casefold()))


def _place(losses: Iterable[float]) -> Callable[[float], int]:
    ordered = sorted(losses)
    return lambda loss: ordered.index(loss) + 1


def only_lucky(before: Standings, now: Standings) -> list[tuple[Standing, Standing]]:
    """Those who were in the top quarter of the round before, and are in the bottom half of this one."""
    again = {row.name: row for row in now.rows}
    top = (row for row in before.rows if row.place <= max(len(before.rows) / 4, 1) and row.name in again)
    return [(row, again[row.name]) for row in top if again[row.name].place > (len(now.rows) + 1) / 2]
