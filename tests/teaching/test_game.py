import random

import pytest

from amcore import Demand, InputError, Scenario, Shop, generate
from amcore.teaching.game import Game, regret, restore, try_batch
from tests.helpers import part

SCENARIO = Scenario(Shop(20, demand=Demand.named(scale=0)), (part("a", due=0), part("b", arrival=6.5)))


def test_skip_stops_at_the_next_arrival_or_the_final_epoch_and_undoes_as_one_move():
    game = Game(SCENARIO).skip()
    assert (game.state.epoch, game.skip().state.epoch, game.undo().state.epoch) == (7, 19, 0)
    assert game.skip().skip().run.finished


def test_a_build_moves_on_to_the_next_real_choice():
    layout, problem = try_batch(SCENARIO.shop, SCENARIO.parts[:1])
    assert not problem and Game(SCENARIO).play(layout).state.queue == SCENARIO.parts[1:]


def test_a_refused_batch_says_why():
    assert "need 112% of the plate" in try_batch(Shop(), [part(i, 150, 150) for i in range(2)])[1]
    assert "shapes do not fit" in try_batch(Shop(), [part(i, 110, 110) for i in range(2)])[1]


def test_waiting_with_a_late_part_costs_an_hour_of_fine():
    state = Game(SCENARIO).state
    waited = regret(SCENARIO.shop, state, (), 1)
    assert waited.loss == pytest.approx(30) and regret(SCENARIO.shop, state, waited.better, 1).loss == 0


@pytest.mark.parametrize("seed", range(4))
def test_a_game_is_restored_from_its_code_at_every_move(seed):
    game, rng = Game(generate(Shop(48), seed)), random.Random(seed)
    while not game.run.finished:
        layout = try_batch(game.scenario.shop, [p for p in game.state.queue if rng.random() < 0.6])[0]
        game = rng.choice([game.play(layout), game.play(()), game.skip()])
        assert restore(game.scenario, game.code) == game


@pytest.mark.parametrize("moves", ["w0", "w9999", "b0", "b2", "bz", "", "b1.b1.b1"])
def test_a_damaged_code_is_refused(moves):
    mark = Game(SCENARIO).skip().code.split(".")[0]
    with pytest.raises(InputError, match="damaged"):
        restore(SCENARIO, f"{mark}.{moves}")
