"""Pinning and holding back parts, and quoting a new order."""

from dataclasses import dataclass
from functools import partial

import streamlit as st

from amcore.base.limits import InputError
from amcore.files.sheets.dates import NOW
from amcore.files.sheets.orders import read_table
from amcore.files.sheets.tables import Table
from amcore.planning.backlog import Source, line_of
from amcore.planning.quote import Offer, quote
from amcore.shopfile import planning
from amcore.shopfile.backlog import backlog_at
from amcore.shopfile.records import Records
from amcore.ui.plan import current
from amcore.ui.plan.current import Shown
from amcore.ui.shell import background, display
from amcore.ui.shell.display import plain
from amcore.ui.shell.visit import remembered


@dataclass
class _Typed:
    new_order: tuple[object, ...] = ()


def pins_panel(shown: Shown) -> None:
    own, advice = current.state(), shown.advice
    pins = shown.pins if shown.records else own.pins
    names = sorted({*map(line_of, advice.backlog.parts), *pins[0], *pins[1]})
    display.heading("What if the next build were different?")
    if len(advice.backlog.machines) > 1:
        st.caption("Each machine has a next build. The plan picks the machine.")
    version = hash((*names, shown.records and (shown.records.revision, own.pin_problem)))
    keys = [f"plan-{field}-{version}" for field in ("pinned", "held")]

    def apply() -> None:
        pinned, held = (list(st.session_state[key]) for key in keys)
        own.pins, own.pin_problem = (tuple(pinned), tuple(held)), ""
        try:
            if shown.records:
                current.change(partial(_pin, pinned, held))
        except InputError as error:
            own.pin_problem = f"{error}. The pins have not changed."

    for label, key, chosen in zip(("Pin to the next build", "Hold back from it"), keys, pins):
        st.multiselect(label, names, chosen, key=key, on_change=apply)
    with st.container(key="pins-cost"):
        if own.pin_problem:
            st.warning(plain(own.pin_problem))
        elif advice.pins:
            st.info(plain(f"{advice.pins} The plan above follows your choice."))


def _pin(pinned: list[str], held: list[str], records: Records, now: str) -> str:
    return "The pins changed." * planning.change_pins(records, backlog_at(records, now), pinned, held)


def quote_panel(shown: Shown) -> None:
    typed, advice, backlog = remembered(_Typed), shown.advice, shown.advice.backlog
    display.heading("When could a new order be ready, and what does it add in cost?")
    with st.form("quote", border=False):
        with st.container(horizontal=True):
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
            typed.new_order = name, *sides, volume or "", float(copies), material or "", str(due or "")
    if not typed.new_order:
        return
    header = ["part", "length (mm)", "width (mm)", "height (mm)", "volume (cm3)", "quantity", "material", "due"]
    with st.container(key="quoted"):
        try:
            table, start = Table(header, [(1, list(typed.new_order))], "the form"), backlog.shop.rules.start
            orders = read_table(table, backlog.shop, {NOW: start})
            order = Source("", orders.parts, orders.start or start, orders.details)
            new = backlog.of_others(order)
            new.require_takers()
        except InputError as error:
            st.warning(plain(f"{str(error).removeprefix('row 1, ')}."))
            return
        offers = background.computed("Quoting", quote, shown.planned.plan, new, *shown.pins, needs=current.NEEDS)
        for kind, words in advice.offers(offers).items():
            offer = getattr(offers, kind)
            with st.container(border=True):
                st.markdown(plain(words))
                if offer.delays:
                    with st.expander("Which orders get later"):
                        display.text_table(advice.delays(offer))
                st.button("Accept", f"accept-{kind}", on_click=current.on_click, args=(partial(_accept, offer),))


def _accept(offer: Offer, records: Records, _now: str) -> str:
    """As of the moment that the quote was made for."""
    _, words = planning.accept(records, offer, current.unchanged(records).now)
    remembered(_Typed).new_order = ()
    return words
