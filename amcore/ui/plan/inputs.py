"""What the plan is made from: the time and the uploads, with what is doubtful about them."""

import streamlit as st

from amcore.base.limits import InputError
from amcore.base.words import count, duration
from amcore.files.errors import Ambiguous
from amcore.files.notes import DOUBT
from amcore.files.reader import read_orders
from amcore.files.sheets.orders import Orders
from amcore.model.settings import as_text
from amcore.planning.backlog import Backlog
from amcore.shopfile import importing
from amcore.shopfile.backlog import backlog_at
from amcore.shopfile.notes import doubts
from amcore.shopfile.records import Records
from amcore.shopfile.settings import calendar_of, change_settings, saved_settings, shop_at
from amcore.shopfile.sources import answers_for, source_of
from amcore.ui.plan import account, clock, desk
from amcore.ui.plan.desk import View
from amcore.ui.shell import controls, display, fragments, session
from amcore.ui.shell.display import plain
from amcore.ui.shell.options import DEFAULTS
from amcore.ui.uploads import drop, upload
from amcore.ui.uploads.drop import Upload

WATCH = 60  # seconds between two looks at the clock
BEHIND = 1.0  # hours by which a typed time may lag behind the clock


def read_for_the_shop(file: Upload, records: Records, now: str) -> Orders:
    answers = answers_for(records, file.opened(), file.answers, now)
    return read_orders(file.opened(), shop_at(records, now), answers, file.typed)


def _import(file: Upload, records: Records, now: str) -> tuple[Orders, importing.Imported, Backlog]:
    if (saved := file.opened().saved) and desk.desk().file.path:
        change_settings(records, {name: as_text(value) for name, value in saved_settings(saved.shop).items()}, now)
    if not desk.desk().file.path and not records.last_build:  # nothing is marked or promised, so it is a file to try
        records.fetch("lines", "1")
        records.lines.clear()
    orders = read_for_the_shop(file, records, now)
    imported = importing.import_orders(records, [source_of("", orders, calendar_of(records, now))], now)
    return orders, imported, backlog_at(records, now)  # which refuses too many parts


def preview(file: Upload) -> None:
    """What the import would come to. It is tried on records that are then dropped."""
    records, now = desk.read(for_upload=True)
    if desk.desk().file.read().facts.is_example:  # its marks go with it
        records = Records(facts=records.facts)
    try:
        _, imported, backlog = _import(file, records, now)
    except Ambiguous as doubt:
        upload.ask(file, doubt)
    except InputError as error:
        upload.complain(error)
    else:
        rows = {key: [row.number for row in some] for key, some in imported.rows.items()}
        account.totals("import-account", records, backlog, rows)
        st.caption(plain(" ".join([*imported.sentences, importing.vanished_words(records)])))
        if imported.asked:
            said = f"{count(len(imported.asked), 'line')} may not be new. Each gets a question at the top of Plan."
            st.warning(said, icon=":material/help:")


def take_in(file: Upload) -> dict[int, int] | None:
    """Import the upload as one step. Returns each line's row in the sheet by its id, or None if it was refused."""
    saved, rows = file.opened().saved, dict[int, int]()
    settings = saved_settings(saved.shop) if saved else {}

    def change(records: Records, now: str) -> str:
        orders, imported, _ = _import(file, records, now)
        desk.desk().said = imported.sentences + [note.text for note in orders.notes if note.rank == DOUBT]
        rows.update({key: some[0].number for key, some in imported.rows.items()})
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
        preview(file)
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
