"""Play: can I do better?"""

import streamlit as st

import amcore  # noqa: F401  # first and whole, or visitors who arrive together may meet it half imported
from amcore.base.words import money
from amcore.charts.colours import part_colours
from amcore.charts.timeline import timeline
from amcore.ui.play.ending import end_screen
from amcore.ui.play.games import current_turn
from amcore.ui.play.turn import turn_screen
from amcore.ui.shell import background, display, page

costs = "Each batch costs a set-up, and each late part is fined by the hour."
with page.layout("Play", f"**Can you do better?** Run the machine yourself, with the future hidden. {costs}"):
    with display.meanwhile("loading"):
        scenario = background.scenario()
        turn = current_turn(scenario)
    game, colours, shop = turn.game, part_colours(scenario), scenario.shop
    if game.run.finished:
        end_screen(game)
    else:
        turn_screen(turn, colours)
        figure = timeline(game.run, game.state.epoch, colours, least_rows=6)
        display.draw(
            figure, "timeline", "Your orders and builds. Each order is a line from its arrival to its completion."
        )
        set_up, fine = money(shop.costs.operator, shop.currency), shop.costs.fine_per_hour
        facts = f"A set-up costs {set_up}, and the fine is {fine:g} an hour."
        st.caption(f"{display.plain(facts)} About {24 * shop.demand.rate:.1f} orders arrive a day.")
