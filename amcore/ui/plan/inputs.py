"""What the plan is made from: the time, the upload, and what was understood of both."""

import streamlit as st

from amcore.base.limits import InputError
from amcore.base.words import duration
from amcore.files.notes import DOUBT
from amcore.files.reader import Opened, read_orders
from amcore.files.sheets.dates import NOW
from amcore.files.sheets.orders import Orders
from amcore.model.calendar import moment_text
from amcore.planning.backlog import Source
from amcore.shopfile import importing, served
from amcore.shopfile.backlog import backlog_at
from amcore.shopfile.records import Records
from amcore.shopfile.settings import fleet_at
from amcore.ui.plan import current, source
from amcore.ui.shell import controls, display, fragments, session
from amcore.ui.shell.display import plain
from amcore.ui.uploads import upload
from amcore.ui.uploads.drop import Upload

WATCH = 60  # seconds between two looks at the clock


def _use(file: Upload, opened: Opened, orders: Orders) -> bool:
    if not st.button("Plan these orders", type="primary"):
        return False
    if not session.update(opened.settings if opened.saved else {}):
        st.rerun()  # to show why not
    source.plan_from(file)
    return True


def _read_for_the_shop(file: Upload) -> Orders:
    """With what the planner has settled about such sheets before."""
    shop_file, now = source.shop_file(), source.now()
    assert shop_file
    records = shop_file.read()
    answers = importing.recalled(records, file.opened()) | file.answers | {NOW: now}
    return read_orders(file.opened(), fleet_at(records, now)[0][0].shop, answers, file.typed)


def _import(file: Upload, opened: Opened, orders: Orders) -> bool:
    def change(records: Records, now: str) -> str:
        importing.remember(records, opened, importing.recalled(records, opened) | file.answers)
        imported = importing.import_orders(records, [Source.of(file.name, orders)], now)
        backlog_at(records, now)  # which refuses too many parts
        current.state().imported = imported.sentences
        return f"Imported {file.name}." * imported.is_change

    if not st.button("Plan these orders", type="primary", help="Lines that the shop knows are matched, not doubled."):
        return False
    try:
        current.change(change)
    except InputError as error:
        upload.complain(error)
        return False
    return True


def orders_panel() -> bool:
    """Returns whether files wait to be planned."""
    left, right = st.columns([1, 3.2])
    with left:
        untyped = "The example's own" if source.is_example() else f"The clock: {source.present():%a %H:%M}"
        controls.show("now", controls.control("now", placeholder=untyped))
    with right:
        label = "Your backlog: a sheet (CSV, XLSX) with length, width and height, or STL and 3MF meshes"
        if source.shop_file() and not source.is_example():
            return upload.uploader("backlog", label, _import, source.now(), _read_for_the_shop)
        return upload.uploader("backlog", label, _use, session.get("now") or moment_text(source.present()))


def follow_the_clock() -> None:
    """And what others do to a served shop file."""
    step = served.FILE and served.FILE.last_step()

    def watch() -> None:
        if source.clock_has_moved() or (served.FILE and served.FILE.last_step() != step):
            st.rerun()

    if not source.is_example():
        fragments.repeat("clock", WATCH, watch)


def about(shown: current.Shown) -> None:
    backlog = shown.advice.backlog
    rules, settings = backlog.shop.rules, backlog.settings
    facts = [f"shifts {rules.shifts}" if rules.shifts else "someone is there at all hours"]
    facts += [f"closed {rules.closed}"] if rules.closed else []
    facts += ["manual work goes on unattended"] if rules.spans and not rules.work_pauses else []
    if len(backlog.machines) == 1:
        facts += [f"busy until {rules.calendar.words(rules.busy_hours)}"] if rules.busy_hours else []
        facts += [f"a changeover takes {duration(rules.changeover)}"] if rules.changeover else []
        facts += [f"{rules.loaded} is loaded"] if rules.loaded else []
        facts += [f"down {backlog.shop.span(*span)}" for span in backlog.machines[0].downtime[:3]]
    facts += [f"a reserve of {settings.reserve:g}% on printing"] if settings.reserve else []
    facts += [f"{settings.post_days:g} days after each build"] if settings.post_days else []
    facts += [f"{settings.edge_margin:g} mm free at the edge"] if settings.edge_margin else []
    orders = "The shop's orders" if shown.records else f"Your orders from {plain(source.planned().source.name)}"
    orders = "A made-up backlog" if backlog.is_example else orders
    st.caption(f"{orders}, as of {rules.calendar.words(0)}, under these shop rules: {plain('; '.join(facts))}.")
    if hours := source.hours_stale():
        with display.row("stale"):
            st.warning(f"“Now” was typed, and lies {duration(hours)} in the past.", icon=":material/schedule:")
            controls.show(
                "follow", controls.button("Follow the clock", controls.target(None, {"now": ""})), width="content"
            )
    for i, (rank, text, offer) in enumerate(shown.notes):
        if rank == DOUBT:
            with display.row(f"note-{i}"):
                st.warning(plain(text), icon=":material/warning:")
                if offer:
                    st.button(plain(offer.label), f"plan-offer-{i}", on_click=source.answer, args=(offer,))
