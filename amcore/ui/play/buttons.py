"""The game's buttons and checkboxes. Each adds its word to the address: see games.py."""

from typing import Any

from amcore.teaching.game import Game
from amcore.ui.shell import controls


def click(kind: str, label: str, **more: Any) -> controls.Spec:
    return controls.bound(kind, "moves", label=label, **more)


def move(label: str, word: str, possible: bool = True, primary: bool = False) -> controls.Spec:
    return click("move", label, word=word, disabled=not possible, primary=primary)


def restarts(game: Game) -> list[controls.Spec]:
    return [move("Undo", "undo", bool(game.moves)), move("Start again", "again", bool(game.moves))]
