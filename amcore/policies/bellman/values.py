"""What each decision in a state of the textbook shop is truly worth, and what a run's decisions gave up.

A value is the expected profit from the present hour on, fines included, if every later decision is the best.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from amcore.base.limits import InputError
from amcore.base.words import short
from amcore.model import textbook
from amcore.model.ledger import Run
from amcore.model.part import Part
from amcore.model.scenario import Scenario
from amcore.model.shop import Shop
from amcore.model.state import State
from amcore.policies.bellman.induction import TIE, hourly_rates
from amcore.policies.bellman.solving import refusal, tables_of

Members = tuple[int, ...]  # positions in the queue; none to wait


class Valued(NamedTuple):
    members: Members
    now: float  # the batch's revenue less its production cost
    value: float


class StateValues:
    """For a state in which the machine is free."""

    def __init__(self, shop: Shop, state: State) -> None:
        self._shop, self._state, self._tables = shop, state, tables_of(shop)
        kinds = [textbook.kind(part) for part in state.queue]
        if None in kinds:
            raise _foreign(state.queue[kinds.index(None)])
        oldest_first = sorted(range(len(kinds)), key=lambda i: state.queue[i].arrival)
        self._by_kind = [[i for i in oldest_first if kinds[i] == kind] for kind in range(len(textbook.KINDS))]
        self._idle = self._fines_if_idle()

    @property
    def caps(self) -> tuple[int, ...]:
        """The longest queue of each kind that was solved for. Parts beyond it are valued as if never built."""
        return tuple(queues.cap for queues in self._tables.queues)

    def of(self, members: Collection[int]) -> Valued:
        """Any batch that fits, also one that passes older parts by."""
        hour, queue = self._state.epoch, self._state.queue
        small, large = (sum(i in members for i in some) for some in self._by_kind)
        _, net, hours = self._tables.plates[small, large] if members else (None, 0.0, 1)
        spared = sum(self._fine_from(max(hour + hours, queue[i].due)) for i in members)
        left = tuple(
            queues.number([round(hour - queue[i].arrival) for i in some if i not in members], hours)
            for queues, some in zip(self._tables.queues, self._by_kind)
        )
        later = float(self._tables.later[hour][hours][left])
        return Valued(tuple(sorted(members)), net, net + spared + later - self._idle)

    def decisions(self) -> list[Valued]:
        """Waiting, and then each plate of the oldest parts. No other batch can be better."""
        small, large = self._by_kind
        plates = [small[:s] + large[:n] for s, n in self._tables.plates if s <= len(small) and n <= len(large)]
        return [self.of(members) for members in ([], *plates)]

    def best(self) -> Valued:
        return best_of(self.decisions())

    def _fine_from(self, hour: float) -> float:
        return self._shop.costs.fine_per_hour * max(self._shop.horizon - hour, 0)

    def _fines_if_idle(self) -> float:
        """What the queue and the orders to come would cost if nothing were built any more."""
        hour = self._state.epoch
        waiting = sum(self._fine_from(max(hour, part.due)) for part in self._state.queue)
        return waiting + sum(
            rate * self._fine_from(arrival + kind.due)
            for arrival in range(hour + 1, self._shop.epochs)
            for rate, kind in zip(hourly_rates(self._shop, arrival), textbook.KINDS)
        )


def best_of(decisions: Sequence[Valued]) -> Valued:
    """Of equals, the first."""
    top = max(each.value for each in decisions)
    return next(each for each in decisions if each.value >= top - TIE)


def decisions_in(shop: Shop, state: State) -> list[Valued]:
    return StateValues(shop, state).decisions()


def _foreign(part: Part) -> InputError:
    return refusal(f"part {short(part.id, 30)} is not one of the textbook shop's orders")


def why_unsolved(scenario: Scenario) -> str:
    """Solve the scenario's shop. The answer is empty if all its states can then be valued."""
    try:
        tables_of(scenario.shop)
    except InputError as error:
        return str(error)
    return next((str(_foreign(part)) for part in scenario.arriving if textbook.kind(part) is None), "")


class Judged(NamedTuple):
    """A decision beside the best one."""

    state: State
    taken: Valued
    best: Valued

    @property
    def mistake(self) -> float:
        """The expected profit that it gave up."""
        lost = self.best.value - self.taken.value
        return lost if abs(lost) > 2 * TIE else 0.0


def judge(shop: Shop, state: State, parts: Collection[str]) -> Judged:
    """The decision to start the parts with these ids."""
    values = StateValues(shop, state)
    return Judged(state, values.of([i for i, part in enumerate(state.queue) if part.id in parts]), values.best())


def mistakes(run: Run) -> float:
    """The expected profit that its decisions gave up. On average, a policy earns `best_expected` less this."""
    shop, choices = run.scenario.shop, run.choices
    return sum(judge(shop, each.state, [spot.part.id for spot in each.decision.layout]).mistake for each in choices)


def best_expected(run: Run) -> float:
    """What the best policy can expect to earn, with only the orders of hour 0 known."""
    return StateValues(run.scenario.shop, run.epochs[0].state).best().value
