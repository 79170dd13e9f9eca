"""One turn of the game: the queue to pick from, the batch's plate and profit, and the buttons."""

from collections.abc import Sequence

import streamlit as st

from amcore.base.words import count, money
from amcore.charts.colours import Colours
from amcore.model.ledger import build_fines, plan_build
from amcore.model.part import Part
from amcore.model.state import Layout
from amcore.server.stages import needed_by
from amcore.teaching import hints
from amcore.teaching.game import Game, try_batch
from amcore.ui.play import lateness
from amcore.ui.play.buttons import click, move, restarts
from amcore.ui.play.games import Turn
from amcore.ui.shell import background, controls, display, session
from amcore.ui.shell.display import plain
from amcore.ui.shell.parts import plate_panel

NOTHING_TICKED = "Tick at least one part, or wait."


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
    return f"{text} {lateness.in_the_queue(shop, state)}"


def buttons(game: Game, layout: Layout) -> None:
    may_wait = not game.state.must_build
    controls.show(
        "moves",
        move("Build", "build", bool(layout), primary=True),
        move(f"Wait {game.scenario.shop.slot:g} h", "wait", may_wait),
        move("Skip to next arrival", "skip", may_wait),
        move("Hint", "hint"),
        *restarts(game),
    )


def hint(game: Game) -> None:
    advice = background.computed(
        "Thinking", hints.hint, game.scenario.shop, game.state, session.get("seed"), needs=needed_by("lookahead")
    )
    st.success(plain(advice), icon=":material/lightbulb:")


def queue_panel(turn: Turn, ticked: Sequence[Part]) -> None:
    display.heading("Tick the parts to build")
    shop, state, numbers, boxes = turn.game.scenario.shop, turn.game.state, turn.numbers, []
    for part in state.queue:
        size = f"{part.length:.0f} × {part.width:.0f} × {part.height:.0f} mm"
        size += f", {part.material}" if part.material else ""
        words = {"on": f"in{numbers[part.id]}", "off": f"out{numbers[part.id]}"}
        note = f"{size}, due {shop.at(part.due)}, pays {part.price:,.0f}"
        late = f"{state.time - part.due:.1f} h late" if part.due < state.time else ""
        boxes.append(click("tick", part.id, note=note, warning=late, checked=part in ticked, **words))
    with st.container(height=330 if len(boxes) > 7 else "content", border=False):
        controls.show("parts", *boxes)


def _profit_and_lateness(game: Game, layout: Layout) -> tuple[str, str]:
    """Both as Markdown."""
    shop = game.scenario.shop
    build = plan_build(shop, game.state, layout)
    profit = plain(money(build.revenue - build.cost - build_fines(shop, build), shop.currency))
    return profit, f"{lateness.in_the_batch(build)} {lateness.left_behind(shop, game.state, build)}"


def batch_line(game: Game, layout: Layout, problem: str) -> str:
    """For a phone, where the batch's panel is a screen away from the buttons."""
    if not layout:
        return problem or NOTHING_TICKED
    profit, late = _profit_and_lateness(game, layout)
    return f"Building {count(len(layout), 'part')} now earns **{profit}**. {late}"


def batch_panel(game: Game, layout: Layout, problem: str) -> None:
    display.heading("If you build now")
    if not layout:
        st.warning(problem or NOTHING_TICKED)
        return
    shop = game.scenario.shop
    build = plan_build(shop, game.state, layout)
    fines = build_fines(shop, build)
    profit, late = _profit_and_lateness(game, layout)
    st.metric("The batch's profit", profit)
    st.markdown(f"Revenue {build.revenue:,.0f} − production {build.cost:,.0f} − fines {fines:,.0f}")
    st.markdown(f"Done at {shop.when(build.done)}. {late}")
    if build.done > build.end:
        st.caption(f"It ends on {shop.clock(build.end)}, and then waits for someone to unload it.")
    if build.done > shop.horizon and not shop.rules.finishes:
        st.caption("It ends after the horizon, where fines stop. There will be no later batch.")


def turn_screen(turn: Turn, colours: Colours) -> None:
    game, ticked = turn.game, turn.ticked
    layout, problem = try_batch(game.scenario.shop, ticked)
    with st.container(key="decision"):
        st.info(status(game))
    with st.container(key="by-buttons"):
        st.markdown(batch_line(game, layout, problem))
    buttons(game, layout)
    with display.meanwhile("hint"):
        if "hint" in turn.clicks:
            hint(game)
    queue, plate, batch = st.columns([1.3, 1.05, 0.9])
    with queue:
        queue_panel(turn, ticked)
    with plate:
        plate_panel(game.scenario.shop, layout, colours, now=game.state.time)
    with batch:
        batch_panel(game, layout, problem)
