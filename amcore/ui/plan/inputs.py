"""What the plan is made from: the time and the uploads, with what is doubtful about them."""

import streamlit as st

from amcore.base.words import duration
from amcore.files.notes import DOUBT
from amcore.files.reader import read_orders
from amcore.files.sheets.orders import Orders
from amcore.model.settings import as_text
from amcore.shopfile import importing
from amcore.shopfile.backlog import backlog_at
from amcore.shopfile.notes import doubts
from amcore.shopfile.records import Records
from amcore.shopfile.settings import calendar_of, change_settings, saved_settings, shop_at
from amcore.ui.plan import clock, desk
from amcore.ui.plan.desk import View
from amcore.ui.shell import controls, display, fragments, session
from amcore.ui.shell.display import plain
from amcore.ui.shell.options import DEFAULTS
from amcore.ui.uploads import drop, upload
from amcore.ui.uploads.drop import Upload

WATCH = 60  # seconds between two looks at the clock
BEHIND = 1.0  # hours by which a typed time may lag behind the clock


def read_for_the_shop(file: Upload, records: Records, now: str) -> Orders:
    answers = importing.answers_for(records, file.opened(), file.answers, now)
    return read_orders(file.opened(), shop_at(records, now), answers, file.typed)


def take_in(file: Upload) -> dict[int, int] | None:
    """Import the upload as one step. Returns each line's row in the sheet by its id, or None if it was refused."""
    saved, rows = file.opened().saved, dict[int, int]()
    settings = saved_settings(saved.shop) if saved else {}

    def change(records: Records, now: str) -> str:
        if desk.desk().file.path:
            change_settings(records, {name: as_text(value) for name, value in settings.items()}, now)
        elif not records.last_build:  # nothing is marked or promised yet, so this is only another file to try
            records.lines.clear()
        orders = read_for_the_shop(file, records, now)
        imported = importing.import_orders(records, [importing.source_of("", orders, calendar_of(records, now))], now)
        backlog_at(records, now)  # which refuses too many parts
        desk.desk().said = imported.sentences + [note.text for note in orders.notes if note.rank == DOUBT]
        rows.update(imported.rows)
        return f"Imported {file.name}." if imported.is_change else ""

    if desk.desk().file.read().facts.is_example:
        desk.forget()
    if saved and session.own().parts is not saved.parts:  # or else the Orders page has taken its settings already
        own = session.own()._replace(demand=saved.shop.demand) if saved.shop.demand.history else session.own()
        options = {name: DEFAULTS[name] if each == "" else each for name, each in settings.items()}
        if not session.update({} if desk.desk().file.path else options, own):
            return None
    desk.step(change, for_upload=True)
    return None if desk.desk().problem else rows


def uploader(button: str) -> bool:
    """Returns whether files wait to be taken in."""

    def click(file: Upload) -> None:
        if take_in(file) is not None:
            drop.discard("backlog")

    def use(file: Upload, *_: object) -> bool:
        st.button(button, type="primary", on_click=click, args=(file,))
        return False

    label = "Your backlog: a sheet (CSV, XLSX) with length, width and height, or STL and 3MF meshes"
    return upload.uploader("backlog", label, use, lambda file: read_for_the_shop(file, *desk.read(for_upload=True)))


def panel(records: Records) -> bool:
    """Returns whether files wait to be planned."""
    left, right = st.columns([1, 3.2])
    with left:
        present = clock.present(records.facts.settings.get("timezone", ""))
        untyped = "The example's own" if records.facts.is_example else f"The clock: {present:%a %H:%M}"
        controls.show("now", controls.control("now", placeholder=untyped))
    with right:
        return uploader("Plan these orders")


def warnings(shown: View) -> None:
    hours = shown.advice.backlog.calendar.hours(clock.present(shown.advice.backlog.shop.rules.timezone))
    if session.get("now") and hours > BEHIND:
        with display.row("stale"):
            st.warning(f"“Now” was typed, and lies {duration(hours)} in the past.", icon=":material/schedule:")
            follow = controls.button("Follow the clock", controls.target(None, {"now": ""}))
            controls.show("follow", follow, width="content")
    for text in doubts(shown.records, shown.advice.backlog):
        st.warning(plain(text), icon=":material/warning:")


def follow_the_clock(shown: View) -> None:
    """Draw the page again once the clock has moved on, or someone else has changed the shop."""

    def watch() -> None:
        if clock.has_moved() or shown.file.read().revision != shown.records.revision:
            st.rerun()

    if not shown.advice.is_example:
        fragments.repeat("clock", WATCH, watch)
