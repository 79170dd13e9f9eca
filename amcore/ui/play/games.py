"""The visitor's game. Its moves are kept in the URL, so that it survives a reload."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from amcore.base.limits import InputError
from amcore.model.part import Part
from amcore.model.scenario import Scenario
from amcore.teaching.game import Game, restore
from amcore.ui.shell import background, session
from amcore.ui.shell.visit import remembered

KEPT_GAMES = 3


@dataclass
class Games:
    current: Game | None = None
    code: str = ""  # as last put in the URL
    unticked: set[str] = field(default_factory=set)
    ticked_for: tuple[Part, ...] = ()  # the queue on show
    preset: bool = False  # the page, not the visitor, has unticked parts
    kept: dict[Scenario, Game] = field(default_factory=dict)


def current_game(scenario: Scenario) -> Game:
    """A change of settings starts a new game, but changing them back returns to the old one."""
    games, code = remembered(Games), session.get("moves")
    game = games.current
    if game is None or game.scenario != scenario:
        if game and game.moves:
            games.kept[game.scenario] = game
            st.toast("New settings, so a new game. Change them back to go on with the old one.")
        game, games.code, games.unticked = games.kept.pop(scenario, None) or Game(scenario), "", set()
        games.ticked_for = ()
        for old in list(games.kept)[:-KEPT_GAMES]:
            del games.kept[old]
    if code != games.code:
        game, problem = background.computed("Replaying your game", _restored, scenario, code)
        if problem:
            st.warning(f"{problem}, so this is a new one.")
    games.current, games.code = game, game.code
    if code != game.code:
        session.update({"moves": game.code})
    return game


def _restored(scenario: Scenario, code: str) -> tuple[Game, str]:
    try:
        return restore(scenario, code), ""
    except InputError as error:
        return Game(scenario), str(error)


def move_button(label: str, game: Game, move: Callable[[Game], Game], **style: Any) -> None:
    def apply() -> None:
        games = remembered(Games)
        if games.current is game:  # a second click on a stale button must not count
            games.current = move(game)
            games.unticked &= {part.id for part in games.current.state.queue}

    st.button(label, on_click=apply, **style)


def restart_buttons(game: Game) -> None:
    move_button("Undo", game, Game.undo, disabled=not game.moves, icon=":material/undo:", key="undo")
    move_button("Start again", game, lambda g: Game(g.scenario), disabled=not game.moves, key="again")
