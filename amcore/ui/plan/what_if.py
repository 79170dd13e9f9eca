"""Pinning and holding back parts, and quoting a new order."""

from dataclasses import dataclass

import streamlit as st

from amcore.base.limits import InputError
from amcore.files.sheets.dates import NOW
from amcore.files.sheets.orders import read_table
from amcore.files.sheets.tables import Table
from amcore.planning.advice import Advice, advise
from amcore.planning.backlog import Backlog, Source, line_of
from amcore.planning.pins import check_pins
from amcore.planning.plan import Plan
from amcore.planning.quote import quote
from amcore.planning.solve import best_plan
from amcore.server.stages import needed_by
from amcore.ui.plan import source
from amcore.ui.shell import background, display
from amcore.ui.shell.display import plain
from amcore.ui.shell.visit import remembered

NEEDS = needed_by("exact")


@dataclass
class Pins:
    pinned: tuple[str, ...] = ()
    held: tuple[str, ...] = ()
    problem: str = ""
    new_order: tuple[object, ...] = ()  # as typed
    accepted: Plan | None = None  # of the latest quote that was accepted


def advice_for(backlog: Backlog) -> tuple[Plan, Advice]:
    """The plan without pins, and the advice with those that can be kept."""
    pins, names = remembered(Pins), set(map(line_of, backlog.parts))
    pins.pinned, pins.held = (tuple(name for name in some if name in names) for some in (pins.pinned, pins.held))
    quoted = pins.accepted if pins.accepted and pins.accepted.backlog == backlog else None
    if quoted and not (pins.pinned or pins.held):
        pins.problem = ""
        return quoted, Advice(quoted)
    plan = quoted or background.computed("Planning", best_plan, backlog, needs=NEEDS)
    try:
        check_pins(backlog, pins.pinned, pins.held)
        pins.problem = ""
    except InputError as error:
        pins.problem = f"{error}. The plan is shown without pins."
    needs = (
        (*NEEDS, *needed_by("lookahead")) if any(machine.shop.demand.rate for machine in backlog.machines) else NEEDS
    )
    return plan, background.computed("Planning", advise, plan, *_kept(pins), needs=needs)


def _kept(pins: Pins) -> tuple[tuple[str, ...], tuple[str, ...]]:
    return ((), ()) if pins.problem else (pins.pinned, pins.held)


def pins_panel(advice: Advice) -> None:
    pins, names = remembered(Pins), sorted(set(map(line_of, advice.backlog.parts)))
    display.heading("What if the next build were different?")
    if len(advice.backlog.machines) > 1:
        st.caption("Each machine has a next build. The plan picks the machine.")
    for field, label in (("pinned", "Pin to the next build"), ("held", "Hold back from it")):
        key = f"plan-{field}-{hash(tuple(names))}"

        def apply(field: str = field, key: str = key) -> None:
            setattr(pins, field, tuple(st.session_state[key]))

        st.multiselect(label, names, getattr(pins, field), key=key, on_change=apply)
    with st.container(key="pins-cost"):
        if pins.problem:
            st.warning(plain(pins.problem))
        elif advice.pins:
            st.info(plain(f"{advice.pins} The plan above follows your choice."))


def quote_panel(plan: Plan, advice: Advice) -> None:
    pins, backlog = remembered(Pins), advice.backlog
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
            pins.new_order = name, *sides, volume or "", float(copies), material or "", str(due or "")
    if not pins.new_order:
        return
    header = ["part", "length (mm)", "width (mm)", "height (mm)", "volume (cm3)", "quantity", "material", "due"]
    with st.container(key="quoted"):
        try:
            table, start = Table(header, [(1, list(pins.new_order))], "the form"), backlog.shop.rules.start
            orders = read_table(table, backlog.shop, {NOW: start})
            order = Source("", orders.parts, orders.start or start, orders.details)
            new = backlog.of_others(order)
            new.require_takers()
        except InputError as error:
            st.warning(plain(f"{str(error).removeprefix('row 1, ')}."))
            return
        base = advice.plan if advice.pins else plan
        offers = background.computed("Quoting", quote, base, new, *_kept(pins), needs=NEEDS)
        for kind, words in advice.offers(offers).items():
            offer = getattr(offers, kind)
            with st.container(border=True):
                st.markdown(plain(words))
                if offer.delays:
                    with st.expander("Which orders get later"):
                        display.text_table(advice.delays(offer))
                st.button("Accept", f"accept-{kind}", on_click=_accept, args=(order, offer.plan))


def _accept(order: Source, plan: Plan) -> None:
    """The quoted plan already keeps the pins."""
    pins = remembered(Pins)
    pins.accepted, pins.new_order, pins.pinned, pins.held = plan, (), (), ()
    source.accept(order)
