"""A server's rooms, and the backup of each that its lecturer's browser keeps, since a shared server has no disk."""

import json
import secrets
import threading
import time
from collections.abc import Callable
from typing import Any

from amcore.base.limits import InputError
from amcore.model.shop import Shop
from amcore.teaching.room import LIFE, LONGEST_GAME, MOST_PLAYERS, MOST_ROUNDS, SECRET, Player, Room

MOST_ROOMS = 20
LEFT_AFTER = 1800.0  # seconds without its projector, after which a room makes way for a new one
LONGEST_BACKUP = 4_000_000  # letters

ShopOf = Callable[[dict[str, str]], Shop]


class Rooms:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._rooms: dict[str, Room] = {}  # by code
        self._shown: dict[str, float] = {}  # when each was last on its projector

    def find(self, code: str) -> Room | None:
        room = self._rooms.get(code.strip().upper())
        return room if room and not _is_over(room) else None

    def of_lecturer(self, key: str) -> Room | None:
        """The room that this is the key of."""
        with self._lock:
            for room in self._rooms.values():
                if SECRET.fullmatch(key) and secrets.compare_digest(room.key, key) and not _is_over(room):
                    self._shown[room.code] = time.monotonic()
                    return room
        return None

    def add(self, room: Room) -> Room:
        """The room that is then open under its code."""
        if _is_over(room):
            raise InputError(f"This room has closed: a room lasts {LIFE} hours")
        with self._lock:
            self._rooms = {code: each for code, each in self._rooms.items() if not _is_over(each)}
            self._shown = {code: self._shown[code] for code in self._rooms}
            if room.code not in self._rooms and len(self._rooms) >= MOST_ROOMS:
                stalest = min(self._rooms, key=self._shown.__getitem__)
                if self._shown[stalest] > time.monotonic() - LEFT_AFTER:
                    raise InputError(f"This server already has {MOST_ROOMS} rooms in use. Try again later")
                del self._rooms[stalest]
            if self._rooms.setdefault(room.code, room).key != room.key:
                raise InputError("Another room has the same code. Open a new one")
            self._shown[room.code] = time.monotonic()
            return self._rooms[room.code]


def _is_over(room: Room) -> bool:
    return time.time() > room.opened + 3600 * LIFE


def backup(room: Room) -> str:
    """All of the room but its key."""
    with room.lock:
        players = {token: [each.name, each.games, sorted(each.finished)] for token, each in room.players.items()}
        names = "settings", "opened", "round", "revealed", "hints", "undo", "removed"
        return json.dumps({name: getattr(room, name) for name in names} | {"players": players})


def restored(key: str, text: str, shop_of: ShopOf) -> Room:
    """The room of a backup. It holds no scores: each game is played again when the round is revealed."""
    try:
        saved = json.loads(text[:LONGEST_BACKUP])
        settings = {name: str(value) for name, value in saved["settings"].items()}
        number, switches = range(1, MOST_ROUNDS + 1).index(saved["round"]) + 1, ("revealed", "hints", "undo")
        room = Room(key, shop_of(settings), settings, min(time.time(), float(saved["opened"])), number)
        room.revealed, room.hints, room.undo = (bool(saved[name]) for name in switches)
        for token, fields in list(saved["players"].items())[: 2 * MOST_PLAYERS]:
            _restore_player(room, token, *fields)
        room.removed = [str(name) for name in saved["removed"][: MOST_PLAYERS + 1]]
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        raise InputError("This browser's copy of the room is damaged. Open a new room") from error
    return room


def _restore_player(room: Room, token: str, name: str, games: dict[str, Any], finished: list[int]) -> None:
    if name:
        room.join(token, name)
    player = room.players.setdefault(token, Player(""))
    rounds = range(1, room.round + 1)
    player.games = {number: str(games[str(number)])[:LONGEST_GAME] for number in rounds if str(number) in games}
    player.finished = player.games.keys() & set(finished)
