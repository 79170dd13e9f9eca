"""The end of a game: the score beside the policies', and what cost most."""

from collections.abc import Sequence

import streamlit as st

from amcore.base.words import count, money
from amcore.charts.base import batch_name
from amcore.charts.lanes import machine_lanes
from amcore.model.shop import Shop
from amcore.offline import METHODS
from amcore.policies import OWN
from amcore.server.jobs import Job
from amcore.server.stages import needed_by
from amcore.study.comparison import ranking
from amcore.study.names import plain_names
from amcore.teaching.game import PLAYER, Game, Regret, regret
from amcore.teaching.moments import hour_of
from amcore.ui.compare.ranking import bars
from amcore.ui.play.score import score_tables
from amcore.ui.shell import background, display, exact, session
from amcore.ui.shell.display import plain
from amcore.ui.shell.options import DEFAULTS, full_spec
from amcore.ui.shell.parts import schedule_downloads

RIVALS = ("pwa", "pwb:3", "pcr:0.2", "deadline", "mcts", "lookahead", "exact")
WORST_SHOWN = 3


def _yours() -> list[str]:
    """The visitor's rule joins once they have touched it."""
    has_rule = session.get("policy") == "rule" or session.get("rule") != DEFAULTS["rule"]
    return [*OWN, *([full_spec("rule", session.values())] if has_rule else [])]


def end_screen(game: Game) -> None:
    """The player's own score stands at once, and the rivals and the review join it as they finish."""
    scenario, shop, seed, own = game.scenario, game.scenario.shop, session.get("seed"), game.run
    with display.meanwhile("solving"):
        review = None if exact.unsolved(scenario) else exact.reviews([own])[0]
    # Without exact values, each choice is judged on sampled futures.
    choices = [] if review else [(shop, e.state, e.decision.layout, seed) for e in own.epochs if e.state.has_choice]
    entered = (*_yours(), *(["bellman"] if review else []), *RIVALS)

    def ask() -> list[Job]:
        rivals = [background.run_job(scenario, rival, seed) for rival in entered]
        return [*rivals, background.each_job(regret, choices, needed_by("lookahead"), quick=False)]

    *jobs, regrets = every = ask()
    finished = [job for job in every if job.done.is_set()]
    rivals = [run for job in jobs if job in finished and not job.error and (run := background.run_of(job))]
    online = [run for run in rivals if run.policy not in METHODS]
    text = f"**You earned {plain(money(own.profit, shop.currency))}**"
    if online:
        beaten = sum(own.profit > run.profit + 0.005 for run in online)
        text += (
            f" and beat {beaten} of the {len(online)} policies{'' if len(online) == len(entered) - 1 else ' so far'}"
        )
    proven = len(rivals) > len(online) and jobs[-1].result.status == "optimal"
    if len(rivals) > len(online):
        best = plain(money(rivals[-1].profit, shop.currency))
        text += f". With {'perfect ' if proven else ''}foresight: {best} ({background.meaning(jobs[-1])})"
    with st.container(key="decision"):
        st.info(f"{text}.")
    with display.meanwhile("rivals"):
        if len(finished) < len(every):
            background.keep_watching(ask, len(finished), "Running the policies on your orders")
        for error in dict.fromkeys(job.error for job in finished if job.error):
            st.warning(plain(f"{error}."))
    runs = sorted([own, *rivals], key=lambda run: (-round(run.profit, 2), run.policy not in METHODS))
    names = plain_names(entered, METHODS if proven else ()) | {PLAYER: "You"}
    left, right = st.columns(2, gap="medium")
    with left:
        bars(ranking({run.policy: [run] for run in runs}, ()), names, shop.currency)
    with right:
        with st.container():
            if review:
                score_tables(review, shop.currency)
            elif regrets in finished and not regrets.error:
                _costliest(shop, regrets.result)
        lanes = machine_lanes([run for run in runs if run.policy in (PLAYER, "lookahead", "exact")], names)
        display.draw(
            lanes, "lanes", "Schedules. Your builds lie on one time axis with those of lookahead and perfect foresight."
        )
    with display.details():
        schedule_downloads(own)


def _costliest(shop: Shop, choices: Sequence[Regret]) -> None:
    display.heading("The decisions that cost you most")
    clear = [each for each in choices if each.loss > max(each.margin, 0.5)]
    for each in sorted(clear, key=lambda each: -each.loss)[:WORST_SHOWN]:
        played, better = (plain(batch_name((s.part for s in layout), 40)) for layout in (each.played, each.better))
        st.markdown(
            f"**{hour_of(shop, each.state)}:** you chose “{played}”. "
            f"“{better}” was worth about **{plain(money(each.loss, shop.currency))}** more (±\u00a0{each.margin:,.0f})."
        )
    found = f"{len(clear)} of your {count(len(choices), 'hourly choice')} clearly lost money."
    st.caption(f"{found} They are judged on simulated futures, by what you could know at the time.")
