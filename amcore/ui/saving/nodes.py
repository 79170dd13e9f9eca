"""Streamlit's messages about a page, as the plain nodes that saved.js draws.

A node has the classes and test ids that Streamlit would give it, so the pages' own styles apply. What a file cannot
use, such as Streamlit's buttons, is left out.
"""

import json
import re
from collections.abc import Iterable
from typing import Any

from markdown_it import MarkdownIt
from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.Block_pb2 import Block
from streamlit.proto.Element_pb2 import Element
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.Markdown_pb2 import Markdown

from amcore.base.limits import InputError
from amcore.ui.player.text import Text, table

Node = dict[str, Any]

_MARKDOWN = MarkdownIt("commonmark", {"html": False}).disable(["link", "image", "autolink", "reference"])
_FLEX = Block.FlexContainer
_ALIGN = {_FLEX.ALIGN_CENTER: "center", _FLEX.ALIGN_END: "end"}
_JUSTIFY = {_FLEX.JUSTIFY_CENTER: "center", _FLEX.JUSTIFY_END: "end"}
_GAPS = {2: "2rem", 3: "4rem", 6: "0.5rem"}  # Streamlit's medium, large and xsmall


class Pool:
    """Each distinct node once, since the views of a file differ in few. Nodes name their children by number."""

    def __init__(self) -> None:
        self.texts: dict[str, int] = {}  # each node as JSON, with its number

    def add(self, node: Any) -> int:
        return self.texts.setdefault(json.dumps(node, separators=(",", ":"), allow_nan=False), len(self.texts))


class Page:
    def __init__(self, messages: Iterable[ForwardMsg], pool: Pool) -> None:
        self._pool, self.placed = pool, list[dict[str, Any]]()  # the data of our own elements
        # A later message for the same place replaces the earlier one.
        self._deltas = {tuple(each.metadata.delta_path): each.delta for each in messages if each.HasField("delta")}
        styles = [each.new_element.html.body for each in self._deltas.values() if each.new_element.HasField("html")]
        self.style = pool.add("".join(re.sub("</?style>", "", each) for each in styles))
        self.root = pool.add({"box": "stVerticalBlock", "children": self._children((0,))})

    def _children(self, path: tuple[int, ...]) -> list[int]:
        nodes, number = [], 0
        while (delta := self._deltas.get(place := (*path, number))) is not None:
            is_block = delta.HasField("add_block")
            nodes.append(self._block(delta.add_block, place) if is_block else self._element(delta.new_element))
            number += 1
        return [self._pool.add(node) for node in nodes if node]

    def _block(self, block: Block, path: tuple[int, ...]) -> Node | None:
        kind = block.WhichOneof("type")
        if kind == "popover" or not (children := self._children(path)):
            return None
        inner: Node = {"box": "stVerticalBlock", "key": block.id.split("-", 2)[-1], "children": children}
        if kind == "column":
            style: Node = {"--weight": round(block.column.weight, 3)}
            return {"box": "stColumn", "style": style, "children": [self._pool.add(inner)]}
        if kind == "expandable":
            inner["fold"] = block.expandable.label
        elif (flex := block.flex_container).direction == _FLEX.HORIZONTAL:
            style = {"align-items": _ALIGN.get(flex.align), "justify-content": _JUSTIFY.get(flex.justify)}
            inner |= {"box": "stHorizontalBlock", "style": style | {"column-gap": _GAPS.get(flex.gap_config.gap_size)}}
        inner["border"] = block.flex_container.border
        return {"box": "stLayoutWrapper", **_size(block), "children": [self._pool.add(inner)]}

    def _element(self, element: Element) -> Node | None:
        node: Node = {"box": "stElementContainer", **_size(element)}
        match element.WhichOneof("type"):
            case "text":  # see elements.place
                self.placed.append(data := json.loads(element.text.body))
                return node | {"key": data["key"], "place": data}
            case "markdown":
                is_caption = element.markdown.element_type == Markdown.CAPTION
                centred = element.text_alignment_config.alignment == element.text_alignment_config.CENTER
                html = _html(element.markdown.body, "stCaptionContainer" if is_caption else "stMarkdownContainer")
                return node | {"html": html} | ({"style": {"text-align": "center"}} if centred else {})
            case "heading":
                return node | {"html": _html(f"### {element.heading.body}", "stMarkdownContainer")}
            case "alert" if element.alert.format == Alert.ERROR:
                raise InputError(re.sub(r"\\(.)|\u2060", r"\1", element.alert.body).rstrip("."))
            case "alert":
                tone = Alert.Format.Name(element.alert.format).lower()
                return node | {"html": _html(element.alert.body, "stAlertContainer", tone)}
            case "vega_lite_chart":
                chart = element.vega_lite_chart
                rows = self._pool.add(_rows(chart.data.data)) if chart.data.data else None
                data = {
                    "tag": "am-chart",
                    "spec": self._pool.add(json.loads(chart.spec)),
                    "rows": rows,
                    "alt": chart.alt,
                }
                return node | {"place": data}
            case "dataframe":
                text = _table(_rows(element.dataframe.arrow_data.data), json.loads(element.dataframe.columns))
                return node | {"place": {"tag": "am-table", "text": text}}
        return None


def _size(part: Block | Element) -> Node:
    width, height = part.width_config, part.height_config
    size = "stretch" if width.use_stretch else f"{width.pixel_width}px" if width.pixel_width else "content"
    return {"width": size, "height": "100%" if height.use_stretch else f"{height.pixel_height or ''}px".lstrip("px")}


def _html(markdown: str, test_id: str, style: str = "") -> str:
    return f'<div data-testid="{test_id}" class="{style}">{_MARKDOWN.render(markdown)}</div>'


def _rows(arrow: bytes) -> list[dict[str, Any]]:
    import pyarrow as pa  # slow to import, and the first screen does without

    rows = pa.ipc.open_stream(arrow).read_all().to_pylist()
    return [{name: cell for name, cell in row.items() if cell is not None and cell == cell} for row in rows]


def _table(rows: list[dict[str, Any]], columns: dict[str, Any]) -> Text:
    def cell(name: str, value: Any) -> str:
        form = columns.get(name, {}).get("type_config", {}).get("format")  # such as "%,.0f" or "%.0f%%"
        if value is None or isinstance(value, str):
            return value or ""
        number, _, unit = (form or "%,g")[1:].partition("%")
        return f"{value:{number}}{unit}"

    names = list(dict.fromkeys(name for row in sorted(rows, key=len, reverse=True) for name in row))
    return table(names, ([cell(name, row.get(name)) for name in names] for row in rows))
