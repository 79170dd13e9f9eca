"""The end of a game: the score beside the policies', and its review."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import streamlit as st

from amcore.base.words import money
from amcore.charts.base import Figure
from amcore.charts.lanes import machine_lanes
from amcore.model.ledger import Run
from amcore.offline import METHODS
from amcore.policies import OWN
from amcore.policies.bellman.values import best_expected
from amcore.reviewing.record import Review
from amcore.server.jobs import Job
from amcore.server.shared import HALL
from amcore.study.comparison import ranking
from amcore.study.names import plain_names
from amcore.teaching.game import Game
from amcore.ui.compare.ranking import profit_bars
from amcore.ui.play import score
from amcore.ui.play.branch import player_of
from amcore.ui.play.score import Score
from amcore.ui.review import decision, picture
from amcore.ui.review.jobs import reviews_of, true_costs
from amcore.ui.shell import background, controls, display, exact, navigation, session
from amcore.ui.shell.display import plain
from amcore.ui.shell.options import DEFAULTS, full_spec
from amcore.ui.shell.parts import schedule_downloads
from amcore.ui.shell.visit import remembered

RIVALS = ("pwa", "pwb:3", "pcr:0.2", "deadline", "mcts", "lookahead", "exact")


@dataclass
class _Asked:
    player: str = ""  # of the game whose review has been begun


class _Mistake(NamedTuple):
    epoch: int
    when: str
    cost: float


def _yours() -> list[str]:
    """The visitor's rule joins once they have touched it."""
    has_rule = session.get("policy") == "rule" or session.get("rule") != DEFAULTS["rule"]
    return [*OWN, *([full_spec("rule", session.values())] if has_rule else [])]


def end_screen(game: Game) -> None:
    """The player's own score stands at once, and the rivals and the review join it as they finish."""
    scenario, currency = game.scenario, game.scenario.shop.currency
    game_code = (Game.of(game.run) if game.opening else game).code
    own = replace(game.run, policy=player_of(game_code))
    with display.meanwhile("solving"):
        is_exact = not exact.unsolved(scenario)
        split = Score.of(own, best_expected(own), true_costs(own)) if is_exact else None
    entered = (*_yours(), *(["bellman"] if is_exact else []), *RIVALS)
    headline = st.container(key="decision")
    with display.meanwhile("rivals"):
        rivals, foresight, pending = _rivals(own, entered)
        is_wanted = _is_wanted(own.policy)
        # After the rivals, so that one timer polls at a time
        review = reviews_of([own]).get(own.policy) if is_wanted and not pending else None
    headline.info(_headline(own, rivals, len(entered) - 1, foresight))
    if review and review.expected and not split:
        split = Score.of(own, review.optimum, review.expected)
    runs = sorted([own, *rivals], key=lambda run: (-round(run.profit, 2), run.policy not in METHODS))
    proven = foresight and foresight.result.status == "optimal"
    names = plain_names(entered, METHODS if proven else ()) | {own.policy: "You"}
    left, right = st.columns(2, gap="medium")
    with left:
        profit_bars(ranking({run.policy: [run] for run in runs}, ()), names, currency)
    with right:
        if split:
            score.split_table(split, score.BY_BELLMAN if is_exact else score.BY_FORESIGHT, currency)
            _offer(_worst(own, split, review), own, game_code)
    lanes = machine_lanes([run for run in runs if run.policy in (own.policy, "lookahead", "exact")], names)
    _review([review] if review else [], game_code, lanes, is_wanted)
    with display.details():
        if split:
            score.mistakes_table(split, currency)
        schedule_downloads(own)


def _is_wanted(player: str) -> bool:
    """A review costs as much as a hundred clicks, so a crowded server makes one only on request."""
    asked = remembered(_Asked)
    if not HALL.is_crowded() or session.get("decision").startswith(player):
        asked.player = player
    return asked.player == player


def _rivals(own: Run, entered: tuple[str, ...]) -> tuple[list[Run], Job | None, bool]:
    """The runs that have finished, the solve if that is among them, and whether more are to come."""

    def ask() -> list[Job]:
        return [background.run_job(own.scenario, rival, session.policy_seed()) for rival in entered]

    jobs = ask()
    finished = [job for job in jobs if job.done.is_set()]
    if len(finished) < len(jobs):
        background.keep_watching(ask, len(finished), "Running the policies on your orders")
    for error in dict.fromkeys(job.error for job in finished if job.error):
        st.warning(plain(f"{error}."))
    runs = {job: run for job in finished if not job.error and (run := background.run_of(job))}
    return list(runs.values()), jobs[-1] if jobs[-1] in runs else None, len(finished) < len(jobs)


def _headline(own: Run, rivals: list[Run], entered: int, foresight: Job | None) -> str:
    currency, online = own.scenario.shop.currency, [run for run in rivals if run.policy not in METHODS]
    text = f"**You earned {plain(money(own.profit, currency))}**"
    if online:
        beaten = sum(own.profit > run.profit + 0.005 for run in online)
        text += f" and beat {beaten} of the {len(online)} policies{'' if len(online) == entered else ' so far'}"
    if foresight:
        perfect, best = "perfect " if foresight.result.status == "optimal" else "", foresight.result.run.profit
        text += f". With {perfect}foresight: {plain(money(best, currency))} ({background.meaning(foresight)})"
    return f"{text}."


def _review(reviews: list[Review], game_code: str, lanes: Figure, is_wanted: bool) -> None:
    """`reviews` holds the game's, once there is one. No decision is opened unasked, since it shows the answer."""
    names, shown = {each.run.policy: "You" for each in reviews}, picture.chosen(reviews)
    with st.container(key="why"):
        left, right = st.columns(2, gap="medium")
        with left:
            if is_wanted:
                picture.graph(reviews, names, shown)
            else:
                ask = controls.target(None, {"decision": player_of(game_code)})
                controls.show("ask-review", controls.button("Put a price on each of my decisions", ask))
        with right:
            alt = "Schedules. Your builds lie on one time axis with those of lookahead and perfect foresight."
            display.draw(lanes, "lanes", alt)
        for review in reviews:
            picture.losses_row(review, "You", "losses-0", shown)
        picture.caveats(reviews, names)
        if shown:
            decision.panel(shown, reviews, names, game_code)


def _worst(own: Run, split: Score, review: Review | None) -> _Mistake | None:
    """The review tells waits in a row as one. Until it is there, the score's single decisions stand in."""
    if review and review.expected:
        worst = review.worst_mistake
        return _Mistake(worst.epoch, worst.when, worst.mistake) if worst else None
    when = own.scenario.shop.when
    every = (_Mistake(epoch.state.epoch, when(epoch.state.time, "g"), cents / 100) for epoch, cents in split.mistakes)
    return max(every, key=lambda each: each.cost, default=None)


def _offer(worst: _Mistake | None, own: Run, game_code: str) -> None:
    if worst is None:
        st.markdown("**No clear mistake.** By what you could know, each of your choices was about as good as any.")
        return
    cost = plain(money(worst.cost, own.scenario.shop.currency))
    with display.row("worst"):
        text = f"**Your worst mistake was at {plain(worst.when)}.** It gave up {cost} on average. Can you do better?"
        st.markdown(text, width="content")
        again = controls.button("Try it again", navigation.to_branch(game_code, worst.epoch), primary=True)
        answer = controls.button("Show the answer", picture.to_decision(own.policy, worst.epoch), reveals=".st-key-why")
        controls.show("retry", again, answer, width="content")
