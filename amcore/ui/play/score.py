"""A game's score in the textbook shop, split to the cent into what could be expected, each mistake, and luck."""

from typing import NamedTuple

import streamlit as st

from amcore.base.words import count
from amcore.charts.base import batch_name
from amcore.policies.bellman.values import Judged, Review, Valued
from amcore.ui.shell import display


class Score(NamedTuple):
    """In cents. The parts add up to the profit, since luck takes up the rounding."""

    expected: int
    mistakes: list[tuple[Judged, int]]
    profit: int

    @classmethod
    def of(cls, review: Review) -> "Score":
        mistakes = [(each, cents) for each in review.decisions if (cents := round(100 * each.mistake))]
        return cls(round(100 * review.expected), mistakes, round(100 * review.profit))

    @property
    def given_up(self) -> int:
        return sum(cents for _, cents in self.mistakes)

    @property
    def luck(self) -> int:
        return self.profit - self.expected + self.given_up


def _money(cents: int, sign: str = "") -> str:
    return f"{cents / 100:{sign},.2f}".replace("-", "−")


def _name(judged: Judged, decision: Valued) -> str:
    return batch_name((judged.state.queue[i] for i in decision.members), 24)


def score_tables(review: Review, currency: str) -> None:
    score = Score.of(review)
    sums = {
        "The best policy can expect": _money(score.expected),
        f"Your {count(len(score.mistakes), 'mistake')}": _money(-score.given_up),
        "Luck: how the arrivals fell after your decisions": _money(score.luck, "+"),
        "Your score": _money(score.profit),
    }
    with st.container(key="score"):
        display.text_table([{"Skill or luck?": words, currency: money} for words, money in sums.items()])
    st.caption(
        "A mistake is the expected profit that a decision gave up, by what you could know at the time. "
        "The same order can be lucky for one player and unlucky for another."
    )
    rows = [
        {
            "Hour": f"{each.state.time:g}",
            "You chose": _name(each, each.taken),
            "The best was": _name(each, each.best),
            currency: _money(-cents),
        }
        for each, cents in score.mistakes
    ]
    if rows:
        with st.container(key="mistakes"):
            display.text_table(rows)
