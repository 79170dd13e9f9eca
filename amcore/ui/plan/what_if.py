"""What if: pinning and holding back parts, quoting a new order, starting over, and expecting more orders."""

from functools import partial

import streamlit as st

from amcore.base.limits import InputError
from amcore.files.errors import NOW
from amcore.files.sheets.orders import read_table
from amcore.files.sheets.tables import Table
from amcore.planning.backlog import Task, line_of
from amcore.planning.quote import Offer, quote
from amcore.planning.steady import next_plan
from amcore.shopfile import planning
from amcore.shopfile.records import Records
from amcore.shopfile.settings import OWN_HISTORY, change_settings
from amcore.shopfile.sources import source_of
from amcore.shopfile.store import Outdated
from amcore.ui.plan import desk
from amcore.ui.plan.desk import View
from amcore.ui.shell import display
from amcore.ui.shell.display import plain

_QUOTED = ["part", "length (mm)", "width (mm)", "height (mm)", "volume (cm3)", "quantity", "material", "due"]


def pins_panel(shown: View) -> None:
    task, kept = shown.advice.plan.task, shown.records.facts.pins
    names = sorted({*map(line_of, task.backlog.parts), *kept[0], *kept[1]})
    keys = [f"plan-{field}-{hash((*names, str(kept), desk.desk().problem))}" for field in ("pinned", "held")]

    def change(records: Records, _now: str) -> str:
        if records.facts.pins != kept:
            raise Outdated
        pinned, held = (tuple(st.session_state[key]) for key in keys)
        return planning.change_pins(records, Task(task.backlog, pinned, held))

    with st.expander("Pin parts to the next build, or hold them back", key="pins"):
        for label, key, chosen in zip(("Pin to the next build", "Hold back from it"), keys, kept):
            st.multiselect(label, names, chosen, key=key, on_change=desk.step, args=(change,))
        several = "Each machine has a next build, and the plan picks the machine." if task.backlog.machines[1:] else ""
        st.caption(plain(desk.desk().problem or shown.advice.pins or several))


def quote_panel(shown: View) -> None:
    own, backlog = desk.desk(), shown.advice.backlog
    with st.expander("Quote a new order: when is it ready, and at what cost?", key="quoting"):
        with st.form("quote", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
            name = st.text_input("Part", "New order", max_chars=80, width=150)
            sides = [
                st.number_input(f"{side} (mm)", 0.1, value=50.0, format="%g", width=100)
                for side in ("Length", "Width", "Height")
            ]
            volume = st.number_input("Volume (cm³)", 0.0, value=None, format="%g", placeholder="estimate", width=100)
            copies = st.number_input("Copies", 1, 500, width=80)
            materials = list(dict.fromkeys(part.material for part in backlog.parts if part.material))
            material = st.selectbox("Material", materials, accept_new_options=True, width=150) if materials else ""
            due = st.date_input("Due", None, "1900-01-01", "2999-12-31", format="YYYY-MM-DD", width=130)
            if st.form_submit_button("Quote"):
                own.new_order = name, *sides, volume or "", float(copies), material or "", str(due or "")
        with st.container(key="quoted"):
            if own.new_order:
                _offers(shown, Table(_QUOTED, [(1, list(own.new_order))], "the form"))


def _offers(shown: View, typed: Table) -> None:
    advice = shown.advice
    try:
        order = source_of("", read_table(typed, advice.backlog.shop, {NOW: shown.now}), advice.backlog.calendar)
        task = planning.quoted_task(shown.records, advice.plan.task, order, desk.history())
    except InputError as error:
        st.warning(plain(f"{str(error).removeprefix('row 1, ')}."))
        return

    def accept(offer: Offer) -> None:
        desk.step(lambda records, _: planning.accept(records, order, offer)[1], shown)
        if not desk.desk().problem:
            desk.desk().new_order = ()

    for name, offer in advice.offers(desk.searched("Quoting", quote, task, advice.plan)).items():
        with st.container(border=True):
            st.markdown(plain(advice.offer_words(name, offer)))
            if offer.delays:
                with st.expander("Which orders get later"):
                    display.text_table(advice.delays(offer))
            st.button("Accept", f"accept-{name}", on_click=partial(accept, offer))


def starting_over(shown: View) -> None:
    own, is_on = desk.desk(), shown.records.facts.settings.get(OWN_HISTORY) == "yes"

    def switch(records: Records, now: str) -> str:
        return change_settings(records, {OWN_HISTORY: "" if is_on else "yes"}, now)

    def take(records: Records, _now: str) -> str:
        planning.record(records, fresh)
        return "Planned afresh."

    with st.expander("Plan afresh, or wait for more orders", key="afresh"):
        with display.row("afresh-row"):
            if st.button("Plan afresh"):
                own.afresh = shown.records.revision
            if own.afresh == shown.records.revision:
                fresh = desk.searched("Planning", next_plan, shown.advice.plan.task, None)
                saving, words = planning.afresh_saving(shown.advice, fresh)
                st.markdown(plain(words), width="content")
                if saving >= planning.WORTH_STARTING_OVER:
                    st.button("Take the fresh plan", on_click=desk.step, args=(take, shown))
            else:
                st.caption(plain(f"{shown.advice.steadiness}. What would starting over save?"), width="content")
        label = "Expect orders like those that were made"
        st.toggle(label, is_on, key=f"own-history-{is_on}", on_change=desk.step, args=(switch,))
        st.caption(plain(shown.advice.remarks[-1]))
