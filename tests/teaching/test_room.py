import json
import time

import pytest

from amcore import InputError, Shop
from amcore.teaching import room as limits
from amcore.teaching import rooms
from amcore.teaching.game import Game
from amcore.teaching.room import Room
from amcore.teaching.rooms import Rooms, backup, restored
from amcore.teaching.standings import Standing, Standings, only_lucky, standings
from amcore.teaching.turns import read
from tests.helpers import textbook_shop

KEY, ADA, BO, CY = (letter * 32 for letter in "0abc")
TO_THE_END = ".skip" * 20


@pytest.fixture
def room():
    room = Room(KEY, textbook_shop(), {})
    for token, name in ((ADA, "Ada"), (BO, "Bo"), (CY, "Cy")):
        room.join(token, name)
    return room


def click(room, token, clicks):
    return room.play(token, room.round, f"{room.players[token].games.get(room.round, '')}.{clicks}", read)


def test_without_undo_no_text_leads_back_or_tries_out_a_later_hour(room):
    early, later = click(room, ADA, "wait"), click(room, ADA, "wait.wait")
    tries = (
        "",
        early.text,
        f"{early.text}.build",
        f"{later.text}.undo",
        f"{later.text}.again.hint",
        f"{later.text}.w9.b7",
    )
    assert [room.play(ADA, 1, text, read) for text in tries] == [later] * len(tries)
    room.undo = True
    assert click(room, ADA, "undo").game.state.epoch == 2


def test_the_first_finished_game_counts_even_with_undo_and_nothing_counts_after_the_reveal(room):
    room.undo = True
    finished = click(room, ADA, TO_THE_END)
    assert finished.game.run.finished and click(room, ADA, "again.build") == finished
    room.reveal()
    assert not click(room, BO, TO_THE_END).game.moves and room.finished_games(1) == (("Ada", finished.text),)
    room.next_round()
    assert room.scenario(2) != room.scenario(1) and not room.play(ADA, 1, "wait", read).game.moves


def test_after_a_restart_a_browser_may_add_to_the_backup_but_not_change_it(room):
    for token in (ADA, BO):
        click(room, token, "wait.wait")
    click(room, CY, TO_THE_END)
    saved, ahead = backup(room), click(room, ADA, "build")
    back = restored(KEY, saved, lambda _: room.shop)
    assert KEY not in saved and (back.code, back.scenario(1), back.players[CY]) == (
        room.code,
        room.scenario(1),
        room.players[CY],
    )
    other = read(Game(room.scenario(1)), "build.skip.build").text
    assert back.play(ADA, 1, ahead.text, read) == ahead
    assert [back.play(token, 1, other, read).text for token in (BO, CY)] == [
        room.players[each].games[1] for each in (BO, CY)
    ]


@pytest.mark.parametrize("damage", [{"round": 99}, {"players": {"x": 1}}, {"opened": "soon"}, {"settings": []}])
def test_a_damaged_backup_is_refused(room, damage):
    with pytest.raises(InputError, match="damaged"):
        restored(KEY, json.dumps(json.loads(backup(room)) | damage), lambda _: room.shop)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        (" ＡＤＡ", "already called"),
        ("A\u200bda", "already called"),
        ("\u202e ", "1 to 20"),
        ("x" * 21, "1 to 20"),
        ("bo", "removed"),
    ],
)
def test_a_nickname_is_refused_with_the_reason(room, name, words):
    room.remove("Bo")
    with pytest.raises(InputError, match=words):
        room.join("d" * 32, name)


def test_a_removed_player_keeps_their_game_under_a_new_name(room):
    text = click(room, BO, TO_THE_END).text
    room.remove("Bo")
    assert not room.finished_games(1)
    room.join(BO, "Bob")
    assert room.finished_games(1) == (("Bob", text),)


def test_players_rooms_games_and_a_rooms_life_have_limits(room, monkeypatch):
    monkeypatch.setattr(limits, "MOST_PLAYERS", 3)
    monkeypatch.setattr(rooms, "MOST_ROOMS", 1)
    server, second = Rooms(), Room("1" * 32, Shop(36), {})
    assert server.add(room) is server.find(room.code.lower()) is server.of_lecturer(KEY) and not server.of_lecturer(ADA)
    for action, words in (
        (lambda: room.join("d" * 32, "Di"), "takes 3 players"),
        (lambda: server.add(second), "already has 1 rooms"),
        (lambda: Room(KEY, Shop(720), {}), "up to 300 slots"),
    ):
        with pytest.raises(InputError, match=words):
            action()
    room.opened = time.time() - 13 * 3600
    assert server.find(room.code) is None and server.add(second) is second
    with pytest.raises(InputError, match="lasts 12 hours"):
        server.add(restored(KEY, backup(room), lambda _: room.shop))


def test_standings_come_from_the_moves_and_name_the_state_that_split_the_class(room):
    scenario, starts = (
        room.scenario(1),
        {"a": "wait.build", "b": "wait.build", "c": "wait.wait", "d": "wait.wait.wait", "e": "build"},
    )
    games = {name: read(Game(scenario), start + TO_THE_END) for name, start in starts.items()}
    found = standings(
        scenario, [*((name, turn.text) for name, turn in games.items()), ("early", "wait"), ("bad", "x.b1")]
    )
    assert {row.name: row.profit for row in found.rows} == {n: round(t.game.run.profit, 2) for n, t in games.items()}
    assert [row.place for row in found.rows] == [
        1 + sum(o.profit > row.profit for o in found.rows) for row in found.rows
    ]
    assert min(found.rows, key=lambda row: row.mistakes).place_by_mistakes == 1
    assert found.disagreement.state.epoch == 1 and [times for _, times in found.disagreement.choices] == [2, 2]


def test_only_a_fall_from_the_top_to_the_bottom_is_called_luck():
    def ranked(names):
        return Standings([Standing(name, 0, None, "", place) for place, name in enumerate(names, 1)], None)

    assert [then.name for then, _ in only_lucky(ranked("abcdefgh"), ranked("defbgahc"))] == ["a"]
