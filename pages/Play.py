"""Play: can I do better?"""

import streamlit as st

from amcore.charts.base import part_colours
from amcore.charts.timeline import timeline
from amcore.policies.base import money
from amcore.ui import frame, panels, play, session, show, work

costs = "Each batch costs a set-up, and each late part is fined by the hour."
with frame.page("Play", f"**Can you do better?** Run the machine yourself, with the future hidden. {costs}"):
    with st.container():
        scenario = work.scenario()
    game, colours, shop = play.current_game(scenario), part_colours(scenario), session.shop()
    if game.run.finished:
        play.end_screen(game)
    else:
        play.turn(game, colours)
        show.draw(timeline(game.run, game.state.epoch, colours, height=280), "timeline", "Your orders and builds")
        facts = (
            f"A set-up costs {money(shop, shop.costs.operator)}, and the fine is {shop.costs.fine_per_hour:g} an hour."
        )
        st.caption(f"{panels.TIMELINE_KEY} {show.plain(facts)} About {24 * shop.demand.rate:.1f} orders arrive a day.")
