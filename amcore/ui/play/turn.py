"""One turn of the game: the queue to pick from, the batch's plate and profit, and the buttons."""

from functools import partial

import streamlit as st

from amcore.base.words import count, money
from amcore.charts.base import Colours
from amcore.model.ledger import build_fines, plan_build
from amcore.model.part import Part, by_material
from amcore.model.shop import Shop
from amcore.model.state import Layout, State
from amcore.nesting.batches import Menu
from amcore.server.stages import needed_by
from amcore.teaching import hints
from amcore.teaching.game import Game, try_batch
from amcore.ui.play.games import Games, move_button, restart_buttons
from amcore.ui.shell import background, display, session
from amcore.ui.shell.display import plain
from amcore.ui.shell.parts import plate_panel
from amcore.ui.shell.visit import remembered

FEW = 10  # parts
NOTHING_TICKED = "Tick at least one part, or wait."


def ticked(shop: Shop, state: State) -> list[Part]:
    """A queue that would take long to untick opens on its most profitable batch."""
    games = remembered(Games)
    if games.ticked_for != state.queue and (len(state.queue) > FEW or len(by_material(state.queue)) > 1):
        menu = Menu(shop, state.queue)
        best = menu.members(menu.most_profitable())
        games.unticked = {part.id for at, part in enumerate(state.queue) if at not in best}
        games.preset = True
    elif games.ticked_for != state.queue and games.preset:
        games.unticked, games.preset = set(), False
    games.ticked_for = state.queue
    return [part for part in state.queue if part.id not in games.unticked]


def status(game: Game) -> str:
    shop, state = game.scenario.shop, game.state
    profit = plain(money(game.run.profit, shop.currency))
    clock = f"{shop.clock(state.time)}, hour" if shop.clock(state.time) else "Hour"
    text = f"**{clock} {state.time:g} of {shop.horizon:g}.** Profit so far: **{profit}**. The machine is free"
    text += f" from {shop.when(state.free_at)}." if state.free_at > state.time else "."
    if state.loaded and shop.rules.changeover:
        text += f" It holds {plain(state.loaded)}."
    if state.must_build:
        text += " **No more orders can come,** so build until every part is done."
    if state.epoch == shop.final_epoch:
        text += " **This is your last chance to build.** A batch started now earns in full."
    return text


def buttons(game: Game, layout: Layout) -> bool:
    """Whether a hint was asked for."""
    forced = game.state.must_build
    with st.container(horizontal=True, gap="xsmall"):
        move_button("Build", game, lambda g: g.play(layout), type="primary", disabled=not layout, key="build")
        move_button(f"Wait {game.scenario.shop.slot:g} h", game, lambda g: g.play(()), key="wait", disabled=forced)
        move_button("Skip to next arrival", game, Game.skip, key="skip", disabled=forced)
        hint = st.button("Hint", icon=":material/lightbulb:", key="hint")
        restart_buttons(game)
    return hint


def hint(game: Game) -> None:
    advice = background.computed(
        "Thinking", hints.hint, game.scenario.shop, game.state, session.get("seed"), needs=needed_by("lookahead")
    )
    st.success(plain(advice), icon=":material/lightbulb:")


def queue_panel(game: Game) -> None:
    display.heading("Tick the parts to build")
    unticked, turn_id = remembered(Games).unticked, hash(game)
    with st.container(height=330 if len(game.state.queue) > 7 else "content", border=False, key="parts"):
        for part in game.state.queue:
            size = f"{part.length:.0f} × {part.width:.0f} × {part.height:.0f} mm"
            size += f", {plain(part.material)}" if part.material else ""
            label = f"**{plain(part.id)}** {size}, due {game.scenario.shop.at(part.due)}, pays {part.price:,.0f}"
            flip = partial(unticked.symmetric_difference_update, {part.id})
            st.checkbox(label, part.id not in unticked, f"tick-{turn_id}-{hash(part)}", on_change=flip)


def _profit_and_lateness(game: Game, layout: Layout) -> tuple[str, str]:
    """Both as Markdown."""
    shop = game.scenario.shop
    build = plan_build(shop, game.state, layout)
    profit = plain(money(build.revenue - build.cost - build_fines(shop, build), shop.currency))
    if late := [f"{part.id} by {build.done - part.due:.1f} h" for part in build.parts if part.due < build.done]:
        return profit, f":red[Late:] {plain(', '.join(late))}."
    return profit, f"All on time, with {min(part.due for part in build.parts) - build.done:.1f} h to spare."


def batch_line(game: Game, layout: Layout, problem: str) -> str:
    """For a phone, where the batch's panel is a screen away from the buttons."""
    if not layout:
        return problem or NOTHING_TICKED
    profit, lateness = _profit_and_lateness(game, layout)
    return f"Building {count(len(layout), 'part')} now earns **{profit}**. {lateness}"


def batch_panel(game: Game, layout: Layout, problem: str) -> None:
    display.heading("If you build now")
    if not layout:
        st.warning(problem or NOTHING_TICKED)
        return
    shop = game.scenario.shop
    build = plan_build(shop, game.state, layout)
    fines = build_fines(shop, build)
    profit, lateness = _profit_and_lateness(game, layout)
    st.metric("The batch's profit", profit)
    st.markdown(f"Revenue {build.revenue:,.0f} − production {build.cost:,.0f} − fines {fines:,.0f}")
    st.markdown(f"Done at {shop.when(build.done)}. {lateness}")
    if build.done > build.end:
        st.caption(f"It ends on {shop.clock(build.end)}, and then waits for someone to unload it.")
    if build.done > shop.horizon and not shop.rules.finishes:
        st.caption("It ends after the horizon, where fines stop. There will be no later batch.")


def turn(game: Game, colours: Colours) -> None:
    layout, problem = try_batch(game.scenario.shop, ticked(game.scenario.shop, game.state))
    with st.container(key="decision"):
        st.info(status(game))
    with st.container(key="by-buttons"):
        st.markdown(batch_line(game, layout, problem))
    wants_hint = buttons(game, layout)
    with st.container():
        if wants_hint:
            hint(game)
    queue, plate, batch = st.columns([1.3, 1.05, 0.9])
    with queue:
        queue_panel(game)
    with plate:
        plate_panel(game.scenario.shop, layout, colours, now=game.state.time)
    with batch:
        batch_panel(game, layout, problem)
