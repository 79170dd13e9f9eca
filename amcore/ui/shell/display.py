"""Putting text and charts on the page."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from amcore.charts import base
from amcore.charts.base import TYPE_SIZE, Figure
from amcore.ui.browser import elements
from amcore.ui.hosting.downloads import protect_downloads
from amcore.ui.shell import session

PRESENTER_TYPE_SIZE = 16
_SHORT_TABLE = 15  # rows
_NARROW_TABLE = 6  # columns


def plain(text: str) -> str:
    """Markdown that shows this text as it is. A word joiner stops links and emoji codes from forming."""
    joined = re.sub(r"(:(?=\S)|www(?=\.)|@)", "\\1\u2060", text)
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", joined)


def bullets(sentences: Iterable[str]) -> str:
    return "\n".join(f"- {plain(sentence)}" for sentence in sentences)


def _type_size() -> int:
    return PRESENTER_TYPE_SIZE if session.is_on("presenter") else TYPE_SIZE


def typeset(spec: dict[str, Any]) -> dict[str, Any]:
    return base.typeset(spec, _type_size())


def draw(figure: Figure, key: str, alt: str, clickable: bool = False) -> None:
    """The chart stands in a container with the CSS class `st-key-KEY`."""
    import pyarrow as pa  # slow to import, and the player does without

    height = round(figure.height * _type_size() / TYPE_SIZE)
    events: dict[str, Any] = {"on_select": "rerun", "selection_mode": "pick"} if clickable else {}
    columns = sorted({name for row in figure.rows for name in row})
    marks = pa.table({name: [row.get(name) for row in figure.rows] for name in columns})  # quicker than pandas
    with st.container(key=key):
        st.vega_lite_chart(marks, typeset(figure.spec), key=f"{key}-chart", alt=alt, height=height, **events)


def opens(to: Mapping[str, Any], reveals: str = "") -> str:
    """For the column `opens` of a chart's row, which makes its mark a link to this `controls.target`."""
    return json.dumps({"to": to, "reveals": reveals})


def picked(key: str) -> str:
    """The `pick` of the mark last clicked in a clickable chart."""
    points = (st.session_state.get(f"{key}-chart") or {}).get("selection", {}).get("pick") or [{}]
    return str(points[0].get("pick") or "")


def meanwhile(what: str) -> DeltaGenerator:
    """A place for progress and notices, so that what follows keeps its place whether there are any or not."""
    return st.container(key=f"while-{what}")


def row(key: str) -> DeltaGenerator:
    """For a sentence and its buttons."""
    return st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key=key)


def details() -> DeltaGenerator:
    """The folded place for what a beginner can do without."""
    return st.expander("Details", key="details")


def heading(text: str) -> None:
    st.markdown(f"**{text}**")


def table(rows: Any, formats: dict[str, str] | None = None, height: Any = "auto") -> None:
    """Cells are shown as plain text. `formats` are Streamlit's number formats, by column."""
    import pandas as pd  # slow to import, and a new server's first words should not wait for it

    config: dict[str, Any] = {
        name: st.column_config.NumberColumn(format=form) for name, form in (formats or {}).items()
    }
    table = pd.DataFrame(rows)
    if len(table.columns) > _NARROW_TABLE:  # or its text columns would be cut short
        for name in table.select_dtypes(exclude="number"):
            letters = max(table[name].fillna("").astype(str).str.len().max(), len(name))
            config[name] = st.column_config.Column(width=int(min(letters + 3, 40) * _type_size() / 2))
    st.dataframe(table, hide_index=True, column_config=config, height=height, placeholder="")


def text_table(rows: list[dict[str, str]]) -> None:
    """For cells that have to wrap."""
    height: Any = 600 if len(rows) > _SHORT_TABLE else "content"
    st.table(
        [{name: plain(cell) for name, cell in row.items()} for row in rows],
        border="horizontal",
        hide_index=True,
        height=height,
    )


def download(label: str, text: Any, file_name: str) -> None:
    """`text` may be a function, called on the click. CSV gets a byte-order mark, which Excel needs."""

    def data() -> bytes:
        content = text() if callable(text) else text
        return (
            content
            if isinstance(content, bytes)
            else content.encode("utf-8-sig" if file_name.endswith(".csv") else "utf-8")
        )

    if not elements.is_saving():
        protect_downloads()
        st.download_button(label, data, file_name, icon=":material/download:", on_click="ignore")
