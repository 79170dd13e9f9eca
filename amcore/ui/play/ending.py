"""The end of a game: the score beside the policies', and what cost most."""

from functools import partial

import streamlit as st

from amcore.base.words import count, money
from amcore.charts.base import batch_name
from amcore.charts.lanes import machine_lanes
from amcore.offline.result import MEANINGS
from amcore.study.comparison import ranking
from amcore.study.names import plain_name, plain_names
from amcore.teaching.game import PLAYER, Game, regret
from amcore.ui.compare.ranking import bars
from amcore.ui.play.games import restart_buttons
from amcore.ui.shell import background, display, session
from amcore.ui.shell.display import plain
from amcore.ui.shell.parts import schedule_downloads

RIVALS = ("pwa", "pwb:3", "pcr:0.2", "deadline", "mcts", "lookahead", "exact")
WORST_SHOWN = 3


def end_screen(game: Game) -> None:
    scenario, shop, seed, own = game.scenario, game.scenario.shop, session.get("seed"), game.run
    verdict = st.container(key="decision")
    with st.container(horizontal=True, gap="xsmall"):
        restart_buttons(game)
    with st.container():
        done = [
            background.wait_for(partial(background.run_job, scenario, rival, seed), f"Running {plain_name(rival)}")
            for rival in RIVALS
        ]
    rivals = [run for job in done if (run := background.run_of(job))]
    runs = sorted([*rivals[-1:], own, *rivals[:-1]], key=lambda run: -round(run.profit, 2))
    beaten = sum(own.profit > run.profit + 0.005 for run in rivals if run.policy != "exact")
    text = (
        f"**You earned {plain(money(own.profit, shop.currency))}** and beat {beaten} of the {len(RIVALS) - 1} policies."
    )
    if best := done[-1].result:
        text += f" With perfect foresight: {plain(money(best.run.profit, shop.currency))} ({MEANINGS[best.status]})."
    verdict.info(text)
    names = plain_names(RIVALS) | {PLAYER: "You"}
    left, right = st.columns(2, gap="medium")
    with left:
        bars(ranking({run.policy: [run] for run in runs}, ()), names, shop.currency)
    with right:
        _costliest(game, seed)
        display.draw(
            machine_lanes([run for run in runs if run.policy in (PLAYER, "lookahead", "exact")], names),
            "lanes",
            "Your builds beside the best",
        )
    schedule_downloads(own.builds)


def _costliest(game: Game, seed: int) -> None:
    shop = game.scenario.shop
    display.heading("The decisions that cost you most")
    choices = [(shop, e.state, e.decision.layout, seed) for e in game.run.epochs if e.state.has_choice]
    clear = [
        each for each in background.computed_each("Reviewing", regret, choices) if each.loss > max(each.margin, 0.5)
    ]
    for each in sorted(clear, key=lambda each: -each.loss)[:WORST_SHOWN]:
        played, better = (plain(batch_name((s.part for s in layout), 40)) for layout in (each.played, each.better))
        st.markdown(
            f"**Hour {each.state.time:g}:** you chose “{played}”. "
            f"“{better}” was worth about **{plain(money(each.loss, shop.currency))}** more (± {each.margin:,.0f})."
        )
    found = f"{len(clear)} of your {count(len(choices), 'hourly choice')} clearly lost money."
    st.caption(f"{found} They are judged on sampled futures, by what you could know at the time, not by hindsight.")
