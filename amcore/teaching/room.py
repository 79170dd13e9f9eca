"""A class that plays the same orders: who has joined, and each player's game as text (see turns.py).

Whoever has a room's key controls it. Its code and its seeds follow from the key, so the lecturer's browser can open
the same room again on a server that has lost it.
"""

import hashlib
import re
import threading
import time
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field

from amcore.base.limits import InputError
from amcore.model.arrivals import generate
from amcore.model.scenario import Scenario
from amcore.model.shop import Shop
from amcore.teaching import turns
from amcore.teaching.game import Game
from amcore.teaching.turns import Turn

MOST_PLAYERS = 300
MOST_ROUNDS = 5
LONGEST_NAME = 20
MOST_EPOCHS, MOST_ORDERS = 300, 100  # of a room's game; the second as expected
LONGEST_GAME = 4_000  # letters
LIFE = 12  # hours
CODE_LENGTH = 6
_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ23456789"  # none that looks like another
SECRET = re.compile("[0-9a-f]{32}")  # a key, or a player's token


def code_of(key: str) -> str:
    """The hash is slow, so that nobody can try keys until one has a room's code."""
    digest = hashlib.pbkdf2_hmac("sha256", key.encode(), b"room", 20_000)
    return "".join(_LETTERS[byte % len(_LETTERS)] for byte in digest[:CODE_LENGTH])


@dataclass
class Player:
    name: str  # empty once the lecturer has removed it
    games: dict[int, str] = field(default_factory=dict)  # by round
    finished: set[int] = field(default_factory=set)  # the rounds


@dataclass(eq=False)
class Room:
    key: str = field(repr=False)
    shop: Shop
    settings: dict[str, str]  # the shop, as a link's parameters
    opened: float = field(default_factory=time.time)
    round: int = 1
    revealed: bool = False
    hints: bool = False
    undo: bool = False
    players: dict[str, Player] = field(default_factory=dict, repr=False)  # by the token that their browser made up
    removed: list[str] = field(default_factory=list)  # names

    def __post_init__(self) -> None:
        if self.shop.epochs > MOST_EPOCHS or self.shop.demand.rate * self.shop.horizon > MOST_ORDERS:
            raise InputError(
                f"A class game may have up to {MOST_EPOCHS} slots and about {MOST_ORDERS} orders. "
                "Shorten the horizon, or lower the demand"
            )
        self.code, self.lock = code_of(self.key), threading.RLock()
        self._scenarios: dict[int, Scenario] = {}
        self._heard: set[str] = set()  # the tokens whose moves this server has seen

    def seed(self, number: int) -> int:
        """That of a round."""
        return int.from_bytes(hashlib.sha256(f"{self.key} {number}".encode()).digest()[:4])

    def scenario(self, number: int) -> Scenario:
        if number not in self._scenarios:
            self._scenarios[number] = generate(self.shop, self.seed(number))
        return self._scenarios[number]

    @property
    def barred(self) -> set[str]:
        """The clicks that the lecturer has not allowed."""
        return ({"hint"} if not self.hints else set()) | ({"undo", "again"} if not self.undo else set())

    @property
    def named(self) -> list[Player]:
        with self.lock:
            return [player for player in self.players.values() if player.name]

    def finished_games(self, number: int) -> tuple[tuple[str, str], ...]:
        """The name and the text of each in this round."""
        return tuple((player.name, player.games[number]) for player in self.named if number in player.finished)

    # A player

    def join(self, token: str, typed: str) -> None:
        """A player whose name was removed keeps their games under a new one."""
        name = _tidied(typed)
        with self.lock:
            if not SECRET.fullmatch(token):
                raise InputError("This page is damaged. Reload it")
            if token in self.players and self.players[token].name:
                return
            if _plainest(name) in map(_plainest, self.removed):
                raise InputError("The lecturer has removed this nickname. Choose another")
            if _plainest(name) in (_plainest(player.name) for player in self.named):
                raise InputError(f"Someone is already called “{name}”. Choose another nickname")
            if len(self.named) >= MOST_PLAYERS or (token not in self.players and len(self.players) >= 2 * MOST_PLAYERS):
                raise InputError(f"This room is full: it takes {MOST_PLAYERS} players")
            self.players.setdefault(token, Player(name)).name = name

    def play(self, token: str, number: int, text: str, read: Callable[[Game, str], Turn]) -> Turn:
        """The player's turn, after the clicks that `text` adds to their game in round `number`.

        A move is recorded before the player sees what follows it, and any other text changes nothing. So nobody can
        look ahead and then go back. The one exception is the first text that this server gets from a player: after a
        restart, their browser may know later moves than the room does.
        """
        player, current = self.players[token], self.round
        scenario, held = self.scenario(current), player.games.get(current, "")
        turn, is_first = read(Game(scenario), held), token not in self._heard
        self._heard.add(token)
        if number != current or self.revealed or current in player.finished:
            return turn
        if (clicks := turns.clicks_after(held, text[:LONGEST_GAME])) is not None:
            later = turns.played(turn, [click for click in clicks if click not in self.barred])
        elif is_first and len(text) <= LONGEST_GAME:
            later = read(Game(scenario), ".".join(word for word in text.split(".") if word not in self.barred))
            later = later if self.undo or later.game.moves[: len(turn.game.moves)] == turn.game.moves else turn
        else:
            return turn
        with self.lock:
            if (self.round, self.revealed, player.games.get(current, "")) != (current, False, held):
                return turn  # the lecturer, or the player's other tab, was quicker
            player.games[current] = later.text
            player.finished |= {current} if later.game.run.finished else set()
        return later

    # The lecturer

    def reveal(self) -> None:
        with self.lock:
            self.revealed = True

    def next_round(self) -> None:
        with self.lock:
            if self.revealed and self.round < MOST_ROUNDS:
                self.round, self.revealed = self.round + 1, False

    def remove(self, name: str) -> None:
        with self.lock:
            for player in self.named:
                if player.name == name:
                    player.name, self.removed = "", [*self.removed[-MOST_PLAYERS:], name]


def _tidied(typed: str) -> str:
    """Without the letters that are invisible, or that turn the text around them."""
    visible = (
        letter for letter in unicodedata.normalize("NFC", typed[:200]) if letter.isprintable() or letter.isspace()
    )
    name = " ".join("".join(visible).split())
    if not 0 < len(name) <= LONGEST_NAME:
        raise InputError(f"A nickname needs 1 to {LONGEST_NAME} letters")
    return name


def _plainest(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()
