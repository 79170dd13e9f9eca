"""A game that takes over from another run at some hour, on the same orders, and how it fares beside that run."""

import re
import zlib
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import streamlit as st

from amcore.base.words import money
from amcore.charts.base import Figure
from amcore.charts.colours import policy_colour
from amcore.charts.lines import with_cursor
from amcore.charts.profit import profit_curves
from amcore.model.ledger import Run
from amcore.model.scenario import Scenario
from amcore.offline import METHODS
from amcore.policies import OWN, POLICIES, built_in, source_of
from amcore.server.stages import needed_by
from amcore.study.names import plain_name
from amcore.teaching.game import PLAYER, Game, played_on, restore
from amcore.teaching.moments import latest_decision
from amcore.ui.player.reel import Views
from amcore.ui.player.stage import Stage
from amcore.ui.player.text import Text, bold, caption, key, line
from amcore.ui.review.picture import code
from amcore.ui.shell import background, controls, display, options, session

BY_HAND = "nobody"
PATIENCE = 0.3  # seconds that a reply waits for the policy that plays on; the browser asks again if it has none
HEIGHT = 200
ALT = "Profit over time. The branch and the run that it left are two lines, which part at the dashed hour."
_LEFT = {"branch": "", "branch-at": None, "play-on": ""}


class Origin(NamedTuple):
    run: Run
    name: str
    start: Game  # of the branch
    policy: str  # empty where a person played it


def player_of(game_code: str) -> str:
    """The name of a game's run in the option `decision`. Each game has its own, so the next one ignores it."""
    return f"{PLAYER}:{zlib.crc32(game_code.encode()):x}"


def origin(scenario: Scenario) -> Origin | None:
    """The run that the address branches from."""
    if not (text := session.get("branch")):
        return None
    with (way_out := st.empty()):  # it stays if the run cannot be made
        controls.show("no-branch", _new_game())
    if text not in OWN and re.match(r"[0-9a-f]{6}\.[bw]", text):
        game = background.computed("Replaying the game", restore, Game(scenario), text)
        run, name, policy = replace(game.run, policy="earlier"), "Your first game", ""
    else:
        policy = _checked(text)
        job = background.wait_for(partial(background.run_job, scenario, policy, session.policy_seed()), "Running it")
        if (found := background.run_of(job)) is None:
            background.forget(job)
            st.rerun()
        run, name = found, plain_name(policy, getattr(job.result, "status", "") == "optimal")
    way_out.empty()
    wanted = next(epoch for epoch in (session.get("branch-at"), session.get("epoch"), 0) if epoch is not None)
    decided = latest_decision(run, wanted)
    session.settle({"branch-at": (epoch := decided.state.epoch if decided else wanted)})
    return Origin(run, name, Game.branching(run, epoch), policy)


def _new_game() -> controls.Spec:
    return controls.link("Play from hour 0", controls.target(None, _LEFT | {"moves": ""}))


def _checked(spec: str) -> str:
    if spec not in METHODS:
        built_in(spec)
    return spec


def _successor(left: Origin) -> str:
    """The policy that plays on after the player's moves. At first it is the run's own."""
    chosen = session.get("play-on") or left.policy or BY_HAND
    if chosen == BY_HAND:
        return chosen
    return options.full_spec(_checked(chosen), session.values())


def views(left: Origin, game: Game) -> tuple[Views, bool]:
    """The two lines and their words, and whether a policy is still playing on."""
    successor, run, pending = _successor(left), game.run, False
    words: list[Text] = ["Play to the end, or let a policy play on."]
    if run.finished:
        words = _outcome(left, run, "Your branch")
    elif successor != BY_HAND:
        call = game, successor, source_of(successor), session.policy_seed(), session.get("time-limit")
        job = background.each_job(played_on, [call], needed_by("exact" if successor in METHODS else successor), False)
        if pending := not background.done_within(job, PATIENCE):
            words = [background.waiting_text("Playing on", [job])]
        elif job.error:
            words = [f"{job.error}."]
        else:
            run = job.result[0]
            words = _outcome(left, run, f"If “{plain_name(successor, True)}” plays on from here, your branch")
    keys = line(key(policy_colour(PLAYER)), "Your branch  ", key(policy_colour(left.run.policy)), left.name)
    return {"branch": line(line(*words), caption(keys), style="spaced"), "branch-lines": _lines(left, run)}, pending


def _outcome(left: Origin, run: Run, subject: str) -> list[Text]:
    currency, gain = run.scenario.shop.currency, round(run.profit) - round(left.run.profit)
    difference = f"{money(abs(gain), currency)} {'more' if gain > 0 else 'less'} than" if gain else "the same as"
    return [f"{subject} ends at {money(run.profit, currency)}: ", bold(f"{difference} “{left.name}”.")]


def _lines(left: Origin, run: Run) -> Figure:
    figure = profit_curves([left.run, run], {left.run.policy: left.name, PLAYER: "Your branch"}, HEIGHT)
    return with_cursor(figure, left.start.state.time)


def lay_out(left: Origin, stage: Stage) -> None:
    lines, words = st.container(border=True, key="beside").columns([1.6, 1], gap="medium")
    with lines:
        stage.chart("branch-lines", ALT)
    with words:
        offered = [*OWN, *(name for name in POLICIES if name != "bellman" or left.run.scenario.shop.demand.textbook)]
        shown = session.get("play-on") or left.policy or BY_HAND
        names = {BY_HAND: "Nobody: you play to the end"} | {
            spec: controls.policy_name(spec) for spec in (*offered, "exact", shown) if spec != BY_HAND
        }
        controls.show("play-on", controls.select("play-on", names, shown))
        stage.text("branch")


def links(left: Origin) -> None:
    """To the review of the decision at which the branch begins, and to a game of one's own."""
    epoch, text = left.start.state.epoch, session.get("branch")
    if left.policy:
        compared = [options.full_spec(name, session.values()) for name in options.policy_list(session.get("compare"))]
        added = (
            {} if left.policy in compared else {"compare": ",".join([left.policy, *compared][: options.MOST_LISTED])}
        )
        changes = {"moves": "", "panel": "overview", "decision": code(left.policy, epoch)} | added
        back = controls.link("See its review", controls.target("Compare", _LEFT | changes))
    else:
        changes = {"moves": text, "decision": code(player_of(text), epoch)}
        back = controls.link("Show the answer", controls.target(None, _LEFT | changes))
    when = left.run.scenario.shop.when(left.start.state.time, "g")
    with display.row("branched"):
        st.markdown(
            f"**You take over from {display.plain(f'“{left.name}” at {when}')}.** The address bar links to your branch."
        )
        controls.show("leave-branch", back, _new_game(), width="content")
