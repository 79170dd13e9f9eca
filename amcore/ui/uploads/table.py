"""Orders as a table to read, and what was typed in a table."""

from collections.abc import Mapping, Sequence
from typing import Any

import streamlit as st

from amcore.model.part import NUMBERS, Part
from amcore.ui.shell import display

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


def as_edited(rows: Sequence[Mapping[str, Any]], key: str) -> list[dict[str, Any] | None]:
    """These rows of the `data_editor` with this key, as edited, and then the added ones. A deleted one is None."""
    edits = st.session_state[key]
    changed = {int(at): cells for at, cells in edits["edited_rows"].items()}
    kept = [None if at in edits["deleted_rows"] else {**row, **changed.get(at, {})} for at, row in enumerate(rows)]
    return [*kept, *edits["added_rows"]]


def parts_table(parts: tuple[Part, ...], height: Any = "auto") -> None:
    def cell(part: Part, name: str) -> str:
        text = f"{getattr(part, name):,.2f}".rstrip("0").rstrip(".")
        return f"≈ {text}" if name in part.estimated else text

    rows = [{"id": part.id, **{HEADINGS[name]: cell(part, name) for name in NUMBERS}} for part in parts]
    if any(part.material for part in parts):
        rows = [row | {"material": part.material} for row, part in zip(rows, parts)]
    display.table(rows, height=height)
    if any(part.estimated for part in parts):
        source = "the mesh or the paper's formulas" if any(part.outline for part in parts) else "the paper's formulas"
        st.caption(f"≈ marks a value that was missing, and is estimated from {source}.")
