"""What a page hands the player, and how its frames are packed for the browser."""

import base64
import json
import zlib
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from amcore.base.pacing import checkpoint
from amcore.charts.base import Figure
from amcore.ui.player.text import Text

Views = dict[str, Figure | Text]


class Frame(NamedTuple):
    """Everything on show at one position. A chart keeps its spec through a reel; only its rows change."""

    views: Views
    picks: dict[str, Views] | None = None  # what a click on a mark replaces; None leaves clicks to the server


class Button(NamedTuple):
    """It moves `by` so many positions, or where it has `stops`, to the nearest of them in that direction."""

    key: str
    label: str
    by: int
    help: str = ""
    stops: Sequence[int] | None = None
    missing: str = ""  # said if there are no stops at all; such a button also wraps around
    extra: bool = False  # shown only under "More"


@dataclass(frozen=True)
class Reel:
    key: Hashable  # equal keys give equal frames
    frames: Callable[[Sequence[int], str], Iterator[Frame]]  # for ascending positions and a picked mark
    last: int
    known: int  # the last position that can be drawn yet
    buttons: Sequence[Button]  # without any, the player is only its slider
    unit: str  # what the slider counts
    tour: Sequence[int] = ()  # if given, Play and a logarithmic slider visit only these positions
    pauses: Sequence[int] = ()  # Play stops here
    replay: str = "Replay"  # Play's label at the end
    opens_at_end: bool = False  # then the address names no position there, and follows a longer reel to its end
    needs: Sequence[str] = ("model",)  # the stages of compiled code that drawing calls
    catch_up: Callable[[int], None] | None = None  # waits a little until this position is known
    kept: Callable[[int], Sequence[int]] | None = None  # the positions in a file that opens at this one; by default all


class Packed(NamedTuple):
    """Frames as compressed JSON: a pool of rows, then for each frame the views that differ from the frame before."""

    text: str
    charts: dict[str, Figure]  # without their rows


def pack(positions: Sequence[int], frames: Iterable[Frame]) -> Packed:
    pool: dict[tuple[tuple[str, Any], ...], int] = {}

    def plain(view: Any) -> Any:
        if isinstance(view, dict):
            return {name: plain(each) for name, each in view.items()}
        if isinstance(view, Figure):
            return {"rows": [pool.setdefault(tuple(row.items()), len(pool)) for row in view.rows]}
        return view

    before: dict[str, Any] = {}
    deltas, charts = [], dict[str, Figure]()
    for position, frame in zip(positions, frames):
        now = {**dict.fromkeys(before), **frame.views, "picks": frame.picks}  # a view that has gone is cleared
        changed = {name: view for name, view in now.items() if name not in before or view != before[name]}
        deltas.append((position, plain(changed)))
        charts |= {name: view._replace(rows=[]) for name, view in changed.items() if isinstance(view, Figure)}
        before = now
        checkpoint()
    text = json.dumps([list(map(dict, pool)), deltas], separators=(",", ":"), allow_nan=False)
    return Packed(base64.b64encode(zlib.compress(text.encode(), 3)).decode(), charts)
