"""A game's score, split to the cent into a yardstick, each mistake, and what nobody could have known."""

from collections.abc import Sequence
from typing import NamedTuple

import streamlit as st

from amcore.base.words import count
from amcore.charts.base import batch_name
from amcore.model.ledger import Epoch, Run
from amcore.reviewing.expected import Expected
from amcore.ui.shell import display

# The yardstick's name and that of the rest: where Bellman's equation gives the one, and where foresight has to.
BY_BELLMAN = "The best policy can expect", "Luck: how the arrivals fell after your decisions"
BY_FORESIGHT = "With foresight", "Not knowing the future, and luck"


class Score(NamedTuple):
    """In cents. The parts add up to the profit, since the rest takes up the rounding."""

    yardstick: int
    mistakes: list[tuple[Epoch, int]]
    profit: int

    @classmethod
    def of(cls, run: Run, yardstick: float, costs: Sequence[Expected]) -> "Score":
        mistakes = [(epoch, cents) for epoch, cost in zip(run.choices, costs) if (cents := round(100 * cost.mistake))]
        return cls(round(100 * yardstick), mistakes, round(100 * run.profit))

    @property
    def given_up(self) -> int:
        return sum(cents for _, cents in self.mistakes)

    @property
    def rest(self) -> int:
        return self.profit - self.yardstick + self.given_up


def _money(cents: int, sign: str = "") -> str:
    return f"{cents / 100:{sign},.2f}".replace("-", "−")


def split_table(score: Score, names: tuple[str, str], currency: str) -> None:
    sums = {
        names[0]: _money(score.yardstick),
        f"Your {count(len(score.mistakes), 'mistake')}": _money(-score.given_up),
        names[1]: _money(score.rest, "+"),
        "Your score": _money(score.profit),
    }
    with st.container(key="score"):
        display.text_table([{"Skill or luck?": words, currency: money} for words, money in sums.items()])
    st.caption("A mistake counts by what it gave up on average, judged by what you could know at the time.")


def mistakes_table(score: Score, currency: str) -> None:
    rows = [
        {
            "Hour": f"{epoch.state.time:g}",
            "Your mistake": batch_name((spot.part for spot in epoch.decision.layout), 40),
            currency: _money(-cents),
        }
        for epoch, cents in score.mistakes
    ]
    if rows:
        with st.container(key="mistakes"):
            display.text_table(rows)
