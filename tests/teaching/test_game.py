import random

import pytest

from amcore import Demand, InputError, Scenario, Shop, generate, simulate
from amcore.teaching.game import Game, played_on, restore, try_batch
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


def test_a_branch_begins_where_its_run_stood_and_goes_no_further_back():
    run = simulate(generate(Shop(48), 3), "pwb")
    at = run.builds[1].epoch
    start = Game.branching(run, at)
    assert start.state == run.epochs[at].state and played_on(start, "pwb", None, 1, 5).profit == run.profit
    game = start.play(()).skip()
    assert restore(start, game.code) == game and game.undo().undo().undo() == game.start == start
    assert played_on(game, "pwa", None, 1, 5).profit <= played_on(game, "exact", None, 1, 5).profit
    assert restore(Game(run.scenario), Game.of(run).code).run.profit == run.profit
    with pytest.raises(InputError, match="other orders"):
        restore(Game.branching(run, 0), game.code)


@pytest.mark.parametrize("seed", range(4))
def test_a_game_is_restored_from_its_code_at_every_move(seed):
    game, rng = Game(generate(Shop(48), seed)), random.Random(seed)
    while not game.run.finished:
        layout = try_batch(game.scenario.shop, [p for p in game.state.queue if rng.random() < 0.6])[0]
        game = rng.choice([game.play(layout), game.play(()), game.skip()])
        assert restore(game.start, game.code) == game


@pytest.mark.parametrize("moves", ["w0", "w9999", "b0", "b2", "bz", "", "b1.b1.b1"])
def test_a_damaged_code_is_refused(moves):
    mark = Game(SCENARIO).skip().code.split(".")[0]
    with pytest.raises(InputError, match="damaged"):
        restore(Game(SCENARIO), f"{mark}.{moves}")
