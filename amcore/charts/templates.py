"""Building each Altair template once, and the opening pages' templates not at all.

Importing Altair and building those would cost a new server's first visitor well over a second. So `make recording`
stores them in prebuilt.json, which is ignored as soon as any chart's source changes.
"""

import hashlib
import importlib
import json
from collections.abc import Callable
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

FILE = Path(__file__).with_name("prebuilt.json")

Spec = dict[str, Any]


class _Altair:
    def __getattr__(self, name: str) -> Any:
        return getattr(importlib.import_module("altair"), name)


if TYPE_CHECKING:
    import altair as alt
else:
    alt = _Altair()


def sources_digest() -> str:
    sources = (path.read_text(encoding="utf-8") for path in sorted(FILE.parent.glob("*.py")))
    return hashlib.sha256("".join(sources).encode()).hexdigest()[:16]


@cache
def prebuilt() -> dict[str, Spec]:
    stored = json.loads(FILE.read_text(encoding="utf-8"))
    return dict(stored["specs"]) if stored["sources"] == sources_digest() else {}


def template(chart: Callable[..., Any]) -> Callable[..., Spec]:
    """For a function that returns layers without data."""

    @lru_cache(maxsize=32)
    def spec(*args: Any) -> Spec:
        key = f"{chart.__module__}{args!r}"
        return prebuilt().get(key) or build(key, chart, args)

    return spec


def build(_key: str, chart: Callable[..., Any], args: tuple[Any, ...]) -> Spec:
    importlib.import_module("pandas")  # Altair looks into it, and another thread may be halfway through importing it
    layers = chart(*args)
    layers.data = alt.NamedData("marks")
    spec: Spec = layers.to_dict(validate=False)
    for layer in spec["layer"]:
        _describe(layer)
    return {name: value for name, value in spec.items() if name not in ("data", "config")}


def _describe(layer: dict[str, Any]) -> None:
    """A screen reader gets a mark's tooltip or text. Vega-Lite's default, its coordinates, is useless and slow."""
    encoding = layer["encoding"]
    if layer["mark"].get("aria", True) and (words := encoding.get("tooltip") or encoding.get("text")):
        encoding["description"] = words
    else:
        layer["mark"]["aria"] = False
