"""Putting text and charts on the page."""

import copy
import re
from typing import Any

import pyarrow as pa
import streamlit as st

from amcore.charts.base import Figure


def plain(text: str) -> str:
    """Markdown that shows this text as it is. A word joiner stops links and emoji codes from forming."""
    joined = re.sub(r"(:(?=\S)|www(?=\.)|@)", "\\1\u2060", text)
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", joined)


def draw(figure: Figure, key: str, alt: str, clickable: bool = False) -> None:
    """The chart stands in a container with the CSS class `st-key-KEY`."""
    size: dict[str, Any] = {"width": "stretch", "height": figure.height} if figure.height else {"width": "content"}
    events: dict[str, Any] = {"on_select": "rerun", "selection_mode": "pick"} if clickable else {}
    columns = sorted({name for row in figure.rows for name in row})
    marks = pa.table({name: [row.get(name) for row in figure.rows] for name in columns})  # quicker than pandas
    with st.container(key=key):
        st.vega_lite_chart(marks, copy.copy(figure.spec), key=f"{key}-chart", alt=alt, **size, **events)


def picked(key: str) -> str:
    """The `pick` of the mark last clicked in a clickable chart."""
    points = (st.session_state.get(f"{key}-chart") or {}).get("selection", {}).get("pick") or [{}]
    return str(points[0].get("pick") or "")


def heading(text: str, help: str | None = None) -> None:
    st.markdown(f"**{text}**", help=help)


def table(rows: Any, formats: dict[str, str] | None = None, height: Any = "auto") -> None:
    """Cells are shown as plain text. `formats` are Streamlit's number formats, by column."""
    import pandas as pd  # slow to import, and a new server's first words should not wait for it

    config: dict[str, Any] = {
        name: st.column_config.NumberColumn(format=form) for name, form in (formats or {}).items()
    }
    table = pd.DataFrame(rows)
    for name in (
        table.select_dtypes(exclude="number") if len(table.columns) > 6 else ()
    ):  # or a wide table cuts them short
        config[name] = st.column_config.Column(
            width=int(min(20 + 6.6 * max(table[name].fillna("").astype(str).str.len().max(), len(name)), 260))
        )
    st.dataframe(table, hide_index=True, column_config=config, height=height, placeholder="")


def download(label: str, text: Any, file_name: str) -> None:
    """`text` may be a function, called on the click. CSV gets a byte-order mark, which Excel needs."""

    def data() -> bytes:
        content = text() if callable(text) else text
        return (
            content
            if isinstance(content, bytes)
            else content.encode("utf-8-sig" if file_name.endswith(".csv") else "utf-8")
        )

    st.download_button(label, data, file_name, icon=":material/download:", on_click="ignore")
