"""Why one policy beat another: the gap between their runs, by cause and by decision."""

from collections.abc import Mapping, Sequence

import streamlit as st

from amcore.base.words import amount, money, short
from amcore.charts.bars import Bar, bars
from amcore.charts.colours import GREY, policy_colour
from amcore.charts.reach import HEIGHT
from amcore.model.ledger import Run
from amcore.offline import METHODS
from amcore.reviewing import words
from amcore.reviewing.causes import CAUSES, Causes
from amcore.reviewing.record import Review, with_one_optimum
from amcore.ui.browser import elements
from amcore.ui.compare.results import Results
from amcore.ui.review import decision, picture
from amcore.ui.review.picture import Chosen
from amcore.ui.shell import controls, display, session
from amcore.ui.shell.display import plain


def pair_of(results: Results) -> list[Run]:
    """The better run first. Unless the address names them: the leader, and the first of the other policies.

    A single policy stands alone, and is held against foresight.
    """
    ready = {run.policy: run for run in results.drawn}
    online = [row["policy"] for row in results.ranking if row["policy"] not in METHODS]
    usual = [*online[:1], *(policy for policy in results.names if policy in online)] or [*ready][:1]
    pair = list(dict.fromkeys(policy for policy in (*session.get("race").split(","), *usual) if policy in ready))[:2]
    if (clicked := picture.wanted()[0]) in ready and clicked not in pair:
        pair = [pair[0], clicked]
    return sorted((ready[policy] for policy in pair), key=lambda run: -round(run.profit, 2))


def answer(results: Results, pair: Sequence[Run], found: Mapping[str, Review]) -> None:
    names = results.names
    reviews = with_one_optimum([found[run.policy] for run in pair]) if all(r.policy in found for r in pair) else []
    shown, gap = picture.chosen(reviews) or _dearest(reviews), _gap(pair, reviews)
    with st.container(key="why"):
        with display.row("answer"):
            on_average = results.other_seeds(pair)
            lead = "So far: " if not results.settled else "In this run, " if on_average else ""
            st.info(f"{lead}{_sentence(pair, names, reviews, gap)} {plain(on_average)}")
        left, right = st.columns([1.5, 1], gap="medium")
        with left:
            picture.graph(reviews, names, shown)
        with right:
            if gap is not None:
                _by_cause(gap, pair, names)
        for side, review in enumerate(reversed(reviews)):
            picture.losses_row(review, names[review.run.policy], f"losses-{side}", shown)
        picture.caveats(reviews, names)
        if shown:
            decision.panel(shown, reviews, names, shown.review.run.policy)


def pick_pair(results: Results, pair: Sequence[Run]) -> None:
    if len(results.names) > 2 and len(pair) == 2 and not elements.is_saving():
        policies = [run.policy for run in pair]
        labels = "Explain the gap between", "and"
        st.caption("Explain:", width="content")
        controls.show_pair("race", results.names, policies, labels, 220, "pair", also={"decision": ""}, hideLabel=True)


def _dearest(reviews: Sequence[Review]) -> Chosen | None:
    return next((Chosen(review, each) for review in reversed(reviews) for each in review.notable), None)


def _gap(pair: Sequence[Run], reviews: Sequence[Review]) -> list[int] | None:
    """By cause, in whole money that adds up. None while a single run waits for its optimum."""
    if len(pair) == 2:
        causes, profit = Causes.of(pair[0]), pair[0].profit
    elif reviews:
        causes, profit = reviews[0].hindsight[0].causes, reviews[0].optimum
    else:
        return None
    return words.whole_parts(Causes.of(pair[-1]).over(causes), round(profit) - round(pair[-1].profit))


def _sentence(pair: Sequence[Run], names: Mapping[str, str], reviews: Sequence[Review], gap: list[int] | None) -> str:
    """As Markdown."""
    shop = pair[0].scenario.shop
    first, last = (f"“{names[run.policy]}”" for run in (pair[0], pair[-1]))
    earned = money(pair[-1].profit, shop.currency)
    if gap is None:
        return f"**{plain(f'{last} earns {earned}.')}**"
    foresight = "perfect foresight" if reviews and reviews[0].hindsight[0].proven else "the best found with foresight"
    lead, why = money(sum(gap), shop.currency), f"The largest cause is {words.main_cause(gap)}."
    if not sum(gap):
        head = f"{first} and {last} both earn {earned}." if len(pair) == 2 else f"{last} matches {foresight}: {earned}."
        return f"**{plain(head)}**"
    head = f"{first} beats {last} by {lead}." if len(pair) == 2 else f"{last} falls {lead} short of {foresight}."
    if reviews and reviews[-1].dearest:
        worst = reviews[-1].dearest[0]
        when, cost = worst.when, amount(worst.hindsight_cost)
        verdict = f", and was {words.VERDICTS[worst.verdict]}" if worst.verdict else ""
        why = f"{last} lost most at {when}, where it {words.deed(worst)}. That cost {cost}{verdict}."
        if len(pair) == 2 and round(worst.hindsight_cost) > sum(gap):  # or the figures would seem not to add up
            why += f" {first} lost {amount(reviews[0].shortfall)} too."
    return f"**{plain(head)}** {plain(why)}"


def _more_or_less(value: int) -> str:
    return f"{amount(abs(value))} {'more' if value > 0 else 'less'}" if value else "the same"


def _by_cause(gap: list[int], pair: Sequence[Run], names: Mapping[str, str]) -> None:
    loser, currency = pair[-1].policy, pair[-1].scenario.shop.currency
    winner = f"“{names[pair[0].policy]}”" if len(pair) == 2 else "foresight"
    shade = policy_colour(loser)
    every = [Bar(cause, value, shade if value > 0 else GREY, _more_or_less(value)) for cause, value in zip(CAUSES, gap)]
    figure = bars(every, f"Over the whole run, “{short(names[loser], 26)}” loses {money(sum(gap), currency)} more")
    display.draw(
        figure._replace(height=HEIGHT), "causes", f"The gap to {winner}, by cause. The four bars add up to it."
    )
