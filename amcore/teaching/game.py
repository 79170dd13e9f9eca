"""A run in which a person decides."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from amcore.base.limits import InputError
from amcore.model.ledger import Ledger, Run
from amcore.model.part import Part, mixed_materials
from amcore.model.scenario import Scenario
from amcore.model.shop import Shop
from amcore.model.state import Decision, Layout, State
from amcore.nesting.exact import NO, YES, nest_exactly
from amcore.policies.lookahead.policy import Lookahead
from amcore.policies.lookahead.review import expected_gain

PLAYER = "you"
PACKING_EFFORT = 10_000_000
REVIEW_FUTURES = 300


@dataclass(frozen=True)
class Game:
    """Each move answers one or more real choices in a row, and is undone as a whole."""

    scenario: Scenario
    moves: tuple[tuple[Layout, ...], ...] = ()

    @cached_property
    def _ledger(self) -> Ledger:
        ledger = Ledger(self.scenario)
        _to_next_choice(ledger)
        for layout in (layout for move in self.moves for layout in move):
            _apply(ledger, layout)
        return ledger

    @cached_property
    def _mark(self) -> str:
        return hashlib.sha256(f"{self.scenario!r}{self.scenario.shop.rules.mark}".encode()).hexdigest()[:6]

    @property
    def state(self) -> State:
        return self._ledger.state

    @cached_property
    def run(self) -> Run:
        return self._ledger.run(PLAYER)

    def play(self, layout: Layout) -> "Game":
        """An empty layout waits one epoch."""
        _apply(ledger := self._ledger.branch(), layout)
        return self._then([(layout,)], ledger)

    def skip(self) -> "Game":
        """Wait for the next arrival, but not past the final epoch, which is the last chance to build."""
        ledger, waits, last = self._ledger.branch(), 0, self.scenario.shop.final_epoch
        last = self.scenario.shop.epochs if last is None else last
        while not waits or (ledger.state.queue == self.state.queue and ledger.state.epoch < last):
            _apply(ledger, ())
            waits += 1
        return self._then([((),) * waits], ledger)

    def _then(self, moves: Sequence[tuple[Layout, ...]], ledger: Ledger) -> "Game":
        """This game with further moves. It is handed their ledger, so that a click need not replay the whole game."""
        game = Game(self.scenario, (*self.moves, *moves))
        vars(game).update(_ledger=ledger, _mark=self._mark)
        return game

    def undo(self) -> "Game":
        return Game(self.scenario, self.moves[:-1])

    @cached_property
    def code(self) -> str:
        """For a URL: the scenario's mark, then "w3" for three waits, or "b" and a mask of the queue for a build."""
        choices, words = (epoch.state for epoch in self.run.epochs if epoch.state.has_choice), []
        for move in self.moves:
            state, *_ = islice(choices, len(move))
            mask = sum(1 << state.queue.index(spot.part) for spot in move[0])
            words.append(f"b{mask:x}" if mask else f"w{len(move)}")
        return ".".join([self._mark, *words]) if words else ""


def restore(scenario: Scenario, code: str) -> Game:
    """The game that has this code."""
    (mark, *words), new = code.split("."), Game(scenario)
    if code and mark != new._mark:
        raise InputError("The game in this link was played on other orders or settings")
    ledger, moves, damaged = new._ledger.branch(), [], InputError("The game in this link is damaged")
    for word in words:
        queue = ledger.state.queue
        if re.fullmatch(r"w[1-9][0-9]{0,3}", word):
            move: tuple[Layout, ...] = ((),) * int(word[1:])
        elif re.fullmatch("b[0-9a-f]+", word) and 0 < (mask := int(word[1:], 16)) < 1 << len(queue):
            move = (try_batch(scenario.shop, [part for i, part in enumerate(queue) if mask >> i & 1])[0],)
        else:
            raise damaged
        for layout in move:
            if ledger.finished or (not layout and (word[0] == "b" or ledger.state.must_build)):
                raise damaged
            _apply(ledger, layout)
        moves.append(move)
    return new._then(moves, ledger)


def _apply(ledger: Ledger, layout: Layout) -> None:
    ledger.apply(Decision(layout))
    _to_next_choice(ledger)


def _to_next_choice(ledger: Ledger) -> None:
    while not ledger.finished and not ledger.state.has_choice:
        ledger.apply(Decision())


def try_batch(shop: Shop, parts: Sequence[Part]) -> tuple[Layout, str]:
    """The layout, or else why there is none."""
    verdict, layout = nest_exactly(shop, parts, PACKING_EFFORT) if parts else (YES, ())
    share = sum(part.area for part in parts) / shop.machine.area
    if verdict == YES:
        return layout, ""
    if names := mixed_materials(parts):
        return (), f"A plate holds one material, but these parts are in {names}. Untick all but one."
    if share > 1:
        return (), f"These parts need {share:.0%} of the plate's area. Untick one."
    gap = f" with {shop.machine.gap:g} mm between them" if shop.machine.gap else ""
    cause = (
        f"their shapes do not fit together{gap}, however they are turned"
        if verdict == NO
        else "no layout was found in time"
    )
    return (), f"These parts cover {share:.0%} of the plate, but {cause}. Untick one."


class Regret(NamedTuple):
    state: State
    played: Layout
    better: Layout
    loss: float
    margin: float


def regret(shop: Shop, state: State, played: Layout, seed: int) -> Regret:
    """What a decision was expected to lose against lookahead's, by what could be known at the time."""
    better = Lookahead().decide(shop, state, seed).layout
    if {spot.part for spot in better} == {spot.part for spot in played}:
        return Regret(state, played, better, 0.0, 0.0)
    return Regret(state, played, better, *expected_gain(shop, state, better, played, seed, REVIEW_FUTURES))
