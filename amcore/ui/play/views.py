"""One turn of the game as a frame: the buttons, the queue to pick from, and the batch's plate and profit."""

from collections.abc import Collection

from amcore.base.words import amount, count, money
from amcore.charts.colours import part_colours
from amcore.charts.plate import plate, plate_facts
from amcore.charts.timeline import timeline
from amcore.model.ledger import build_fines, plan_build
from amcore.server.stages import needed_by
from amcore.teaching import hints
from amcore.teaching.game import Game
from amcore.teaching.turns import Turn
from amcore.ui.play import lateness
from amcore.ui.player.reel import Views
from amcore.ui.player.text import Text, bold, caption, line, sentence, tag
from amcore.ui.shell import background, controls

NOTHING_TICKED = "Tick at least one part, or wait."
HINT_PATIENCE = 0.2  # seconds that a reply waits for its hint; the browser asks again if it has none


def of_turn(turn: Turn, seed: int, problem: str = "", barred: Collection[str] = ()) -> tuple[Views, bool]:
    """The views, and whether a hint is still being worked out. The clicks that are `barred` get no button."""
    game, shop = turn.game, turn.game.scenario.shop
    if game.run.finished:
        return {"moves": buttons(turn, barred)}, False
    hint, thinking = _hint(game, seed) if "hint" in turn.clicks else ("", False)
    brief, panel = _batch(turn)
    set_up = f"A set-up costs {money(shop.costs.operator, shop.currency)}"
    views: Views = {
        "moves": buttons(turn, barred),
        "decision": line(
            sentence(problem, style="waits") if problem else "",
            sentence(*_status(game)),
            sentence(hint, style="hint") if hint else "",
            line(*brief, style="by-buttons"),
        ),
        "parts": _queue(turn),
        "batch": line(bold("If you build now"), *panel, style="spaced"),
        "facts": caption(
            f"{set_up}, and the fine is {shop.costs.fine_per_hour:g} an hour. "
            f"About {24 * shop.demand.rate:.1f} orders arrive a day."
        ),
    }
    return views | charts(turn), thinking


def charts(turn: Turn) -> Views:
    game, colours = turn.game, part_colours(turn.game.scenario)
    return {
        "plate": plate(game.scenario.shop, () if game.run.finished else turn.batch[0], colours, game.state.time),
        "timeline": timeline(game.run, game.state.epoch, colours, least_rows=6),
    }


def buttons(turn: Turn, barred: Collection[str] = (), playing: bool = True) -> list[controls.Spec]:
    """The same ones in the same places from the first hour to the end screen."""
    game = turn.game
    goes_on = not game.run.finished
    may_wait = goes_on and not game.state.must_build
    every = (
        ("Build", "build", goes_on and bool(turn.batch[0])),
        (f"Wait {game.scenario.shop.slot:g} h", "wait", may_wait),
        ("Skip to next arrival", "skip", may_wait),
        ("Hint", "hint", goes_on),
        ("Undo", "undo", bool(game.moves or turn.discarded)),
        ("Start again", "again", bool(game.moves)),
    )
    return [
        {"kind": "move", "label": label, "word": word, "disabled": not (playing and possible)}
        for label, word, possible in every
        if word not in barred
    ]


def _status(game: Game) -> list[Text]:
    shop, state = game.scenario.shop, game.state
    clock = f"{shop.clock(state.time)}, hour" if shop.clock(state.time) else "Hour"
    free = f" from {shop.when(state.free_at)}" if state.free_at > state.time else ""
    text = [bold(f"{clock} {state.time:g} of {shop.horizon:g}."), " Profit so far: "]
    text += [bold(money(game.run.profit, shop.currency)), f". The machine is free{free}. "]
    if state.loaded and shop.rules.changeover:
        text += [f"It holds {state.loaded}. "]
    if state.must_build:
        text += [bold("No more orders can come,"), " so build until every part is done. "]
    if state.epoch == shop.final_epoch:
        text += [bold("This is your last chance to build."), " A batch started now earns in full. "]
    return text + lateness.in_the_queue(shop, state)


def _hint(game: Game, seed: int) -> tuple[str, bool]:
    job = background.each_job(hints.hint, [(game.scenario.shop, game.state, seed)], needed_by("lookahead"))
    if not background.done_within(job, HINT_PATIENCE):
        return background.waiting_text("Thinking", [job]), True
    if job.error:
        background.forget(job)
    return f"{job.error}." if job.error else job.result[0], False


def _queue(turn: Turn) -> list[controls.Spec]:
    shop, state, numbers = turn.game.scenario.shop, turn.game.state, turn.numbers
    boxes, ticked = [controls.note("heading", "Tick the parts to build", bold=True)], set(turn.ticked)
    for part in state.queue:
        size = f"{part.length:.0f} × {part.width:.0f} × {part.height:.0f} mm"
        size += f", {part.material}" if part.material else ""
        box = {"kind": "tick", "label": part.id, "on": f"in{numbers[part.id]}", "off": f"out{numbers[part.id]}"}
        late = f"{state.time - part.due:.1f} h late" if part.due < state.time else ""
        note = f"{size}, due {shop.at(part.due)}, pays {part.price:,.0f}"
        boxes.append(box | {"note": note, "warning": late, "checked": part in ticked})
    return boxes


def _batch(turn: Turn) -> tuple[list[Text], list[Text]]:
    """The batch in a line, for a phone, where its panel is a screen away from the buttons; and that panel."""
    shop, state, (layout, problem) = turn.game.scenario.shop, turn.game.state, turn.batch
    if not layout:
        return [problem or NOTHING_TICKED], [sentence(problem or NOTHING_TICKED, style="waits")]
    build = plan_build(shop, state, layout)
    fines = build_fines(shop, build)
    profit = money(build.revenue - build.cost - fines, shop.currency)
    late = [*lateness.in_the_batch(build), " ", *lateness.left_behind(shop, state, build)]
    panel = [
        line(tag("span", profit, style="huge"), " profit"),
        line(f"Revenue {amount(build.revenue)} − production {amount(build.cost)} − fines {amount(fines)}"),
        line(f"Done at {shop.when(build.done)}. ", *late),
        caption(plate_facts(shop.machine, layout)),
    ]
    if build.done > build.end:
        panel.append(caption(f"It ends on {shop.clock(build.end)}, and then waits for someone to unload it."))
    if build.done > shop.horizon and not shop.rules.finishes:
        panel.append(caption("It ends after the horizon, where fines stop. There will be no later batch."))
    return [f"Building {count(len(layout), 'part')} now earns ", bold(profit), ". ", *late], panel
