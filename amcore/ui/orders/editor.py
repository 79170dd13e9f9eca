"""The table in which the orders in use are edited."""

from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd
import streamlit as st

from amcore.base.limits import InputError
from amcore.files import export
from amcore.files.sheets.orders import read_table
from amcore.files.sheets.tables import Table
from amcore.model.part import Part
from amcore.model.scenario import Scenario
from amcore.ui.shell import session
from amcore.ui.shell.visit import remembered
from amcore.ui.uploads import upload
from amcore.ui.uploads.table import HEADINGS


@dataclass
class _Editing:
    parts: list[list[Any]] | None = None  # the orders in use, as `_identity` gives them
    draft: pd.DataFrame | None = None  # with edits that are not valid yet; its index is the row's number
    given: pd.DataFrame | None = None  # to the editor
    meshes: dict[int, Part] = field(default_factory=dict)  # by row, for what the table does not show
    round: int = 0


def editor(scenario: Scenario) -> None:
    """The editor's input stays fixed while it is edited: feeding its output back would lose edits."""
    state, numbers = remembered(_Editing), list(HEADINGS.values())[1:]
    if state.parts != _identity(scenario.parts):
        index = pd.RangeIndex(1, len(scenario.parts) + 1, name="row")
        draft = pd.DataFrame(map(export.order_row, scenario.parts), index, list(HEADINGS.values()))
        state.draft = draft.astype(dict.fromkeys(numbers, float) | {"id": str})
        state.draft.insert(1, "copies", 1.0)
        if scenario.shop.rules.changeover or any(part.material for part in scenario.parts):
            state.draft["material"] = [part.material for part in scenario.parts]
        state.meshes = {row: part for row, part in enumerate(scenario.parts, 1) if part.outline}
        state.parts, state.round = _identity(scenario.parts), state.round + 1
    key = f"editor-{state.round}"
    if key not in st.session_state and state.draft is not None:  # new orders, or the visitor was on another page
        state.meshes = {new: state.meshes[old] for new, old in enumerate(state.draft.index, 1) if old in state.meshes}
        state.given = state.draft.set_axis(pd.RangeIndex(1, len(state.draft) + 1, name="row"))
    # Short labels, or the due date and the price would lie beyond a laptop's screen.
    config = {name: st.column_config.NumberColumn(name.split()[0], format="localized") for name in ("copies", *numbers)}
    edited = st.data_editor(
        state.given, key=key, num_rows="dynamic", hide_index=False, column_config=config, placeholder=""
    )
    state.draft = edited = _numbered(edited, len(state.given), len(st.session_state[key]["added_rows"]))  # type: ignore[arg-type]
    rows = [
        (n, ["" if pd.isna(cell) else cell for cell in row]) for n, row in zip(edited.index, edited.to_numpy().tolist())
    ]
    table = Table(list(edited.columns), [row for row in rows if any(cell != "" for cell in row[1])], "the table")
    try:
        orders = read_table(table, scenario.shop, {"prices": "each"})
        shaped = (_with_mesh(part, state.meshes.get(row)) for row, part in zip(orders.lines, orders.parts))
        parts = Scenario(scenario.shop, tuple(shaped)).parts
    except InputError as error:
        upload.complain(error)
        return
    if _identity(parts) != state.parts:
        own = session.own()
        shop_shown = {"horizon": scenario.shop.horizon, "sample": "", "pattern": session.shown("pattern")}
        own = own if own.parts else own._replace(start="", in_shop=False)
        if session.update(shop_shown, own._replace(parts=parts, name=own.name or "the table")):
            state.parts = _identity(parts)
            st.rerun()


def _numbered(edited: pd.DataFrame, given: int, added: int) -> pd.DataFrame:
    """New rows count on from the last that was given, even if that has been deleted."""
    kept = list(edited.index[: len(edited) - added])
    return edited.set_axis([*map(int, kept), *range(given + 1, given + 1 + len(edited) - len(kept))])


def _with_mesh(part: Part, before: Part | None) -> Part:
    """It keeps its outline, and the marks on the mesh's estimates that are unchanged."""
    if before is None:
        return part
    kept = [
        name
        for name in ("volume", "support")
        if name in before.estimated and getattr(before, name) == getattr(part, name)
    ]
    return replace(part, outline=before.outline, estimated=tuple(dict.fromkeys((*kept, *part.estimated))))


def _identity(parts: tuple[Part, ...]) -> list[list[Any]]:
    """Without the estimates, which change with the machine and costs."""
    return [[*export.order_row(part), part.outline, part.material] for part in parts]
