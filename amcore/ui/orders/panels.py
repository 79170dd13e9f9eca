"""The Orders page's panels."""

from typing import Any

import streamlit as st

from amcore.base.limits import InputError
from amcore.base.words import count
from amcore.charts.week import week
from amcore.files.errors import Ambiguous
from amcore.files.horizon import covering_horizon, horizon_notes
from amcore.files.reader import Opened
from amcore.files.sheets.orders import Orders
from amcore.model.calendar import hour_of_week
from amcore.model.demand import PROFILES, USUAL_BURST, Demand
from amcore.model.part import Part
from amcore.model.rhythm import in_words
from amcore.model.scenario import Scenario
from amcore.model.shop import require_fit
from amcore.shopfile.store import ShopFile
from amcore.ui.orders import lines
from amcore.ui.orders.editor import editor
from amcore.ui.plan import desk, inputs
from amcore.ui.shell import controls, display, session
from amcore.ui.shell.display import plain
from amcore.ui.shell.sidebar import DEMAND
from amcore.ui.shell.visit import Own, visit
from amcore.ui.uploads import drop, upload
from amcore.ui.uploads.drop import Upload
from amcore.ui.uploads.table import parts_table


def orders_panel(scenario: Scenario) -> None:
    """Once the shop has orders, they come first. The lesson's pages have others only if they do not come from it."""
    own, upload_label = (
        session.own(),
        (
            "STL and 3MF meshes, or a zip of them; a sheet of orders (CSV, XLSX) with at least length, width and "
            "height, or a file column; the authors' text layout; or a saved scenario."
        ),
    )
    if ShopFile.served:
        inputs.uploader("Use these orders")
    else:
        upload.uploader("upload", upload_label, use_orders)
    records, is_shared = desk.desk().file.read(), own.parts is not None and own.in_shop and not ShopFile.served
    if waiting := lines.open_lines(records):
        display.heading(f"In use: {count(sum(line.unmade for line in waiting), 'part')} to build")
        st.caption(
            "Plan plans these. In mm and mm³, and in dates or hours. Edit a cell, or add rows at the end. "
            + ("The lesson's pages replay the whole file, finished rows included." if is_shared else "")
        )
        lines.editor(records)
    if problem := desk.desk().problem:
        st.error(plain(problem))
    if waiting and is_shared:
        remarks(scenario)
    else:
        with (
            st.expander("The orders of the lesson's pages", key="lesson-orders")
            if waiting or ShopFile.served
            else st.container()
        ):
            if ShopFile.served:
                upload.uploader("upload", upload_label, use_orders)
            _lesson_orders(scenario, "lesson-editor" if waiting else "editor")
    desk.desk().problem = ""  # it has been shown


def _lesson_orders(scenario: Scenario, key: str) -> None:
    display.heading(f"In use: {count(len(scenario.parts), 'order')}")
    start = f" from {scenario.shop.clock(0)}" if scenario.shop.rules.start else ""
    st.caption(
        f"In hours{start}, mm and mm³. Edit a cell, or add rows at the end, which count on from the last number. "
        "An empty cell is estimated; an empty arrival means “here now”."
    )
    with st.container(key=key):
        editor(scenario)
    remarks(scenario)


def use_orders(file: Upload, opened: Opened, orders: Orders) -> bool:
    """For the lesson's pages, and for Plan too, unless that serves a shop file and so has its own upload."""
    if opened.saved:
        demand = opened.saved.shop.demand
        unnamed = demand.history or demand.profile not in PROFILES.values() or demand.burst not in (1, USUAL_BURST)
        own, label = Own(opened.saved.parts, file.name, demand if unnamed else None), "Use this scenario"
        settings = opened.settings | {"seed": opened.seed}
    else:
        parts, label = _fitting(orders, "Use these orders")
        own = session.own()._replace(parts=parts, name=file.name, start=orders.start)
        hours, doubts = covering_horizon(parts, session.shop(own))
        settings = {"horizon": hours} | opened.settings
        for note in doubts if settings["horizon"] == hours else ():
            st.warning(note.text)
        st.caption(f"The horizon will be {settings['horizon']:g} h. You can change it in the sidebar.")

    if not ShopFile.served and opened.table:
        _for_plan(file)

    def click() -> None:
        if session.update(settings | {"sample": ""}, own._replace(in_shop=True)):
            drop.discard("upload")
            if not ShopFile.served:
                lines.take_in(file, orders)

    st.button(label, type="primary", disabled=not own.parts and not opened.saved, on_click=click)
    return False


def _for_plan(file: Upload) -> None:
    """Folded, unless Plan cannot read the sheet without an answer."""
    try:
        inputs.read_for_the_shop(file, *desk.read(for_upload=True))
    except Ambiguous as doubt:
        upload.ask(file, doubt)
    except InputError as error:
        st.caption(plain(f"Plan cannot take these orders: {error}."))
    else:
        with st.expander("What Plan would build", key="for-plan", on_change="rerun") as fold:
            if fold.open:
                inputs.preview(file)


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


def _take(settings: dict[str, Any], own: Own) -> bool:
    if not session.update(settings | {"sample": ""}, own):
        st.rerun()  # to show why not
    return True


def use_history(file: Upload, opened: Opened, orders: Orders) -> bool:
    parts, label = _fitting(orders, "Use this history")
    try:
        demand = Demand.from_history(parts, session.scenario().parts, hour_of_week(orders.start))
    except InputError as error:
        upload.complain(error)
        return False
    st.markdown(f"That is **{24 * demand.rate:.1f} orders a day**.")
    own = session.own()._replace(demand=demand, history_from=hour_of_week(orders.start))
    _fit("new-fit", demand, own.history_from)
    return st.button(label, type="primary") and _take({"rate-scale": 1.0, "profile": "steady"}, own)


def _fit(key: str, demand: Demand, history_from: float | None) -> None:
    times = [] if history_from is None else [part.arrival + history_from for part in demand.history]
    doubt = " A rhythm or bursts are taken only where chance would not explain them." if times else ""
    st.markdown(f"{in_words(demand.profile, demand.burst)}{doubt}")
    display.draw(week(demand, times), key, "Orders over the week. A line shows the model's rate at each hour.")


def remarks(scenario: Scenario) -> None:
    for note in horizon_notes(scenario):
        st.warning(plain(note.text))
    if any(part.estimated for part in scenario.parts):
        display.heading("As used, with the gaps filled")
        parts_table(scenario.parts)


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
        _fit("fit", session.shop().demand, own.history_from)
        st.button("Use a built-in pattern", on_click=session.on_click({}, own._replace(demand=None, history_from=None)))
    else:
        st.caption("Pick a pattern in the sidebar and adjust it here, or upload past orders below.")
    settings("demand", ("rate-scale", "profile", "looseness") if own.demand else DEMAND)
    upload.uploader("history", "A separate file of past orders, with arrival times", use_history)


def settings(key: str, names: tuple[str, ...]) -> None:
    specs = (controls.profile() if name == "profile" else controls.control(name, session.shown(name)) for name in names)
    controls.show(key, *(spec | {"width": "220px"} for spec in specs))


def bring_back() -> None:
    if (aside := visit().set_aside) and aside[1].parts and session.own().parts is None:
        label = f"Go back to my {count(len(aside[1].parts), 'order')}"
        st.button(label, on_click=session.on_click(*aside), icon=":material/undo:")
