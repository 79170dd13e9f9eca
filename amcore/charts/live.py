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
    columns = {"pick", *re.findall(r'(?:"field": "|datum\.)(\w+)', template)}
    frame = alt.param("frame", bind=alt.BindDirect(element="body", event=f"frame-{name}"))
    rows = (
        alt.Chart(alt.NamedData("marks"))
        .transform_calculate(row=f"frame && frame['{name}'] || []")
        .transform_flatten(["row"])
        .transform_calculate(**{column: f"datum.row.{column}" for column in sorted(columns)})
        .to_dict(validate=False)
    )
    return {
        "autosize": {"type": "fit", "contains": "padding", "resize": True},
        **spec,
        "data": {"values": [{"live": True}]},
        "transform": rows["transform"],
        "params": [frame.param.to_dict(), *spec.get("params", ())],
    }
