import random

import pytest

from amcore import Shop, generate
from amcore.teaching.game import Game
from amcore.teaching.turns import Turn, clicks_after, read

SCENARIO = generate(Shop(36), 2)
CLICKS = ["wait", "skip", "build"] * 3 + ["undo", "again", "hint", "out0", "in0", "out3"]


@pytest.mark.parametrize("seed", range(4))
def test_a_text_stands_for_the_same_turn_as_the_clicks_that_made_it(seed):
    turn, clicks = Turn(Game(SCENARIO)), random.Random(seed).choices(CLICKS, k=40)
    for done, click in enumerate(clicks, 1):
        turn = turn.after(click)
        assert read(Game(SCENARIO), turn.text) == turn == read(Game(SCENARIO), ".".join(clicks[:done]))
        assert turn.game.run == Game(SCENARIO, turn.game.moves).run


def test_undo_takes_back_a_new_start_even_after_further_moves():
    played = read(Game(SCENARIO), "wait.build")
    assert read(Game(SCENARIO), f"{played.text}.again.again.wait.undo.undo") == played


def test_only_clicks_go_on_from_a_text():
    assert clicks_after("abc.w1", "abc.w1.wait.out3") == ["wait", "out3"] and clicks_after("", "") == []
    assert [clicks_after("abc.w1", text) for text in ("abc.w1.w1", "abc.w12", "abc", "")] == [None] * 4
