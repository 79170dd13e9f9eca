"""A review: the two prices of each decision, and the verdict that follows from them."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING, Literal

from amcore.model.ledger import Run
from amcore.model.shop import Shop
from amcore.model.state import Layout, State
from amcore.reviewing.expected import Expected
from amcore.reviewing.hindsight import SAME, Best, Hindsight

if TYPE_CHECKING:
    import pandas

Verdict = Literal["mistake", "bad luck", "too close to call", "fine"]
EARLY, LATE, BATCH, ENDING = KINDS = ("Building too early", "Waiting too long", "The wrong batch", "The horizon's end")
MATTERS = 0.05  # of a run's whole loss; a cheaper decision is not pointed out
MOST_NAMED = 4


@dataclass(frozen=True, repr=False)
class Priced:
    """One decision, or some waits in a row. Its expected cost and its verdict are None until they are known."""

    shop: Shop
    state: State
    taken: Layout
    before: Best
    after: Best
    expected: Expected | None
    until: float | None = None  # the hour of the last of those waits

    def __repr__(self) -> str:
        return f"<decision at epoch {self.epoch}: {self.hindsight_cost:,.2f} in hindsight, {self.verdict}>"

    @property
    def epoch(self) -> int:
        return self.state.epoch

    @property
    def when(self) -> str:
        """As in "hour 59" or "hours 13 to 20", or by the clock."""
        first = self.shop.when(self.state.time, "g")
        if self.until is None:
            return first
        if last := self.shop.clock(self.until):
            return f"{first} to {last}"
        return f"hours {self.state.time:g} to {self.until:g}"

    @property
    def hindsight_cost(self) -> float:
        return self.before.profit - self.after.profit

    @property
    def hindsight_range(self) -> tuple[float, float]:
        """What the true cost lies between, where the solves before and after are not both proven."""
        return max(self.before.profit - self.after.bound, 0.0), self.before.bound - self.after.profit

    @property
    def proven(self) -> bool:
        return self.before.proven and self.after.proven

    @property
    def is_costly(self) -> bool:
        return self.hindsight_cost > SAME

    @property
    def expected_cost(self) -> float | None:
        return max(self.expected.gain, 0.0) if self.expected else None

    @property
    def expected_margin(self) -> float | None:
        return self.expected.margin if self.expected else None

    @property
    def verdict(self) -> Verdict | None:
        """A mistake stays one though it turned out to cost nothing."""
        if self.expected is None:
            return None
        gain, margin, slight, _ = self.expected
        if self.mistake:
            return "mistake"
        if not self.is_costly:
            return "fine"
        return "bad luck" if gain + margin <= slight else "too close to call"

    @property
    def mistake(self) -> float:
        return self.expected.mistake if self.expected else 0.0

    @property
    def better(self) -> Layout:
        """What to have done: for a mistake by what was known then, and otherwise in hindsight."""
        if self.expected and self.mistake:
            return self.expected.alternative
        return self.before.layout_at(self.epoch) if self.is_costly else self.taken

    @property
    def kind(self) -> str:
        """Of its loss. The horizon's end is to blame once this decision or the best leaves just one build."""
        if not self.shop.rules.finishes and min(len(b.ahead(self.epoch)) for b in (self.before, self.after)) <= 1:
            return ENDING
        return LATE if not self.taken else BATCH if self.better else EARLY


def _as_one(waits: list[Priced]) -> Priced:
    """Waits with the same verdict. Mistakes add up; otherwise the closest call speaks for all."""
    first, known = waits[0], [each.expected for each in waits if each.expected]
    expected = max(known, key=lambda each: each.gain + each.margin, default=None)
    if first.mistake:
        gain, margin = sum(each.gain for each in known), math.hypot(*(each.margin for each in known))
        expected = known[0]._replace(gain=gain, margin=margin)
    return replace(first, after=waits[-1].after, expected=expected, until=waits[-1].state.time)


@dataclass(frozen=True, repr=False)
class Review:
    run: Run
    hindsight: Hindsight
    expected: tuple[Expected, ...] | None

    def __repr__(self) -> str:
        return f"<review of {len(self.decisions)} decisions: profit {self.profit:,.2f}, optimum {self.optimum:,.2f}>"

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each decision."""
        return Run._notebook().decisions_frame(self)

    def _ipython_display_(self) -> None:
        Run._notebook().show_review(self)

    @cached_property
    def decisions(self) -> tuple[Priced, ...]:
        choices, shop = self.run.choices, self.run.scenario.shop
        return tuple(
            Priced(shop, epoch.state, epoch.decision.layout, self.hindsight[i], self.hindsight[i + 1], expected)
            for i, (epoch, expected) in enumerate(zip(choices, self.expected or [None] * len(choices)))
        )

    @cached_property
    def steps(self) -> list[Priced]:
        """The decisions as a person tells them: costly waits in a row are one long wait, if their verdicts agree."""
        steps: list[Priced] = []
        for (waits, _), group in groupby(self.decisions, lambda d: (d.is_costly and not d.taken, d.verdict)):
            some = list(group)
            steps += [_as_one(some)] if waits and len(some) > 1 else some
        return steps

    @property
    def profit(self) -> float:
        return self.run.profit

    @property
    def optimum(self) -> float:
        """Or, unless it is `proven`, the best profit that was found."""
        return self.hindsight[0].profit

    @property
    def shortfall(self) -> int:
        """From the optimum, in whole money that adds up with the two rounded profits on a page."""
        return round(self.optimum) - round(self.profit)

    @property
    def proven(self) -> bool:
        return all(best.proven for best in self.hindsight)

    @property
    def mistakes(self) -> float:
        return sum(each.mistake for each in self.decisions)

    @property
    def dearest(self) -> list[Priced]:
        """The few decisions that matter in hindsight, the dearest first."""
        least = max(MATTERS * (self.optimum - self.profit), 0.5)
        costly = (each for each in self.steps if each.hindsight_cost >= least)
        return sorted(costly, key=lambda each: -each.hindsight_cost)[:MOST_NAMED]

    @property
    def worst_mistake(self) -> Priced | None:
        return max((each for each in self.steps if each.mistake), key=lambda each: each.mistake, default=None)

    @property
    def notable(self) -> list[Priced]:
        """The dearest decisions, and the worst mistake if it is not among them."""
        dearest, worst = self.dearest, self.worst_mistake
        return [*dearest, worst] if worst and all(each is not worst for each in dearest) else dearest

    def losses(self) -> dict[str, tuple[float, float]]:
        """For each of the KINDS: its decisions' costs in hindsight, and the expected costs of its mistakes."""
        sums = dict.fromkeys(KINDS, (0.0, 0.0))
        for each in self.decisions:
            sums[each.kind] = sums[each.kind][0] + each.hindsight_cost, sums[each.kind][1] + each.mistake
        return sums


def with_one_optimum(reviews: list[Review]) -> list[Review]:
    """Reviews of one scenario, which all start from the best schedule that any of them found."""
    first = max((review.hindsight[0] for review in reviews), key=lambda best: best.profit)
    return [replace(review, hindsight=(first, *review.hindsight[1:])) for review in reviews]
