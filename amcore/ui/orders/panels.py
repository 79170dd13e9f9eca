"""The Orders page's panels."""

from typing import Any

import pandas as pd
import streamlit as st

from amcore.base.limits import InputError
from amcore.charts.base import batch_name, part_colours
from amcore.files import export
from amcore.files.reader import Opened, covering_horizon, horizon_notes
from amcore.files.sheets.orders import Orders, read_table
from amcore.files.sheets.tables import Table
from amcore.model.demand import PROFILES, Demand
from amcore.model.ledger import Ledger, plan_build
from amcore.model.part import Part
from amcore.model.scenario import Scenario
from amcore.model.shop import require_fit
from amcore.policies.base import count, money
from amcore.policies.lookahead.review import advise
from amcore.ui.orders import upload
from amcore.ui.orders.upload import HEADINGS, Upload
from amcore.ui.shell import background, display, session
from amcore.ui.shell.display import plain
from amcore.ui.shell.parts import plate_panel, queue_table, schedule_downloads
from amcore.ui.shell.widgets import control, jump


def use_orders(file: Upload, opened: Opened, orders: Orders) -> bool:
    if opened.saved:
        demand = opened.saved.shop.demand
        unnamed = demand.history or demand.profile not in PROFILES.values()
        own = session.Own(opened.saved.parts, file.name, demand if unnamed else None)
        return st.button("Use this scenario", type="primary") and _take(opened.settings | {"seed": opened.seed}, own)
    parts, label = _fitting(orders, "Use these orders")
    settings = {"horizon": covering_horizon(parts)} | opened.settings
    st.caption(f"The horizon will be {settings['horizon']:g} h. You can change it in the sidebar.")
    own = session.own()._replace(parts=parts, name=file.name)
    return st.button(label, type="primary", disabled=not parts) and _take(settings, own)


def _fitting(orders: Orders, label: str) -> tuple[tuple[Part, ...], str]:
    """The parts that the machine holds, and the label of the button that takes them."""
    machine = session.shop().machine
    try:
        require_fit(machine, orders.parts)
    except InputError as error:
        st.error(plain(f"{error}. Enlarge the machine, or leave them out."))
        parts = tuple(filter(machine.holds, orders.parts))
        return parts, f"Use the other {count(len(parts), 'part')}"
    return orders.parts, label


def _take(settings: dict[str, Any], own: session.Own) -> bool:
    if not session.update(settings | {"sample": ""}, own):
        st.rerun()  # to show why not
    return True


def use_history(file: Upload, opened: Opened, orders: Orders) -> bool:
    parts, label = _fitting(orders, "Use this history")
    try:
        demand = Demand.from_history(parts, session.scenario().parts)
    except InputError as error:
        upload.complain(error)
        return False
    st.markdown(f"That is **{24 * demand.rate:.1f} orders a day**.")
    return st.button(label, type="primary") and _take({"rate-scale": 1.0}, session.own()._replace(demand=demand))


def editor(scenario: Scenario) -> None:
    """The editor's input stays fixed while it is edited: feeding its output back would lose edits."""
    state = st.session_state
    if state.get("edited-parts") != _identity(scenario.parts):
        state["draft"] = pd.DataFrame(map(export.order_row, scenario.parts), columns=list(HEADINGS.values()))
        state["draft"] = state["draft"].astype(dict.fromkeys(list(HEADINGS.values())[1:], float) | {"id": str})
        state["edited-parts"], state["editor-round"] = _identity(scenario.parts), state.get("editor-round", 0) + 1
    key = f"editor-{state['editor-round']}"
    if key not in state:  # new orders, or the visitor was on another page
        state["editor-input"] = state["draft"]
    config = {name: st.column_config.NumberColumn(format="localized") for name in list(HEADINGS.values())[1:]}
    with st.container(key="editor"):
        edited = st.data_editor(
            state["editor-input"], key=key, num_rows="dynamic", hide_index=True, column_config=config, placeholder=""
        )
    state["draft"] = edited.reset_index(drop=True)
    rows = [
        (i + 1, ["" if pd.isna(cell) else cell for cell in row]) for i, row in enumerate(edited.to_numpy().tolist())
    ]
    table = Table(list(edited.columns), [row for row in rows if any(cell != "" for cell in row[1])], "the table")
    try:
        parts = Scenario(scenario.shop, read_table(table, scenario.shop, {}).parts).parts
    except InputError as error:
        upload.complain(error)
        return
    if _identity(parts) != state["edited-parts"]:
        own = session.own()
        shop_shown = {"horizon": scenario.shop.horizon, "sample": "", "pattern": session.shown("pattern")}
        if session.update(shop_shown, own._replace(parts=parts, name=own.name or "the table")):
            state["edited-parts"] = _identity(parts)
            st.rerun()


def _identity(parts: tuple[Part, ...]) -> list[list[Any]]:
    """Without the estimates, which change with the machine and costs."""
    return list(map(export.order_row, parts))


def remarks(scenario: Scenario) -> None:
    for note in horizon_notes(scenario):
        st.warning(plain(note))
    if any(part.estimated for part in scenario.parts):
        display.heading("As used, with the gaps filled")
        upload.parts_table(scenario.parts)


def demand_panel() -> None:
    st.markdown(
        "The tree search and lookahead imagine future orders. They draw them from this model, never from your orders."
    )
    own = session.own()
    if own.demand:
        source = (
            f"your history of {count(len(own.demand.history), 'order')}"
            if own.demand.history
            else "your saved scenario"
        )
        st.info(f"Demand comes from {source}: {24 * session.shop().demand.rate:.1f} orders a day.")
        jump("Use the paper's patterns", {}, own._replace(demand=None))
    else:
        st.caption("Pick one of the paper's patterns in the sidebar and adjust it here, or upload past orders below.")
    controls(("rate-scale", "profile", "looseness") + ("rates",) * (not own.demand))
    upload.uploader("history", "A separate file of past orders, with arrival times", use_history)


def controls(names: tuple[str, ...]) -> None:
    with st.container(horizontal=True):
        for name in names:
            control(name, width=220)


def advice_panel(scenario: Scenario) -> None:
    shop, state = scenario.shop, Ledger(scenario).state
    if not state.has_choice:
        st.info("No order is here at hour 0. Leave an order's arrival empty to put it in today's queue.")
        return
    advice = background.computed("Thinking", advise, shop, state, session.get("seed"))
    batch = f"“{batch_name((spot.part for spot in advice.layout), 100)}”"
    gain = f"{money(shop, abs(advice.gain))} (± {advice.margin:,.0f})"
    if not advice.layout:
        answer = "**Wait.** A build started now would block the last one before the horizon."
    else:
        winner, loser = (batch, "waiting") if advice.gain > 0 else ("Waiting", batch)
        close = " That is too close to matter." * (abs(advice.gain) <= advice.margin)
        answer = f"**{'Build now' if advice.gain > 0 else 'Wait'}.** " + plain(
            f"{winner} is expected to earn {gain} more than {loser}.{close}"
        )
    with st.container(key="decision"):
        st.info(answer)
    left, right = st.columns([2, 3])
    with left:
        plate_panel(
            shop,
            advice.layout,
            part_colours(scenario),
            "**Start now:**" if advice.gain > 0 else "**Not yet.** The best batch:" * bool(advice.layout),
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


def bring_back() -> None:
    if (aside := st.session_state.get("set-aside")) and session.own().parts is None:
        settings, own = aside
        label = f"Go back to my {count(len(own.parts), 'order')}"
        jump(label, settings, own, icon=":material/undo:")
