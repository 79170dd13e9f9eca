"""Uploading files: ask what is ambiguous, show what was understood, and use it only when told to."""

from collections.abc import Callable

import streamlit as st

from amcore.base.limits import InputError
from amcore.base.words import count
from amcore.files.errors import Ambiguous, BadValues
from amcore.files.notes import DOUBT
from amcore.files.reader import Opened, read_orders
from amcore.files.sheets.columns import NO_COLUMN
from amcore.files.sheets.dates import DATED, LATEST
from amcore.files.sheets.headers import FIELDS
from amcore.files.sheets.orders import Orders
from amcore.files.units import UNITS
from amcore.ui.shell import display, session
from amcore.ui.shell.display import plain
from amcore.ui.uploads import drop
from amcore.ui.uploads.drop import Upload
from amcore.ui.uploads.meshes import mesh_form
from amcore.ui.uploads.table import parts_table

Read = Callable[[Upload], Orders]


def uploader(key: str, label: str, use: Callable[[Upload, Opened, Orders], bool], read: Read | None = None) -> bool:
    """Returns whether files wait to be taken. `use` draws the button that takes them.

    A shop has its own way to `read` them.
    """
    if (upload := drop.zone(key, label)) is None:
        return False
    opened = orders = None
    with st.container(border=True, key=f"{key}-preview"):
        for refusal in upload.refused:
            st.error(plain(f"{refusal}."))
        try:
            if upload.name:
                opened = upload.opened()
                typed = mesh_form(upload) if key != "history" and not opened.bundle.sheet else None
                orders = read(upload) if read else read_orders(opened, session.shop(), upload.answers, typed)
                _preview(upload, opened, orders, as_table=not read)
                if key == "upload" and "arrival" in orders.columns and orders.columns["arrival"].unit == DATED:
                    _hour_zero(upload)
        except Ambiguous as doubt:
            ask(upload, doubt)
        except InputError as error:
            complain(error)
        if opened and opened.table:
            _mapping(upload, opened.table.header, orders)
        taken = opened and orders and use(upload, opened, orders)
        with st.container(horizontal=True):
            st.button("Discard the upload", key=f"{key}-discard", on_click=drop.discard, args=(key,), type="tertiary")
            if upload.answers:
                st.button("Forget my answers", key=f"{key}-forget", on_click=upload.answers.clear, type="tertiary")
        if taken:
            drop.discard(key)
            st.rerun()
    return True


def complain(error: InputError, things: str = "orders") -> None:
    if isinstance(error, BadValues):
        st.warning(f"The {things} in use have not changed, and will not until these values are put right.")
        display.table([{"Row": row, "Column": column, "Problem": problem} for row, column, problem in error.faults])
    else:
        st.error(plain(f"{error}. The {things} in use have not changed."))


def ask(upload: Upload, doubt: Ambiguous) -> None:
    st.warning(plain(str(doubt)), icon=":material/help:")
    bound = upload.answering(doubt.key, "ask", doubt.settled_by)
    if doubt.choices:
        labels = doubt.choices
        st.radio("Your answer", labels, None, lambda choice: plain(labels[choice]), horizontal=True, **bound)
    else:
        st.text_input("Your answer", **bound)


def _hour_zero(upload: Upload) -> None:
    choices = {"": "The first order: replay them as they arrived", LATEST: "The latest order: all are waiting now"}
    at = int(upload.answers.get("start") == LATEST)
    st.radio("Hour 0 is", choices, at, choices.__getitem__, horizontal=True, **upload.answering("start"))


def _preview(upload: Upload, opened: Opened, orders: Orders, as_table: bool) -> None:
    size = count(len(orders.parts), "part")
    if opened.table:
        st.markdown(f"**{count(len(set(orders.lines)), 'row')}, {size}**, read as {plain(opened.table.source)}.")
    elif opened.saved:
        st.markdown(f"**{size}**, read as a saved scenario, with its machine, costs and demand.")
    else:
        st.markdown(f"**{size}**, from {count(len(opened.bundle.meshes), 'mesh file')}.")
    for i, (rank, text, offer) in enumerate(orders.notes):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            if rank == DOUBT:
                st.warning(plain(text), icon=":material/warning:")
            else:
                st.caption(plain(text), width="content")
            if offer:
                key, answer = f"offer-{upload.token}-{i}", {offer.key: offer.answer}
                st.button(plain(offer.label), key, on_click=upload.answers.update, args=(answer,))
    read = [
        f"{name} ← “{column.header}”" + (f" in {column.unit}" if column.unit else "")
        for name, column in orders.columns.items()
    ]
    if read:
        st.caption(plain("; ".join(read) + "."))
    if as_table:
        parts_table(orders.parts, min(38 + 35 * len(orders.parts), 213))


def _mapping(upload: Upload, header: list[str], orders: Orders | None) -> None:
    with st.expander("Map columns and units"), st.container(horizontal=True):
        for name in FIELDS:
            column = orders.columns.get(name) if orders else None
            chosen = column.header if column else upload.answers.get(f"column:{name}", NO_COLUMN if orders else None)
            names = [NO_COLUMN, *header]
            with st.container(width=170):
                at = names.index(chosen) if chosen in names else None
                st.selectbox(
                    name.capitalize(), names, at, placeholder="Automatic", **upload.answering(f"column:{name}")
                )
                if column and column.unit in (units := list(UNITS.get(name, ()))):
                    bound = upload.answering(f"unit:{name}")
                    st.selectbox(
                        f"Unit of {name}", units, units.index(column.unit), label_visibility="collapsed", **bound
                    )
