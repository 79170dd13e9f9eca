"""The form in which dropped meshes become orders."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from amcore.files.reader import MESH_COLUMNS, mesh_lines
from amcore.files.units import LENGTHS
from amcore.ui.shell.visit import remembered
from amcore.ui.uploads.drop import Upload


@dataclass
class _Form:
    given: pd.DataFrame | None = None  # to the editor, whose input must stay fixed while it is edited


def mesh_form(upload: Upload) -> dict[str, list[Any]]:
    """What the visitor has typed, by part."""
    solids, form, key = (
        mesh_lines(upload.opened().bundle),
        remembered(_Form),
        f"meshes-{upload.token}-{upload.answers.get('bodies')}",
    )
    if key not in st.session_state or form.given is None or list(form.given["part"]) != list(solids):
        typed = (upload.typed.get(name, [1, "", "", "", ""]) for name in solids)
        rows = [[name, *(None if cell == "" else cell for cell in row)] for name, row in zip(solids, typed)]
        form.given = pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="row"), ["part", *MESH_COLUMNS])
        form.given = form.given.astype(
            {"quantity": float, "due": "string", "price": float, "unit": "string", "material": "string"}
        )
    units = list(LENGTHS)[:4]
    st.markdown("**How many of each, and by when?** Type in the table. What you leave empty is estimated.")
    config = {
        "quantity": st.column_config.NumberColumn(min_value=0, step=1, default=1),
        "due": st.column_config.TextColumn("due (hours from now, or a date)"),
        "price": st.column_config.NumberColumn("price of one", min_value=0),
        "unit": st.column_config.SelectboxColumn(
            "own unit", options=units, help="For an STL that differs from the rest"
        ),
    }
    with st.container(key="mesh-form"):
        edited = st.data_editor(form.given, key=key, column_config=config, disabled=("_index", "part"), placeholder="")
    upload.typed = {name: ["" if pd.isna(cell) else cell for cell in row] for name, *row in edited.to_numpy().tolist()}
    if not all(solid.has_unit for solid in solids.values()):
        at = units.index(upload.answers.get("unit", "mm"))
        st.radio("The STL files are in", units, at, horizontal=True, **upload.answering("unit"))
    return upload.typed
