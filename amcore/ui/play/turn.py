"""The Play page's panels. The game lives in the visitor's session."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from amcore.charts.base import Colours, batch_name, policy_colour
from amcore.charts.estimates import Estimate, estimates
from amcore.charts.lanes import machine_lanes
from amcore.model.ledger import build_fines, plan_build
from amcore.model.part import Part
from amcore.model.scenario import Scenario
from amcore.model.shop import Shop
from amcore.model.state import Layout, State
from amcore.offline.result import MEANINGS
from amcore.policies.base import count, money
from amcore.policies.lookahead.policy import Lookahead
from amcore.teaching.game import PLAYER, Game, regret, try_batch
from amcore.ui.shell import background, display, options, session
from amcore.ui.shell.display import plain
from amcore.ui.shell.parts import plate_panel, schedule_downloads

RIVALS = ("pwa", "pwb:3", "pcr:0.2", "deadline", "mcts", "lookahead", "exact")
WORST_SHOWN = 3
KEPT_GAMES = 3


def current_game(scenario: Scenario) -> Game:
    """A change of settings starts a new game, but changing them back returns to the old one."""
    state = st.session_state
    games: dict[Scenario, Game] = state.setdefault("games", {})
    if "game" not in state or state["game"].scenario != scenario:
        if "game" in state and state["game"].moves:
            games[state["game"].scenario] = state["game"]
            st.toast("New settings, so a new game. Change them back to go on with the old one.")
        state["game"], state["unticked"] = games.pop(scenario, None) or Game(scenario), set()
        for old in list(games)[:-KEPT_GAMES]:
            del games[old]
    game: Game = state["game"]
    return game


def move_button(label: str, game: Game, move: Callable[[Game], Game], **style: Any) -> None:
    def apply() -> None:
        if st.session_state["game"] is game:  # a second click on a stale button must not count
            st.session_state["game"] = move(game)
            st.session_state["unticked"] &= {part.id for part in st.session_state["game"].state.queue}

    st.button(label, on_click=apply, **style)


def ticked(state: State) -> list[Part]:
    return [part for part in state.queue if part.id not in st.session_state["unticked"]]


def status(game: Game) -> str:
    shop, state = game.scenario.shop, game.state
    text = f"**Hour {state.time:g} of {shop.horizon:g}.** Profit so far: **{plain(money(shop, game.run.profit))}**. "
    text += f"The machine is free{f' from hour {state.free_at:.1f}' * (state.free_at > state.time)}."
    if state.epoch == shop.epochs - 1:
        text += " **This is your last chance to build.** A batch started now earns in full."
    return text


def buttons(game: Game, layout: Layout) -> bool:
    """Whether a hint was asked for."""
    with st.container(horizontal=True, gap="xsmall"):
        move_button("Build", game, lambda g: g.play(layout), type="primary", disabled=not layout, key="build")
        move_button(f"Wait {game.scenario.shop.slot:g} h", game, lambda g: g.play(()), key="wait")
        move_button("Skip to next arrival", game, Game.skip, key="skip")
        hint = st.button("Hint", icon=":material/lightbulb:", key="hint")
        restart_buttons(game)
    return hint


def restart_buttons(game: Game) -> None:
    move_button("Undo", game, Game.undo, disabled=not game.moves, icon=":material/undo:", key="undo")
    move_button("Start again", game, lambda g: Game(g.scenario), disabled=not game.moves, key="again")


def _advice(shop: Shop, state: State, seed: int) -> str:
    decision = Lookahead().decide(shop, state, seed)
    name = batch_name((spot.part for spot in decision.layout), 120)
    return f"Lookahead, which cannot see the future either, says “{name}”: {decision.reason}."


def hint(game: Game) -> None:
    advice = background.computed("Thinking", _advice, game.scenario.shop, game.state, session.get("seed"), weight=1)
    st.success(plain(advice), icon=":material/lightbulb:")


def queue_panel(game: Game) -> None:
    display.heading("Tick the parts to build")
    unticked, turn_id = st.session_state["unticked"], hash(game)
    with st.container(height=330 if len(game.state.queue) > 7 else "content", border=False, key="parts"):
        for part in game.state.queue:
            size = f"{part.length:.0f} × {part.width:.0f} × {part.height:.0f} mm"
            label = f"**{plain(part.id)}** {size}, due at {part.due:.1f} h, pays {part.price:,.0f}"
            flip = partial(unticked.symmetric_difference_update, {part.id})
            st.checkbox(label, part.id not in unticked, f"tick-{turn_id}-{hash(part)}", on_change=flip)


def batch_panel(game: Game, layout: Layout, problem: str) -> None:
    display.heading("If you build now")
    if not layout:
        st.warning(problem or "Tick at least one part, or wait.")
        return
    shop = game.scenario.shop
    build = plan_build(shop, game.state, layout)
    fines = build_fines(shop, build)
    late = [f"{part.id} by {build.end - part.due:.1f} h" for part in build.parts if part.due < build.end]
    leeway = min(part.due for part in build.parts) - build.end
    st.metric("The batch's profit", plain(money(shop, build.revenue - build.cost - fines)))
    st.markdown(f"Revenue {build.revenue:,.0f} − production {build.cost:,.0f} − fines {fines:,.0f}")
    st.markdown(
        f"Done at hour {build.end:.1f}. "
        + (f":red[Late:] {plain(', '.join(late))}." if late else f"All on time, with {leeway:.1f} h to spare.")
    )
    if build.end > shop.horizon:
        st.caption("It ends after the horizon, where fines stop. There will be no later batch.")


def turn(game: Game, colours: Colours) -> None:
    layout, problem = try_batch(game.scenario.shop, ticked(game.state))
    with st.container(key="decision"):
        st.info(status(game))
    wants_hint = buttons(game, layout)
    with st.container():
        if wants_hint:
            hint(game)
    queue, plate, batch = st.columns([1.3, 1.05, 0.9])
    with queue:
        queue_panel(game)
    with plate:
        plate_panel(game.scenario.shop, layout, colours)
    with batch:
        batch_panel(game, layout, problem)


def end_screen(game: Game) -> None:
    scenario, shop, seed, own = game.scenario, game.scenario.shop, session.get("seed"), game.run
    verdict = st.container(key="decision")
    with st.container(horizontal=True, gap="xsmall"):
        restart_buttons(game)
    with st.container():
        done = [
            background.wait_for(partial(background.run_job, scenario, rival, seed), f"Running {rival}")
            for rival in RIVALS
        ]
    rivals = [run for job in done if (run := background.run_of(job))]
    runs = sorted([*rivals[-1:], own, *rivals[:-1]], key=lambda run: -round(run.profit, 2))
    beaten = sum(own.profit > run.profit + 0.005 for run in rivals if run.policy != "exact")
    text = f"**You earned {plain(money(shop, own.profit))}** and beat {beaten} of the {len(RIVALS) - 1} policies."
    if best := done[-1].result:
        text += f" With perfect foresight: {plain(money(shop, best.run.profit))} ({MEANINGS[best.status]})."
    verdict.info(text)
    left, right = st.columns(2)
    with left:
        bars = [
            Estimate(
                f"{place}. {'You' if run is own else options.title(run.policy)}: {run.profit:,.0f}",
                run.profit,
                0,
                policy_colour(run.policy),
                run.profit,
            )
            for place, run in enumerate(runs, 1)
        ]
        display.draw(
            estimates(bars, f"Profit ({shop.costs.currency})", 420), "ranking", "You and the policies by profit"
        )
    with right:
        _costliest(game, seed)
        display.draw(
            machine_lanes([run for run in runs if run.policy in (PLAYER, "lookahead", "exact")]),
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
            f"“{better}” was worth about **{plain(money(shop, each.loss))}** more (± {each.margin:,.0f})."
        )
    found = f"{len(clear)} of your {count(len(choices), 'hourly choice')} clearly lost money."
    st.caption(f"{found} They are judged on sampled futures, by what you could know at the time, not by hindsight.")
