"""The visitor's game. It lives in the address, as the option `moves`.

That holds the game's code, and after it each click that the server has yet to read, as one word. So quick clicks add
up. The server plays them, and answers with the new code.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import streamlit as st

from amcore.base.limits import InputError
from amcore.model.part import Part, by_material
from amcore.model.scenario import Scenario
from amcore.nesting.batches import Menu
from amcore.teaching.game import Game, restore, try_batch
from amcore.ui.shell import background, session
from amcore.ui.shell.visit import remembered

KEPT_GAMES = 3
FEW = 10  # parts; a longer queue would take too long to untick
# A tick names its part by its place among the scenario's, from 0.
_CLICK = re.compile(r"build|wait|skip|undo|again|hint|(in|out)[0-9]{1,5}")


class Turn(NamedTuple):
    """A game, and the clicks since its last move. A move ends them, so no part stays unticked unnoticed."""

    game: Game
    clicks: tuple[str, ...] = ()

    @property
    def code(self) -> str:
        return ".".join(filter(None, (self.game.code, *self.clicks)))

    @property
    def numbers(self) -> dict[str, int]:
        """By part."""
        return {part.id: number for number, part in enumerate(self.game.scenario.parts)}

    @property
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

    def after(self, click: str) -> "Turn":
        """One that cannot be played here, such as a wait after the end, changes nothing."""
        game = self.game
        if click in ("undo", "again"):
            return Turn(game.undo() if click == "undo" else Game(game.scenario))
        if game.run.finished:
            return self
        if click == "build":
            layout, _ = try_batch(game.scenario.shop, self.ticked)
            return Turn(game.play(layout)) if layout else self
        if click in ("wait", "skip"):
            return self if game.state.must_build else Turn(game.skip() if click == "skip" else game.play(()))
        overruled = {click, re.sub("^in", "out", click), re.sub("^out", "in", click)}
        return Turn(game, (*(each for each in self.clicks if each not in overruled), click))


@dataclass
class _Games:
    latest: Game | None = None
    kept: dict[Scenario, Game] = field(default_factory=dict)


def current_turn(scenario: Scenario) -> Turn:
    """A change of settings starts a new game, but changing them back returns to the old one."""
    games, words = remembered(_Games), list(filter(None, session.get("moves").split(".")))
    played = next((at for at, word in enumerate(words) if _CLICK.fullmatch(word)), len(words))
    code, known = ".".join(words[:played]), games.latest
    if known is None or known.scenario != scenario:
        known = games.kept.get(scenario, Game(scenario))
        code = code if words else known.code
    turn, problem = background.computed("Replaying your game", _replayed, known, code, tuple(words[played:]))
    if problem:
        session.notify(f"{problem}, so this is a new one.")
        st.warning(f"{problem}, so this is a new one.")
    session.settle({"moves": turn.code})
    left, games.latest = games.latest, turn.game
    games.kept.pop(scenario, None)
    if left and left.moves and left.scenario != scenario:
        games.kept = dict([*games.kept.items(), (left.scenario, left)][-KEPT_GAMES:])
        st.toast("New settings, so a new game. Change them back to go on with the old one.")
    return turn


def _replayed(known: Game, code: str, clicks: Sequence[str]) -> tuple[Turn, str]:
    """With what is wrong with the code, if anything. `known` spares the packing of every batch if it is that game."""
    try:
        turn = Turn(known if code == known.code else restore(known.scenario, code))
    except InputError as error:
        return Turn(Game(known.scenario)), str(error)
    for click in filter(_CLICK.fullmatch, clicks):
        turn = turn.after(click)
    return turn, ""
