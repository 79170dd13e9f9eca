"""One run in compiled code, which is several times as fast as the ledger. The ledger replays it on request."""

import math

import numpy as np

from amcore.base.jit import NONE, Array, Record, kernel
from amcore.gym.observe import SIZE, Offers, describe
from amcore.model.formulas import fine, part_records, price_batch, shop_record
from amcore.model.ledger import Ledger, Run
from amcore.model.part import material_code
from amcore.model.scenario import Scenario
from amcore.model.state import Decision
from amcore.model.timing import can_start, changeover, unloaded
from amcore.nesting.layouts import layout_of
from amcore.policies.deadline.rollout import PLAY, next_choice
from amcore.policies.lookahead.learned.rollout import Bench


class Episode:
    def __init__(self, scenario: Scenario, offers: Offers) -> None:
        self.scenario, self.offers, self._parts = scenario, offers, part_records(scenario.shop, scenario.arriving)
        self._done, self._play = np.full(len(self._parts), math.inf), np.zeros(1, PLAY)[0]
        self._play["epoch"], self._play["loaded"] = -1, material_code(scenario.shop.rules.loaded or None)
        self._play["until"] = self._play["most"] = shop_record(scenario.shop)["epochs"]
        self._choices: list[list[int]] = []
        self._ledger: Ledger | None = None
        self._replayed = 0
        offers.make_room(len(self._parts))
        self._advance(NONE)

    def take(self, action: int) -> None:
        if self.offers.count:
            offer = self.offers.chosen(action)
            self._choices.append(self.offers.rows(offer))
            self._advance(offer)

    def _advance(self, offer: int) -> None:
        offers, self.observation = self.offers, np.zeros(SIZE, np.float32)
        arguments = offers.record, offers.typical, self._parts, self._done, self._play, offers.bench
        count, self.profit = _advance(*arguments, offer, self.observation)
        offers.note(count, self.observation)

    @property
    def run(self) -> Run:
        ledger = self._ledger = self._ledger or Ledger(self.scenario)
        while not ledger.finished and not (ledger.state.has_choice and self._replayed == len(self._choices)):
            parts = (
                [self.scenario.parts[row] for row in self._choices[self._replayed]] if ledger.state.has_choice else []
            )
            self._replayed += ledger.state.has_choice
            ledger.apply(Decision(layout_of(self.scenario.shop, parts) if parts else ()))
        return ledger.run("agent")


@kernel
def _advance(
    shop: Record, typical: Record, parts: Array, done: Array, play: Record, bench: Bench, offer: int, x: Array
) -> tuple[int, float]:
    """Start an offer or wait, and go on to the next choice. Returns its count of offers, and the profit up to then."""
    if offer != NONE:
        batch = bench.offers[offer, : bench.sizes[offer]]
        revenue, cost, hours = price_batch(shop, parts, batch)
        material = parts[batch[0]].material
        play.free_at = unloaded(shop, play.free_at + changeover(shop, play.loaded, material) + hours)
        play.loaded, play.profit = material, play.profit + revenue - cost
        for i in batch:
            done[i] = play.free_at
    play.epoch, play.free_at, play.waiting = play.epoch + 1, can_start(shop, play.free_at), 0
    for i in range(play.coming):
        bench.queue[play.waiting] = i
        play.waiting += done[i] == math.inf
    count, now, profit = 0, shop.horizon, play.profit
    if next_choice(shop, parts, bench.queue, play):
        queue, now = bench.queue[: play.waiting], play.epoch * shop.slot
        count = describe(shop, typical, parts, queue, play.epoch, play.free_at, play.loaded, bench, x)
    for i in range(len(parts)):
        profit -= fine(shop, parts[i].due, min(done[i], now))
    return count, profit
