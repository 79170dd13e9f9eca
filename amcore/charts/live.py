"""Charts that take their rows from the player in the browser."""

import json
import re
from functools import lru_cache
from typing import Any

import altair as alt

from amcore.charts.base import Figure


def following(figure: Figure, name: str) -> dict[str, Any]:
    """The figure's spec, drawing the rows of the view `name` in the frame on show. See ui/player/player.js."""
    return _following(json.dumps(figure.spec), name)


@lru_cache(maxsize=64)
def _following(template: str, name: str) -> dict[str, Any]:
    spec: dict[str, Any] = json.loads(template)
    columns = {"pick", "serial", *re.findall(r'(?:"field": "|datum\.)(\w+)', template)}
    frame = alt.param("frame", bind=alt.BindDirect(element="body", event=f"frame-{name}"))
    shown = f"frame && frame['{name}'] || []"
    for layer in spec["layer"]:
        if layer["mark"]["type"] not in ("line", "area"):  # a row that stays then keeps its element on the page
            layer["encoding"]["key"] = {"field": "serial"}
    for axis in "xy":
        # Otherwise each layer works out a range of its own, and each empty one logs a warning, at every step.
        scale = spec["layer"][0]["encoding"][axis]["scale"]
        scale.setdefault("domain", {"expr": f"extent(pluck({shown}, '{axis}'))"})
    rows = (
        alt.Chart(alt.NamedData("marks"))
        .transform_calculate(row=shown)
        .transform_flatten(["row"])
        .transform_calculate(**{column: f"datum.row.{column}" for column in sorted(columns)})
        .to_dict(validate=False)
    )
    return {
        **spec,
        "data": {"values": [{"live": True}]},
        "transform": rows["transform"],
        "params": [frame.param.to_dict(), *spec.get("params", ())],
    }
