import pickle

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

from amcore import Demand, Machine, Rules, Shop, generate, simulate
from amcore.gym import BATCH_FEATURES, SHOP_FEATURES, as_policy
from tests.helpers import closed_form

SHOPS = (
    Shop(36),
    Shop(20, Machine(260, 150, 180, gap=4), demand=Demand.named("small-dominant", 6), slot=0.5),
    Shop(40, demand=Demand.named("job-shop-backlog")),
    Shop(30, demand=Demand.named("job-shop"), rules=Rules(ending="finish", shifts="Mon-Fri 08:00-17:00")),
    Shop(6, rules=Rules(shifts="Tue 08:00-17:00")),  # nothing to decide
)


def make(shop):
    return gymnasium.make("amcore.gym:PrintOrWait-v0", shop=shop)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("shop", [None, *SHOPS])
def test_it_passes_gymnasiums_check(shop):
    env = make(shop).unwrapped
    check_env(env, skip_render_check=True)
    assert env.observation_space.shape == (len(SHOP_FEATURES) + (env.action_space.n - 1) * len(BATCH_FEATURES),)


@pytest.mark.parametrize("masked", [True, False])
@pytest.mark.parametrize("shop", SHOPS)
def test_the_rewards_of_a_thousand_random_episodes_add_up_to_their_profits(shop, masked):
    env, rng = make(shop), np.random.default_rng(1)
    for episode in range(100):
        (observation, info), total, ended, steps = env.reset(seed=episode), 0.0, False, 0
        while not ended:
            mask = info["action_mask"]
            assert observation in env.observation_space and (mask == env.unwrapped.action_masks()).all()
            action, before = rng.choice(np.flatnonzero(mask) if masked else len(mask)), len(env.unwrapped.run.builds)
            observation, reward, ended, _, info = env.step(action)
            assert len(env.unwrapped.run.builds) - before == bool((action and mask[action]) or not mask[0])
            total, steps = total + reward, steps + 1
        run = env.unwrapped.run
        assert total == pytest.approx(run.profit) and steps == max(1, sum(e.state.has_choice for e in run.epochs))
        if not shop.rules.in_force:
            assert total == pytest.approx(closed_form(run.scenario, [(b.epoch, b.parts) for b in run.builds]))


def test_an_agent_as_a_policy_plays_as_it_does_in_the_environment():
    def agent(observation, mask):
        first = dict(zip(BATCH_FEATURES, observation[len(SHOP_FEATURES) :]))
        return int(first["fines_of_waiting"] > 0 or observation[SHOP_FEATURES.index("final")])

    env = make(Shop())
    (observation, info), ended = env.reset(seed=7), False
    while not ended:
        observation, _, ended, _, info = env.step(agent(observation, info["action_mask"]))
    scenario = generate(Shop(), 7)
    assert simulate(scenario, as_policy(agent)).profit == env.unwrapped.run.profit > simulate(scenario, "pwa").profit


@pytest.mark.parametrize("shop", SHOPS)
def test_the_action_space_samples_under_the_mask_that_it_is_given(shop):
    env = make(shop)
    (_, info), ended = env.reset(seed=3), False
    while not ended:
        mask = info["action_mask"]
        assert mask.dtype == bool
        assert {env.action_space.sample(mask=mask) for _ in range(200)} == set(np.flatnonzero(mask))
        _, _, ended, _, info = env.step(env.action_space.sample(mask=mask.astype(np.int8)))
    assert env.action_space == gymnasium.spaces.Discrete(len(mask))


def last_offer(observation, mask):
    return np.flatnonzero(mask)[-1]


def test_an_agent_as_a_policy_can_be_pickled():
    scenario, policy = generate(Shop(), 7), as_policy(last_offer)
    run = simulate(scenario, pickle.loads(pickle.dumps(policy)))
    assert run.builds and run.builds == simulate(scenario, policy).builds and run.policy == "policy"
