"""Play: can I do better?"""

import streamlit as st

from amcore.charts.base import part_colours
from amcore.charts.timeline import timeline
from amcore.policies.base import money
from amcore.ui import play
from amcore.ui.shell import background, display, page, session
from amcore.ui.shell import parts as panels

costs = "Each batch costs a set-up, and each late part is fined by the hour."
with page.layout("Play", f"**Can you do better?** Run the machine yourself, with the future hidden. {costs}"):
    with st.container():
        scenario = background.scenario()
    game, colours, shop = play.current_game(scenario), part_colours(scenario), session.shop()
    if game.run.finished:
        play.end_screen(game)
    else:
        play.turn(game, colours)
        display.draw(timeline(game.run, game.state.epoch, colours, height=280), "timeline", "Your orders and builds")
        facts = (
            f"A set-up costs {money(shop, shop.costs.operator)}, and the fine is {shop.costs.fine_per_hour:g} an hour."
        )
        st.caption(
            f"{panels.TIMELINE_KEY} {display.plain(facts)} About {24 * shop.demand.rate:.1f} orders arrive a day."
        )
