"""Two policies on one clock."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import streamlit as st

from amcore.base.words import count, money
from amcore.charts.base import batch_name
from amcore.charts.colours import part_colours, policy_colour
from amcore.charts.plate import plate
from amcore.charts.profit import Totals, so_far
from amcore.charts.strip import strip
from amcore.model.ledger import Epoch, Run
from amcore.model.shop import Shop
from amcore.reviewing.record import Review
from amcore.reviewing.words import VERDICTS
from amcore.study.comparison import partings
from amcore.teaching.moments import epoch_at, hour_of, last_epoch, latest_decision
from amcore.ui.compare.results import Results
from amcore.ui.player.epochs import BACK, NEXT, RESET, chips, machine_plate
from amcore.ui.player.reel import Button, Frame, Reel, Views
from amcore.ui.player.stage import play
from amcore.ui.player.text import Text, bold, key, line, sentence, tag
from amcore.ui.shell import controls, options, runs, session
from amcore.ui.shell.navigation import PATHS, to_branch

SAME = "These two make the same decision every hour."


def pair_of(results: Results) -> list[Run]:
    """The two that race, once both have their schedule."""
    ready = {run.policy: run for run in results.drawn}
    chosen = _chosen(results.names)
    return [ready[policy] for policy in chosen] if len(chosen) == 2 and ready.keys() >= set(chosen) else []


def _chosen(names: Mapping[str, str]) -> list[str]:
    wanted = [policy for policy in session.get("race").split(",") if policy in names]
    return list(dict.fromkeys([*wanted, *names]))[:2]


def race_panel(results: Results, reviews: Mapping[str, Review]) -> None:
    names = results.names
    if len(names) < 2:
        st.info("Pick a second policy to see a race.")
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("**A race on one clock.** Play stops at the decisions that matter.", width="stretch")
        controls.show_pair("race", names, _chosen(names), ("One", "The other"), 250, hideLabel=True)
    if not (pair := pair_of(results)):
        st.caption("The race starts when both policies have their schedule.")
        return
    shop, splits, last = pair[0].scenario.shop, partings(*pair), max(map(last_epoch, pair))
    remarks = _prices([reviews[run.policy] for run in pair if run.policy in reviews], names)
    remarks = {at: text for at, text in remarks.items() if splits and at >= splits[0]}  # until then both lose alike
    stops = sorted({*splits, *remarks})
    remarks[last] = results.other_seeds(pair)
    jump = Button("next-parting", "Next that matters »", 1, "The next parting, or costly decision", stops, SAME)
    identity = ("race", *((results.tokens[run.policy], names[run.policy]) for run in pair), *remarks.items())
    draw = partial(_frames, pair, names, splits, remarks)
    reel = Reel(identity, draw, last, last, (BACK, NEXT, jump, RESET), "Time", pauses=stops)
    first, wanted = splits[0] if splits else 0, runs.wanted_epoch(shop)
    stage = play("race", "epoch", first if wanted is None else min(wanted, last), lambda: reel)
    stage.text("decision")
    for side, column in enumerate(st.container(key="rivals").columns(2, gap="medium")):
        with column:
            with st.container(horizontal=True, key=f"side-{side}"):
                stage.text(f"status-{side}")
                whose = f"“{names[pair[side].policy]}”"
                stage.chart(
                    f"plate-{side}", f"Build plate of {whose}. Each part of the batch is a rectangle, seen from above."
                )
            stage.chart(
                f"strip-{side}",
                f"Overview of {whose}. Three lanes show the queue's length, the builds and the profit so far.",
            )
            controls.from_frames(f"why-{side}")


def _prices(reviews: Sequence[Review], names: Mapping[str, str]) -> dict[int, str]:
    """By epoch, what the notable decisions cost."""
    said = defaultdict[int, str](str)
    for review in reviews:
        for each in review.notable:
            cost, name = money(each.hindsight_cost, each.shop.currency), names[review.run.policy]
            verdict = f", and is {VERDICTS[each.verdict]}" if each.verdict else ""
            what = "This choice" if each.until is None else f"The wait from here to {each.shop.when(each.until, 'g')}"
            said[each.epoch] += f"{what} by “{name}” costs {cost} in hindsight{verdict}. "
    return dict(said)


def _links(run: Run, name: str, epoch: int) -> list[controls.Spec]:
    """For the run's latest decision."""
    if (decided := latest_decision(run, epoch)) is None:
        return []
    at, when = decided.state.epoch, run.scenario.shop.when(decided.state.time, "g")
    changes = options.ended_by(["policy", "epoch"]) | options.options_for(run.policy) | {"epoch": at}
    why = controls.link(f"Why “{name}” chose so at {when}", controls.target(PATHS["Simulator"], changes))
    return [why, controls.link("Try it", to_branch(run.policy, at))]


def _frames(
    pair: Sequence[Run],
    names: Mapping[str, str],
    splits: Sequence[int],
    remarks: Mapping[int, str],
    epochs: Sequence[int],
    _pick: str,
) -> Iterator[Frame]:
    shop, colours = pair[0].scenario.shop, part_colours(pair[0].scenario)
    profits = [Totals.of(run).profit for run in pair]
    for k in epochs:
        now, earned = [epoch_at(run, k) for run in pair], [so_far(each, k) for each in profits]
        decision = _sentence([names[run.policy] for run in pair], now, earned, splits, pair, remarks.get(k, ""))
        views: Views = {"clock": shop.when(now[0].state.time, "g"), "decision": decision}
        for side, (run, epoch) in enumerate(zip(pair, now)):
            state = epoch.state
            views[f"status-{side}"] = line(
                line(key(policy_colour(run.policy)), bold(names[run.policy])),
                line("Profit so far ", tag("b", money(earned[side], shop.currency), style="big")),
                line(_doing(shop, epoch)),
                line(f"Queue ({len(state.queue):,}): ", *chips(state.queue, colours, state.time), style="chips"),
            )
            views[f"why-{side}"] = _links(run, names[run.policy], k)
            views[f"plate-{side}"] = machine_plate(shop, epoch, colours) or plate(shop, (), colours)
            views[f"strip-{side}"] = strip(run, k, profits[side], colours, (pair[1 - side], profits[1 - side]))
        yield Frame(views, {})


def _doing(shop: Shop, epoch: Epoch) -> str:
    if epoch.build:
        return f"Starts {count(len(epoch.build.layout), 'part')}, until {shop.when(epoch.build.end)}."
    if epoch.state.has_choice:
        ending = f" Its build ends at {shop.when(epoch.state.free_at)}." if epoch.state.building else ""
        return f"Chooses to wait.{ending}"
    if (build := epoch.state.last_build) and build.end > epoch.state.time:
        return f"Printing until {shop.when(build.end)}."
    return (
        f"Cannot start until {shop.when(epoch.state.free_at)}." if epoch.state.busy and epoch.state.queue else "Idle."
    )


def _sentence(
    names: Sequence[str],
    now: Sequence[Epoch],
    profits: Sequence[float],
    splits: Sequence[int],
    pair: Sequence[Run],
    remark: str,
) -> Text:
    shop, state = pair[0].scenario.shop, now[0].state
    gap, ended, style = round(profits[0]) - round(profits[1]), state.epoch == max(map(last_epoch, pair)), "quiet"
    if state.epoch in splits:
        choices = (batch_name((spot.part for spot in each.decision.layout), 40, state.queue) for each in now)
        lead, style = "They part ways.", "waits"
        rest = " ".join(f"{name}: “{choice}”." for name, choice in zip(names, choices))
    elif not splits or state.epoch < splits[0]:
        lead, rest = "Level:", "they have made the same decisions so far." if splits else SAME.lower()
    elif gap:
        lead = f"“{names[gap < 0]}” {'wins' if ended else 'leads'} by {money(abs(gap), shop.currency)}."
        rest = "" if ended or remark else "A batch earns when it starts, so whoever is waiting may yet catch up."
    else:
        lead, rest = "Level,", "though by different schedules."
    return sentence(bold(f"{hour_of(shop, state)}. {lead}"), f" {rest} {remark}", style="waits" if remark else style)
