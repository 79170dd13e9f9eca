"""The environment, and an agent as a policy."""

from collections.abc import Callable
from typing import Any, ClassVar

import gymnasium
import numpy as np

from amcore.base import limits
from amcore.base.jit import Array
from amcore.gym.episode import Episode
from amcore.gym.observe import LIMIT, SIZE, Offers
from amcore.model.arrivals import generate
from amcore.model.ledger import Run
from amcore.model.part import Part
from amcore.model.scenario import Scenario
from amcore.model.shop import Shop
from amcore.model.state import State
from amcore.policies.lookahead.learned.rollout import OFFERS

Step = tuple[Array, float, bool, bool, dict[str, Any]]


class _Actions(gymnasium.spaces.Discrete):
    """Gymnasium samples only under a mask of int8, while sb3-contrib and this environment use bool."""

    def sample(self, mask: Any = None, *args: Any, **kwargs: Any) -> np.int64:
        if isinstance(mask, np.ndarray) and mask.dtype == bool:
            mask = mask.astype(np.int8)
        return super().sample(mask, *args, **kwargs)


class PrintOrWait(gymnasium.Env[Array, Any]):
    """An episode is one run, and a step one real decision. Rewards are money, and add up to `run.profit`.

    `reset(seed=n)` plays `amcore.generate(shop, n)`, and `reset(options={"scenario": s})` that scenario.
    """

    metadata: ClassVar[dict[str, Any]] = {"render_modes": []}  # type: ignore[misc]

    def __init__(self, shop: Shop | None = None, render_mode: None = None) -> None:
        self.shop = shop or Shop()
        self.observation_space = gymnasium.spaces.Box(-LIMIT, LIMIT, (SIZE,), np.float32)
        self.action_space = _Actions(1 + OFFERS)
        self._offers = Offers(self.shop)
        self._episode, self._paid = Episode(Scenario(self.shop, ()), self._offers), 0.0

    @property
    def run(self) -> Run:
        """The episode so far."""
        return self._episode.run

    def action_masks(self) -> Array:
        return self._offers.mask()

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Array, dict[str, Any]]:
        super().reset(seed=seed)
        seeds = int(limits.SEED.high) + 1
        orders = int(self.np_random.integers(seeds)) if seed is None else seed % seeds
        scenario = (options or {}).get("scenario") or generate(self.shop, orders)
        if scenario.shop != self._offers.shop:
            self._offers = Offers(scenario.shop)
        self._episode, self._paid = Episode(scenario, self._offers), 0.0
        return self._episode.observation, {"action_mask": self.action_masks()}

    def step(self, action: Any) -> Step:
        """The reward is the batch's profit, less all fines up to the next decision."""
        if not 0 <= int(action) <= OFFERS:
            raise ValueError(f"An action is a whole number from 0 to {OFFERS}, not {action!r}")
        episode = self._episode
        episode.take(int(action))
        reward, self._paid = episode.profit - self._paid, episode.profit
        return episode.observation.copy(), reward, not self._offers.count, False, {"action_mask": self.action_masks()}


def as_policy(agent: Any) -> Callable[[Shop, State], list[Part]]:
    """For a function of (observation, mask) that returns an action, or a model with sb3-contrib's `predict`.

    The policy can be pickled if the agent can.
    """
    return _AgentPolicy(agent)


class _AgentPolicy:
    def __init__(self, agent: Any) -> None:
        self._agent, self.__name__ = agent, "policy"  # a run is named after its policy's `__name__`

    def __call__(self, shop: Shop, state: State) -> list[Part]:
        offers = Offers(shop)
        observation = offers.observe(state)
        if hasattr(self._agent, "predict"):
            action = self._agent.predict(observation, action_masks=offers.mask(), deterministic=True)[0]
        else:
            action = self._agent(observation, offers.mask())
        return [state.queue[row] for row in offers.rows(offers.chosen(int(action)))]
