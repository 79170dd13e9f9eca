"""The table in which the orders in use are edited."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from amcore.base.limits import InputError
from amcore.files import export
from amcore.files.sheets.orders import read_table
from amcore.files.sheets.tables import Table
from amcore.model.part import Part
from amcore.model.scenario import Scenario
from amcore.ui.orders import upload
from amcore.ui.orders.upload import HEADINGS
from amcore.ui.shell import session
from amcore.ui.shell.visit import remembered


@dataclass
class _Editing:
    parts: list[list[Any]] | None = None  # the orders in use, as `_identity` gives them
    draft: pd.DataFrame | None = None  # with edits that are not valid yet
    given: pd.DataFrame | None = None  # to the editor
    round: int = 0


def editor(scenario: Scenario) -> None:
    """The editor's input stays fixed while it is edited: feeding its output back would lose edits."""
    state = remembered(_Editing)
    if state.parts != _identity(scenario.parts):
        draft = pd.DataFrame(map(export.order_row, scenario.parts), columns=list(HEADINGS.values()))
        state.draft = draft.astype(dict.fromkeys(list(HEADINGS.values())[1:], float) | {"id": str})
        state.parts, state.round = _identity(scenario.parts), state.round + 1
    key = f"editor-{state.round}"
    if key not in st.session_state:  # new orders, or the visitor was on another page
        state.given = state.draft
    config = {name: st.column_config.NumberColumn(format="localized") for name in list(HEADINGS.values())[1:]}
    with st.container(key="editor"):
        edited = st.data_editor(
            state.given, key=key, num_rows="dynamic", hide_index=True, column_config=config, placeholder=""
        )
    state.draft = edited.reset_index(drop=True)
    rows = [
        (i + 1, ["" if pd.isna(cell) else cell for cell in row]) for i, row in enumerate(edited.to_numpy().tolist())
    ]
    table = Table(list(edited.columns), [row for row in rows if any(cell != "" for cell in row[1])], "the table")
    try:
        parts = Scenario(scenario.shop, read_table(table, scenario.shop, {}).parts).parts
    except InputError as error:
        upload.complain(error)
        return
    if _identity(parts) != state.parts:
        own = session.own()
        shop_shown = {"horizon": scenario.shop.horizon, "sample": "", "pattern": session.shown("pattern")}
        if session.update(shop_shown, own._replace(parts=parts, name=own.name or "the table")):
            state.parts = _identity(parts)
            st.rerun()


def _identity(parts: tuple[Part, ...]) -> list[list[Any]]:
    """Without the estimates, which change with the machine and costs."""
    return list(map(export.order_row, parts))
