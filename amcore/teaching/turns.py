"""A game as text: its code, and after that each click that has yet to be played, as one word.

The browser adds a word for each click, so quick clicks add up. The server plays them, and answers with the new text.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

from amcore.model.part import Part, by_material
from amcore.model.state import Layout
from amcore.nesting.batches import Menu
from amcore.teaching.game import Game, restore, try_batch

FEW = 10  # parts; a longer queue would take too long to untick
# A tick names its part by its place among the scenario's, from 0.
_CLICK = re.compile(r"build|wait|skip|undo|again|hint|(in|out)[0-9]{1,5}")


@dataclass(frozen=True)
class Turn:
    """A game, and the clicks since its last move. A move ends them, so no part stays unticked unnoticed."""

    game: Game
    clicks: tuple[str, ...] = ()
    discarded: Game | None = None  # by "Start again", which "Undo" takes back

    @cached_property
    def text(self) -> str:
        before = (self.discarded.code, "again") if self.discarded else ()
        return ".".join(filter(None, (*before, self.game.code, *self.clicks)))

    @property
    def numbers(self) -> dict[str, int]:
        """By part."""
        return {part.id: number for number, part in enumerate(self.game.scenario.parts)}

    @cached_property
    def ticked(self) -> list[Part]:
        """At first all parts; or of a long or mixed queue, its most profitable batch."""
        queue, numbers = self.game.state.queue, self.numbers
        chosen: Sequence[int] = range(len(queue))
        if len(queue) > FEW or len(by_material(queue)) > 1:
            menu = Menu(self.game.scenario.shop, queue)
            chosen = menu.members(menu.most_profitable())
        return [
            part
            for at, part in enumerate(queue)
            if f"in{numbers[part.id]}" in self.clicks or (at in chosen and f"out{numbers[part.id]}" not in self.clicks)
        ]

    @cached_property
    def batch(self) -> tuple[Layout, str]:
        """The layout of the ticked parts, or else why there is none."""
        return try_batch(self.game.scenario.shop, self.ticked)

    def after(self, click: str) -> "Turn":
        """The turn after one click. A click that cannot be played here, such as a wait at the end, changes nothing."""
        game = self.game
        if click == "again":
            return Turn(game.start, (), game if game.moves else self.discarded)
        if click == "undo":
            return self._with(game.undo()) if game.moves else Turn(self.discarded or game)
        if game.run.finished:
            return self
        if click == "build":
            return self._with(game.play(self.batch[0])) if self.batch[0] else self
        if click in ("wait", "skip"):
            return self if game.state.must_build else self._with(game.skip() if click == "skip" else game.play(()))
        overruled = {click, re.sub("^in", "out", click), re.sub("^out", "in", click)}
        return replace(self, clicks=(*(each for each in self.clicks if each not in overruled), click))

    def _with(self, game: Game) -> "Turn":
        return Turn(game, (), self.discarded)


def clicks_after(earlier: str, text: str) -> list[str] | None:
    """The clicks by which a text goes on from an earlier one, or None if it is not that one with clicks added."""
    before, words = _words(earlier), _words(text)
    added = words[len(before) :]
    return added if words[: len(before)] == before and all(map(_CLICK.fullmatch, added)) else None


def read(new: Game, text: str) -> Turn:
    """`new` is the game at its start. Raises InputError for a code that is damaged, or belongs to other orders."""
    turn, code_may_follow = Turn(new), True
    for are_clicks, group in groupby(_words(text), lambda word: bool(_CLICK.fullmatch(word))):
        words = list(group)
        if are_clicks:
            turn, code_may_follow = played(turn, words), words[-1] == "again"
        elif code_may_follow:
            turn = Turn(restore(new, ".".join(words)), (), turn.discarded)
    return turn


def played(turn: Turn, clicks: Sequence[str]) -> Turn:
    for click in clicks:
        turn = turn.after(click)
    return turn


def _words(text: str) -> list[str]:
    return list(filter(None, text.split(".")))
