"""A chart as a file that stands alone: black on white, with its title and its data."""

import json
from types import ModuleType
from typing import Any

from amcore.base.limits import InputError
from amcore.charts.base import TYPE_SIZE, Figure, typeset
from amcore.charts.colours import DARK, INK

WIDTH = 680  # pixels


def renderer() -> ModuleType:
    try:
        import vl_convert
    except ImportError:
        raise InputError("Drawing figures needs the extra `report`: pip install 'amcore[report]'") from None
    return vl_convert


def standalone(figure: Figure, title: str = "", note: str = "") -> dict[str, Any]:
    """Its Vega-Lite spec. A figure with fixed margins has no room for a title."""
    spec: dict[str, Any] = json.loads(json.dumps(typeset(figure.spec, TYPE_SIZE)).replace(f'"{INK}"', f'"{DARK}"'))
    spec["config"] |= {"view": {"stroke": None}, "font": "Liberation Sans, Arial, sans-serif"}
    heading = {"text": title, "subtitle": note, "anchor": "start", "fontSize": TYPE_SIZE + 2, "limit": WIDTH}
    return spec | {"data": {"values": figure.rows}, "title": heading, "width": WIDTH, "height": figure.height}


def drawn(figure: Figure, title: str, note: str) -> dict[str, bytes]:
    """By the files' endings."""
    spec, convert = standalone(figure, title, note), renderer()
    return {"svg": convert.vegalite_to_svg(spec).encode(), "pdf": convert.vegalite_to_pdf(spec)}
