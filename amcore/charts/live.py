"""Charts that take their rows from the player in the browser."""

import json
import re
from functools import lru_cache
from typing import Any

from amcore.charts.base import Figure


def following(figure: Figure, name: str) -> dict[str, Any]:
    """The figure's spec, drawing the rows of the view `name` in the frame on show. See ui/player/player.js."""
    return _following(json.dumps(figure.spec), name)


@lru_cache(maxsize=64)
def _following(template: str, name: str) -> dict[str, Any]:
    spec: dict[str, Any] = json.loads(template)
    columns = {"pick", "serial", *re.findall(r'(?:"field": "|datum\.)(\w+)', template)}
    shown = f"frame && frame['{name}'] || []"
    for layer in spec["layer"]:
        if layer["mark"]["type"] not in ("line", "area"):  # a row that stays then keeps its element on the page
            layer["encoding"]["key"] = {"field": "serial"}
    for axis in "xy":
        # Otherwise each layer works out a range of its own, and each empty one logs a warning, at every step.
        scale = spec["layer"][0]["encoding"][axis]["scale"]
        scale.setdefault("domain", {"expr": f"extent(pluck({shown}, '{axis}'))"})
    transform = [
        {"calculate": shown, "as": "row"},
        {"flatten": ["row"]},
        *({"calculate": f"datum.row.{column}", "as": column} for column in sorted(columns)),
    ]
    frame = {"name": "frame", "bind": {"element": "body", "event": f"frame-{name}"}}
    one_row = {"sequence": {"start": 1, "stop": 2, "as": "live"}}
    return spec | {"data": one_row, "transform": transform, "params": [frame, *spec.get("params", ())]}
