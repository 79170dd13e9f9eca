"""A run in which a person decides."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice

from amcore.base.limits import InputError
from amcore.model.ledger import Ledger, Run
from amcore.model.part import Part, mixed_materials
from amcore.model.scenario import Scenario
from amcore.model.shop import Shop
from amcore.model.state import Decision, Layout, State
from amcore.nesting.exact import NO, YES, nest_exactly
from amcore.offline import METHODS
from amcore.policies.own.source import PolicyFile
from amcore.reviewing.hindsight import best_ending
from amcore.simulation import advance, ready

PLAYER = "you"
PACKING_EFFORT = 10_000_000


@dataclass(frozen=True)
class Game:
    """Each move answers one or more real choices in a row, and is undone as a whole."""

    scenario: Scenario
    moves: tuple[tuple[Layout, ...], ...] = ()
    opening: tuple[Layout, ...] = ()  # choices that were made before the player took over, and cannot be undone

    @classmethod
    def branching(cls, run: Run, epoch: int) -> "Game":
        """The game that takes over from a run at this epoch."""
        return cls(run.scenario, (), tuple(each.decision.layout for each in run.choices if each.state.epoch < epoch))

    @classmethod
    def of(cls, run: Run) -> "Game":
        """The game in which a player made all of this run's choices."""
        return cls(run.scenario, tuple((each.decision.layout,) for each in run.choices))

    @property
    def start(self) -> "Game":
        return replace(self, moves=()) if self.moves else self

    @cached_property
    def _ledger(self) -> Ledger:
        ledger = Ledger(self.scenario)
        _to_next_choice(ledger)
        for layout in chain(self.opening, *self.moves):
            _apply(ledger, layout)
        return ledger

    @cached_property
    def _mark(self) -> str:
        opening = [[spot.part.id for spot in layout] for layout in self.opening] or ""
        return hashlib.sha256(f"{self.scenario!r}{self.scenario.shop.rules.mark}{opening}".encode()).hexdigest()[:6]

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
        game = replace(self, moves=(*self.moves, *moves))
        vars(game).update(_ledger=ledger, _mark=self._mark)
        return game

    def undo(self) -> "Game":
        return replace(self, moves=self.moves[:-1])

    @cached_property
    def code(self) -> str:
        """For a URL: the scenario's mark, then "w3" for three waits, or "b" and a mask of the queue for a build."""
        choices, words = (epoch.state for epoch in self.run.choices[len(self.opening) :]), []
        for move in self.moves:
            state, *_ = islice(choices, len(move))
            mask = sum(1 << state.queue.index(spot.part) for spot in move[0])
            words.append(f"b{mask:x}" if mask else f"w{len(move)}")
        return ".".join([self._mark, *words]) if words else ""


def played_on(game: Game, policy: str, source: PolicyFile | None, seed: int, time_limit: float) -> Run:
    """The run of an unfinished game, if this policy or offline method makes all further choices."""
    ledger = game._ledger.branch()
    if policy in METHODS:
        return replace(best_ending(ledger, time_limit)[0], policy=PLAYER)
    for _ in advance(ledger, ready(policy, source), seed):
        pass
    return ledger.run(PLAYER)


def restore(new: Game, code: str) -> Game:
    """The game that has this code, given its start."""
    mark, *words = code.split(".")
    if code and mark != new._mark:
        raise InputError("The game in this link was played on other orders or settings")
    ledger, moves, damaged = new._ledger.branch(), [], InputError("The game in this link is damaged")
    for word in words:
        queue = ledger.state.queue
        if re.fullmatch(r"w[1-9][0-9]{0,3}", word):
            move: tuple[Layout, ...] = ((),) * int(word[1:])
        elif re.fullmatch("b[0-9a-f]+", word) and 0 < (mask := int(word[1:], 16)) < 1 << len(queue):
            move = (try_batch(new.scenario.shop, [part for i, part in enumerate(queue) if mask >> i & 1])[0],)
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
