"""Two policies on one clock."""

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
from amcore.study.comparison import partings
from amcore.teaching.moments import epoch_at, hour_of, last_epoch
from amcore.ui.compare.results import Results
from amcore.ui.player.epochs import BACK, NEXT, RESET, chips, machine_plate
from amcore.ui.player.reel import Button, Frame, Reel, Views
from amcore.ui.player.stage import play
from amcore.ui.player.text import Text, bold, key, line, sentence, tag
from amcore.ui.shell import controls, options, runs, session
from amcore.ui.shell.navigation import PATHS

SAME = "These two make the same decision every hour."


def race_panel(results: Results) -> None:
    if len(results.names) < 2:
        st.info("Pick a second policy to see a race.")
        return
    chosen, ready = _pick_two(results.names), {run.policy: run for run in results.drawn}
    if not all(policy in ready for policy in chosen):
        st.caption("The race starts when both policies have their schedule.")
        return
    pair = [ready[policy] for policy in chosen]
    shop, splits = pair[0].scenario.shop, partings(*pair)
    parting = Button("next-parting", "Next parting »", 1, "The next hour at which they part ways", splits, SAME)
    identity = ("race", *((results.tokens[policy], results.names[policy]) for policy in chosen))
    draw = partial(_frames, pair, results.names, splits)
    last = max(map(last_epoch, pair))
    reel = Reel(identity, draw, last, last, (BACK, NEXT, parting, RESET), "Time", pauses=splits)
    first, wanted = splits[0] if splits else 0, runs.wanted_epoch(shop)
    stage = play("race", "epoch", first if wanted is None else min(wanted, last), lambda: reel)
    stage.text("decision")
    for side, (column, run) in enumerate(zip(st.container(key="rivals").columns(2, gap="medium"), pair)):
        with column:
            with st.container(horizontal=True, key=f"side-{side}"):
                stage.text(f"status-{side}")
                stage.chart(f"plate-{side}", "Build plate. Each part of the batch is a rectangle, seen from above.")
            stage.chart(
                f"strip-{side}",
                "Overview. Three lanes show the queue's length, the machine's builds and the profit so far.",
            )
            if splits:
                label = f"Why “{results.names[run.policy]}” chose so at {shop.when(first * shop.slot, 'g')}"
                changes = options.ended_by(["policy", "epoch"]) | options.options_for(run.policy) | {"epoch": first}
                controls.show(f"why-{side}", controls.link(label, controls.target(PATHS["Simulator"], changes)))


def _pick_two(names: Mapping[str, str]) -> list[str]:
    wanted = [policy for policy in session.get("race").split(",") if policy in names]
    pair = list(dict.fromkeys([*wanted, *names]))[:2]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("**A race on one clock.** Play stops where they part ways.", width="stretch")
        controls.show_pair("race", names, pair, ("One", "The other"), 250, hideLabel=True)
    return pair


def _frames(
    pair: Sequence[Run], names: Mapping[str, str], splits: Sequence[int], epochs: Sequence[int], _pick: str
) -> Iterator[Frame]:
    shop, colours = pair[0].scenario.shop, part_colours(pair[0].scenario)
    profits = [Totals.of(run).profit for run in pair]
    for k in epochs:
        now, earned = [epoch_at(run, k) for run in pair], [so_far(each, k) for each in profits]
        decision = _sentence([names[run.policy] for run in pair], now, earned, splits, pair)
        views: Views = {"clock": shop.when(now[0].state.time, "g"), "decision": decision}
        for side, (run, epoch) in enumerate(zip(pair, now)):
            state = epoch.state
            views[f"status-{side}"] = line(
                line(key(policy_colour(run.policy)), bold(names[run.policy])),
                line("Profit so far ", tag("b", money(earned[side], shop.currency), style="big")),
                line(_doing(shop, epoch)),
                line(f"Queue ({len(state.queue):,}): ", *chips(state.queue, colours, state.time), style="chips"),
            )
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
    names: Sequence[str], now: Sequence[Epoch], profits: Sequence[float], splits: Sequence[int], pair: Sequence[Run]
) -> Text:
    shop, state = pair[0].scenario.shop, now[0].state
    gap, ended, style = profits[0] - profits[1], state.epoch == max(map(last_epoch, pair)), "quiet"
    if state.epoch in splits:
        choices = (batch_name((spot.part for spot in each.decision.layout), 40, state.queue) for each in now)
        lead, style = "They part ways.", "waits"
        rest = " ".join(f"{name}: “{choice}”." for name, choice in zip(names, choices))
    elif not splits or state.epoch < splits[0]:
        lead, rest = "Level:", "they have made the same decisions so far." if splits else SAME.lower()
    elif round(gap):
        lead = f"“{names[gap < 0]}” {'wins' if ended else 'leads'} by {money(abs(gap), shop.currency)}."
        rest = "" if ended else "A batch earns when it starts, so whoever is waiting may yet catch up."
    else:
        lead, rest = "Level,", "though by different schedules."
    return sentence(bold(f"{hour_of(shop, state)}. {lead}"), f" {rest}", style=style)
