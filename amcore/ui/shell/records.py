"""Records as JSON and back, for results that a new server shows before anything is compiled."""

import json
from collections.abc import Iterable
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

_COLLECTIONS = {kind.__name__: kind for kind in (tuple, list, dict)}


def dumps(whole: object) -> str:
    """One line for each distinct record or collection: its type, then its items. [n] refers to line n."""
    lines: dict[str, int] = {}

    def encode(value: Any) -> Any:
        if is_dataclass(value):
            items = [getattr(value, field.name) for field in fields(value)]
        elif isinstance(value, dict | list | tuple):
            items = list(value.items() if isinstance(value, dict) else value)
        else:
            return value.item() if isinstance(value, np.generic) else value
        line = json.dumps([type(value).__name__, *map(encode, items)], ensure_ascii=False, separators=(",", ":"))
        return [lines.setdefault(line, len(lines))]

    encode(whole)
    return "[" + ",\n".join(lines) + "]\n"


def loads(text: str, kinds: Iterable[type]) -> Any:
    """`kinds` are the dataclasses and named tuples that it may hold."""
    by_name: dict[str, Any] = {kind.__name__: kind for kind in kinds}
    made: list[Any] = []
    for name, *encoded in json.loads(text):
        items = [made[item[0]] if isinstance(item, list) else item for item in encoded]
        made.append(_COLLECTIONS[name](items) if name in _COLLECTIONS else _record(by_name[name], items))
    return made[-1]


def _record(kind: Any, items: list[Any]) -> Any:
    names = getattr(kind, "_fields", None) or [field.name for field in fields(kind)]
    return kind(**dict(zip(names, items)))
