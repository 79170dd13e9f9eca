"""Build now or wait, for the orders that are here at hour 0."""

import streamlit as st

from amcore.base.words import count, money
from amcore.charts.base import batch_name, part_colours
from amcore.model.ledger import Ledger, plan_build
from amcore.model.scenario import Scenario
from amcore.policies.lookahead.review import advise
from amcore.server.stages import needed_by
from amcore.ui.shell import background, session
from amcore.ui.shell.display import plain
from amcore.ui.shell.parts import plate_panel, queue_table, schedule_downloads


def advice_panel(scenario: Scenario) -> None:
    shop, state = scenario.shop, Ledger(scenario).state
    if not state.has_choice:
        st.info("No order is here at hour 0. Leave an order's arrival empty to put it in today's queue.")
        return
    advice = background.computed("Thinking", advise, shop, state, session.get("seed"), needs=needed_by("lookahead"))
    batch = f"“{batch_name((spot.part for spot in advice.layout), 100)}”"
    gain = f"{money(abs(advice.gain), shop.currency)} (± {advice.margin:,.0f})"
    if not advice.layout:
        answer = "**Wait.** A build started now would block the last one before the horizon."
    else:
        winner, loser = (batch, "waiting") if advice.gain > 0 else ("Waiting", batch)
        close = " That is too close to matter." if abs(advice.gain) <= advice.margin else ""
        answer = f"**{'Build now' if advice.gain > 0 else 'Wait'}.** " + plain(
            f"{winner} is expected to earn {gain} more than {loser}.{close}"
        )
    with st.container(key="decision"):
        st.info(answer)
    left, right = st.columns([2, 3])
    with left:
        caption = "**Start now:**" if advice.gain > 0 else "**Not yet.** The best batch:"
        plate_panel(
            shop,
            advice.layout,
            part_colours(scenario),
            caption if advice.layout else "",
        )
    with right:
        queue_table(state.queue, 0)
        st.caption(
            f"The orders that are here at hour 0. Waiting means deciding again in {shop.slot:g} h. The interval is 95%."
        )
        if later := len(scenario.parts) - len(state.queue):
            st.caption(
                f"Left out, as arriving later: {count(later, 'order')}. Empty an arrival to count it as here now."
            )
        if advice.layout:
            schedule_downloads([plan_build(shop, state, advice.layout)])
