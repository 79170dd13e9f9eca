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
from amcore.model.timing import build_done, can_start
from amcore.nesting.layouts import layout_of
from amcore.policies.deadline.rollout import FUTURE, next_choice
from amcore.policies.lookahead.learned.rollout import OfferScratch


class Episode:
    def __init__(self, scenario: Scenario, offers: Offers) -> None:
        self.scenario, self.offers, self._parts = scenario, offers, part_records(scenario.shop, scenario.arriving)
        self._done, self._future = np.full(len(self._parts), math.inf), np.zeros(1, FUTURE)[0]
        self._future["epoch"], self._future["loaded"] = -1, material_code(scenario.shop.rules.loaded or None)
        self._future["until"] = self._future["most"] = shop_record(scenario.shop)["epochs"]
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
        arguments = offers.record, offers.typical, self._parts, self._done, self._future, offers.scratch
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
    shop: Record,
    typical: Record,
    parts: Array,
    done: Array,
    future: Record,
    scratch: OfferScratch,
    offer: int,
    x: Array,
) -> tuple[int, float]:
    """Start an offer or wait, and go on to the next choice. Returns its count of offers, and the profit up to then."""
    if offer != NONE:
        batch = scratch.offers[offer, : scratch.sizes[offer]]
        revenue, cost, hours = price_batch(shop, parts, batch)
        material = parts[batch[0]].material
        future.free_at = build_done(shop, future.free_at, future.loaded, material, hours)
        future.loaded, future.profit = material, future.profit + revenue - cost
        for i in batch:
            done[i] = future.free_at
    future.epoch, future.free_at, future.waiting = future.epoch + 1, can_start(shop, future.free_at), 0
    for i in range(future.coming):
        scratch.queue[future.waiting] = i
        future.waiting += done[i] == math.inf
    count, now, profit = 0, shop.horizon, future.profit
    if next_choice(shop, parts, scratch.queue, future):
        queue, now = scratch.queue[: future.waiting], future.epoch * shop.slot
        count = describe(shop, typical, parts, queue, future.epoch, future.free_at, future.loaded, scratch, x)
    for i in range(len(parts)):
        profit -= fine(shop, parts[i].due, min(done[i], now))
    return count, profit
