"""Uploading a file: ask what is ambiguous, show what was understood, and use it only when told to."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from amcore.base.limits import InputError
from amcore.base.words import count
from amcore.files.errors import Ambiguous, BadValues
from amcore.files.reader import Opened, open_file, read_orders
from amcore.files.sheets.columns import NO_COLUMN
from amcore.files.sheets.headers import FIELDS, UNITS
from amcore.files.sheets.orders import Orders
from amcore.files.sheets.values import DATED, LATEST
from amcore.model.part import NUMBERS, Part
from amcore.ui.shell import display, session
from amcore.ui.shell.display import plain
from amcore.ui.shell.visit import remembered

HEADINGS = {
    "id": "id",
    "arrival": "arrival (h)",
    "length": "length (mm)",
    "width": "width (mm)",
    "height": "height (mm)",
    "volume": "volume (mm³)",
    "support": "support (mm³)",
    "due": "due (h)",
    "price": "price",
}


@dataclass
class Upload:
    name: str
    data: bytes
    file_id: str
    answers: dict[str, str] = field(default_factory=dict)
    _read: tuple[object, Opened] | None = None

    def opened(self) -> Opened:
        key = [self.answers.get(name) for name in ("encoding", "sheet")]
        if not self._read or self._read[0] != key:
            self._read = key, open_file(self.data, self.name, self.answers)
        return self._read[1]


@dataclass
class _Uploads:
    files: dict[str, Upload] = field(default_factory=dict)  # by uploader
    taken: Counter[str] = field(default_factory=Counter)  # a new count gives a new, empty uploader


def uploader(key: str, label: str, use: Callable[[Upload, Opened, Orders], bool]) -> None:
    """`use` draws the button that takes the file, and says whether it was taken."""
    state = remembered(_Uploads)
    file = st.file_uploader(label, key=f"{key}-{state.taken[key]}")
    if file is None:
        state.files.pop(key, None)
        return
    if key not in state.files or state.files[key].file_id != file.file_id:
        state.files[key] = Upload(file.name, file.getvalue(), file.file_id)
    upload = state.files[key]
    opened = orders = None
    with st.container(border=True, key=f"{key}-preview"):
        try:
            opened = upload.opened()
            orders = read_orders(opened, session.shop(), upload.answers)
            _preview(opened, orders)
            if key == "upload" and "arrival" in orders.columns and orders.columns["arrival"].unit == DATED:
                _hour_zero(upload)
        except Ambiguous as doubt:
            _ask(upload, doubt)
        except InputError as error:
            complain(error)
        if opened and opened.table:
            _mapping(upload, opened.table.header, orders)
        if upload.answers:
            st.button("Forget my answers", key=f"{key}-forget", on_click=upload.answers.clear, type="tertiary")
        if opened and orders and use(upload, opened, orders):
            state.taken[key] += 1
            st.rerun()


def complain(error: InputError) -> None:
    if isinstance(error, BadValues):
        st.warning("The orders in use have not changed, and will not until these values are put right.")
        display.table([{"Row": row, "Column": column, "Problem": problem} for row, column, problem in error.faults])
    else:
        st.error(plain(f"{error}. The orders in use have not changed."))


def parts_table(parts: tuple[Part, ...], height: Any = "auto") -> None:
    def cell(part: Part, name: str) -> str:
        text = f"{getattr(part, name):,.2f}".rstrip("0").rstrip(".")
        return f"≈ {text}" if name in part.estimated else text

    display.table(
        [{"id": part.id, **{HEADINGS[name]: cell(part, name) for name in NUMBERS}} for part in parts], height=height
    )
    if any(part.estimated for part in parts):
        st.caption("≈ marks a value that was missing, and is estimated from the paper's formulas.")


def _answer(upload: Upload, key: str, place: str = "map") -> dict[str, Any]:
    widget = f"{place}-{upload.file_id}-{key}-{hash(frozenset(upload.answers.items()))}"
    return {"key": widget, "on_change": lambda: upload.answers.update({key: st.session_state[widget]})}


def _ask(upload: Upload, doubt: Ambiguous) -> None:
    st.warning(plain(str(doubt)), icon=":material/help:")
    if doubt.choices:
        st.radio(
            "Your answer",
            doubt.choices,
            None,
            lambda choice: plain(doubt.choices[choice]),
            horizontal=True,
            **_answer(upload, doubt.key, "ask"),
        )
    else:
        st.text_input("Your answer", **_answer(upload, doubt.key, "ask"))


def _hour_zero(upload: Upload) -> None:
    choices = {"": "The first order: replay them as they arrived", LATEST: "The latest order: all are waiting now"}
    at = int(upload.answers.get("start") == LATEST)
    st.radio("Hour 0 is", choices, at, choices.__getitem__, horizontal=True, **_answer(upload, "start"))


def _preview(opened: Opened, orders: Orders) -> None:
    source = opened.table.source if opened.table else "a saved scenario, with its machine, costs and demand"
    st.markdown(f"**{count(orders.rows, 'row')}, {count(len(orders.parts), 'part')}**, read as {plain(source)}.")
    read = [
        f"{name} ← “{column.header}”" + (f" in {column.unit}" if column.unit else "")
        for name, column in orders.columns.items()
    ]
    for line in (["; ".join(read) + "."] if read else []) + list(orders.notes):
        st.caption(plain(line))
    parts_table(orders.parts, min(38 + 35 * len(orders.parts), 213))


def _mapping(upload: Upload, header: list[str], orders: Orders | None) -> None:
    with st.expander("Map columns and units"), st.container(horizontal=True):
        for name in FIELDS:
            column = orders.columns.get(name) if orders else None
            chosen = column.header if column else upload.answers.get(f"column:{name}", NO_COLUMN if orders else None)
            names = [NO_COLUMN, *header]
            with st.container(width=170):
                at = names.index(chosen) if chosen in names else None
                st.selectbox(name.capitalize(), names, at, placeholder="Automatic", **_answer(upload, f"column:{name}"))
                if column and column.unit in (units := list(UNITS.get(name, ()))):
                    st.selectbox(
                        f"Unit of {name}",
                        units,
                        units.index(column.unit),
                        label_visibility="collapsed",
                        **_answer(upload, f"unit:{name}"),
                    )
