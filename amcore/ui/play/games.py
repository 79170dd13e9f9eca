"""The game of a visitor who plays alone. It lives in the address, as the option `moves`."""

from dataclasses import dataclass, field

import streamlit as st

from amcore.base.limits import InputError
from amcore.model.scenario import Scenario
from amcore.teaching import turns
from amcore.teaching.game import Game
from amcore.teaching.turns import Turn
from amcore.ui.play import board, views
from amcore.ui.play.board import Answer, Message
from amcore.ui.play.ending import end_screen
from amcore.ui.shell import background, display, session
from amcore.ui.shell.visit import remembered

KEPT_GAMES = 3
FEW_CLICKS = 8  # more than these are played in the job queue


@dataclass
class _Games:
    latest: Turn | None = None
    text: str = ""  # that it was read from
    kept: dict[Scenario, Turn] = field(default_factory=dict)


def play_alone() -> None:
    with display.meanwhile("loading"):
        scenario = background.scenario()

    def answer(message: Message) -> Answer:
        asked = message.text("moves", session.get("moves"))
        turn, problem = _current_turn(scenario, asked)
        shown, thinking = views.of_turn(turn, session.get("seed"), problem)
        return Answer(turn.game if turn.game.run.finished else "turn", shown, asked, turn.text, poll=0.5 * thinking)

    first, stage = board.show(answer)
    if isinstance(first.screen, Game):
        end_screen(first.screen)
    else:
        board.lay_out(stage)


def replayed(scenario: Scenario, text: str, known: Turn | None) -> tuple[Turn, str]:
    """The turn that this text stands for, or a new game and what is wrong with the text.

    `known` spares the packing of every batch, if the text only adds clicks to it.
    """
    known = known if known and known.game.scenario == scenario else Turn(Game(scenario))
    if (clicks := turns.clicks_after(known.text, text)) is not None and len(clicks) <= FEW_CLICKS:
        return turns.played(known, clicks), ""
    return background.computed("Replaying your game", _read, scenario, text)


def _read(scenario: Scenario, text: str) -> tuple[Turn, str]:
    try:
        return turns.read(scenario, text), ""
    except InputError as error:
        return Turn(Game(scenario)), f"{error}, so this is a new one."


def _current_turn(scenario: Scenario, text: str) -> tuple[Turn, str]:
    """A change of settings starts a new game, but changing them back returns to the old one."""
    games = remembered(_Games)
    left = games.latest
    if left and left.game.scenario == scenario and text == games.text:  # the page is only drawn again
        return left, ""
    kept = games.kept.get(scenario)
    turn, problem = (kept, "") if kept and not text else replayed(scenario, text, left)
    games.latest, games.text = turn, turn.text if problem else text
    games.kept.pop(scenario, None)
    if left and left.game.moves and left.game.scenario != scenario:
        games.kept = dict([*games.kept.items(), (left.game.scenario, left)][-KEPT_GAMES:])
        st.toast("New settings, so a new game. Change them back to go on with the old one.")
    return turn, problem
