"""The game of a visitor who plays alone. It lives in the address, as the option `moves`."""

from dataclasses import dataclass, field
from functools import partial

import streamlit as st

from amcore.base.limits import InputError
from amcore.teaching import turns
from amcore.teaching.game import Game
from amcore.teaching.turns import Turn
from amcore.ui.play import board, branch, views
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
    kept: dict[Game, Turn] = field(default_factory=dict)  # by their starts


def play_alone() -> None:
    with display.meanwhile("loading"):
        scenario = background.scenario()
        origin = branch.origin(scenario)
    new = origin.start if origin else Game(scenario)

    def answer(message: Message) -> Answer:
        asked = message.text("moves", session.get("moves"))
        turn, problem = _current_turn(new, asked)
        shown, thinking = views.of_turn(turn, session.policy_seed(), problem)
        beside, playing_on = branch.views(origin, turn.game) if origin else ({}, False)
        screen = turn.game if turn.game.run.finished else "turn"
        return Answer(screen, shown | beside, asked, turn.text, poll=0.5 if thinking or playing_on else 0.0)

    with st.container():
        if origin:
            branch.links(origin)
    first, stage = board.show(answer)
    beside = partial(branch.lay_out, origin, stage) if origin else lambda: None
    if isinstance(first.screen, Game):
        beside()
        end_screen(first.screen)
    else:
        board.lay_out(stage, beside)


def replayed(new: Game, text: str, known: Turn | None) -> tuple[Turn, str]:
    """The turn that this text stands for in a `new` game, or that game and what is wrong with the text.

    `known` spares the packing of every batch, if the text only adds clicks to it.
    """
    known = known if known and known.game.start == new else Turn(new)
    if (clicks := turns.clicks_after(known.text, text)) is not None and len(clicks) <= FEW_CLICKS:
        return turns.played(known, clicks), ""
    return background.computed("Replaying your game", _read, new, text)


def _read(new: Game, text: str) -> tuple[Turn, str]:
    try:
        return turns.read(new, text), ""
    except InputError as error:
        return Turn(new), f"{error}, so this is a new one."


def _current_turn(new: Game, text: str) -> tuple[Turn, str]:
    """A change of settings starts a new game, but changing them back returns to the old one."""
    games = remembered(_Games)
    left = games.latest
    if left and left.game.start == new and text == games.text:  # the page is only drawn again
        return left, ""
    kept = games.kept.pop(new, None)
    turn, problem = (kept, "") if kept and not text else replayed(new, text, left)
    games.latest, games.text = turn, turn.text if problem else text
    if left and left.game.moves and left.game.scenario != new.scenario and not left.game.opening:
        games.kept = dict([*games.kept.items(), (left.game.start, left)][-KEPT_GAMES:])
        st.toast("New settings, so a new game. Change them back to go on with the old one.")
    return turn, problem
