"""What the projector shows when a round is revealed, and the same as a file."""

import math
from collections.abc import Sequence

import streamlit as st

from amcore.base.words import amount, count, money, some_of
from amcore.charts.bars import Bar
from amcore.charts.base import batch_name
from amcore.charts.colours import part_colours, policy_colour
from amcore.charts.profits_of_class import profits_of_class
from amcore.files.export import csv_lines
from amcore.model.scenario import Scenario
from amcore.policies.bellman.values import StateValues
from amcore.server.jobs import Job
from amcore.server.shared import JOBS
from amcore.study.names import plain_name
from amcore.teaching.moments import hour_of
from amcore.teaching.room import Room
from amcore.teaching.standings import Disagreement, Standing, Standings, only_lucky, standings
from amcore.ui.play.ending import RIVALS
from amcore.ui.shell import background, display
from amcore.ui.shell.display import plain
from amcore.ui.shell.parts import plate_panel

SHOWN = 5  # places of a ranking; the rest are under "Details"
MOST_CHOICES = 3  # that are named


def show(room: Room) -> None:
    scenario = room.scenario(room.round)
    with display.meanwhile("replaying"):
        rounds = range(max(room.round - 1, 1), room.round + 1)
        calls = [(room.scenario(number), room.finished_games(number)) for number in rounds]
        *earlier, now = (background.computed("Replaying the games", standings, *call) for call in calls)
    if not now.rows:
        st.info("Nobody had finished this round.")
        return
    before = {row.name: row for row in earlier[0].rows} if earlier else {}
    if before:
        _luck(earlier[0], now)
    left, middle, right = st.columns([1.25, 1, 0.85], gap="medium")
    with left:
        _beside_the_policies(scenario, room.seed(room.round), now)
    with middle:
        _rankings(now, before, room.shop.currency, SHOWN, "top")
    with right:
        _disagreement(scenario, now.disagreement, now.has_mistakes)
    with display.details():
        _rankings(now, before, room.shop.currency, len(now.rows), "all")


def _beside_the_policies(scenario: Scenario, seed: int, now: Standings) -> None:
    entered = (*(["bellman"] if now.has_mistakes else []), *RIVALS)

    def ask() -> list[Job]:
        jobs = [background.run_job(scenario, policy, seed) for policy in entered]
        for job in jobs:
            JOBS.hurry(job, math.inf)  # the whole class is waiting
        return jobs

    jobs = dict(zip(entered, ask()))
    finished = {policy: job for policy, job in jobs.items() if job.done.is_set()}
    policies = [
        Bar(plain_name(policy, getattr(job.result, "status", "") == "optimal"), run.profit, policy_colour(policy), "")
        for policy, job in finished.items()
        if not job.error and (run := background.run_of(job))
    ]
    mean = sum(row.profit for row in now.rows) / len(now.rows)
    display.heading(plain(f"{count(len(now.rows), 'player')} earned {money(mean, scenario.shop.currency)} on average"))
    figure = profits_of_class([(row.name, row.profit) for row in now.rows], policies, scenario.shop.currency)
    display.draw(figure, "class", "The class's profits. Each player is a dot, above a mark for each policy.")
    st.caption("Each dot is a player, and each square a policy on the same orders.")
    if len(finished) < len(jobs):
        background.keep_watching(ask, len(finished), "Running the policies")


def _rankings(now: Standings, before: dict[str, Standing], currency: str, most: int, key: str) -> None:
    def table(title: str, rows: Sequence[Standing], place: str, figure: str) -> None:
        def earlier(row: Standing) -> dict[str, str]:
            return {"Place before": str(getattr(before.get(row.name), place, "–"))} if before else {}

        cells = [
            {title: f"{getattr(row, place)}. {row.name}", **earlier(row), currency: amount(getattr(row, figure))}
            for row in rows[:most]
        ]
        with st.container(key=f"places-{key}-{figure}"):
            display.text_table(cells)

    table("Most profit", now.rows, "place", "profit")
    if now.has_mistakes:
        table(
            "Least lost by mistakes",
            sorted(now.rows, key=lambda row: row.mistakes or 0),
            "place_by_mistakes",
            "mistakes",
        )


def _disagreement(scenario: Scenario, found: Disagreement | None, is_exact: bool) -> None:
    if found is None:
        st.markdown("Wherever players faced the same queue, they chose alike.")
        return
    shop, (state, choices) = scenario.shop, found
    display.heading(f"{hour_of(shop, state)} split the class most")
    lines = [f"{times} chose “{batch_name((spot.part for spot in layout), 40)}”" for layout, times in choices]
    others = sum(times for _, times in choices[MOST_CHOICES:])
    text = f"With {count(len(state.queue), 'part')} waiting, {', '.join(lines[:MOST_CHOICES])}"
    text += f", and {others} another batch." if others else "."
    if is_exact:
        best = StateValues(shop, state).best().members
        text += f" The best was “{batch_name((state.queue[i] for i in best), 40)}”."
    st.markdown(plain(text))
    plate_panel(shop, next(layout for layout, _ in choices if layout), part_colours(scenario), "The commonest batch.")


def _luck(before: Standings, now: Standings) -> None:
    fallen = [f"{then.name} (place {then.place}, now {again.place})" for then, again in only_lucky(before, now)]
    if fallen:
        text = f"From the top quarter of the last round to the bottom half of this one: {some_of(fallen, 3, 60)}."
    else:
        text = "Nobody from the top quarter of the last round fell to the bottom half of this one."
    with st.container(key="luck"):
        st.info(f"**Who was only lucky?** {plain(text)}")


def results_csv(room: Room) -> str:
    """A row for each player in each round that has been revealed. A game that was not finished has no figures."""
    rows: list[Sequence[object]] = [
        ("round", "name", "place", "profit", "place_by_mistakes", "mistakes", "seed", "moves")
    ]
    for number in range(1, room.round + room.revealed):
        found, seed = standings(room.scenario(number), room.finished_games(number)).rows, room.seed(number)
        rows += [(number, r.name, r.place, r.profit, r.place_by_mistakes, r.mistakes, seed, r.code) for r in found]
        others = (player for player in room.named if number in player.games and number not in player.finished)
        rows += [(number, player.name, *[None] * 4, seed, player.games[number]) for player in others]
    return csv_lines(rows)
