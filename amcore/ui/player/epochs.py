"""What the players of a run share: the buttons, and the views of one epoch."""

from collections.abc import Sequence

from amcore.base.words import short
from amcore.charts.base import Figure
from amcore.charts.colours import IMAGINED, LATE, Colours
from amcore.charts.plate import plate
from amcore.model.ledger import Epoch
from amcore.model.part import Part
from amcore.model.shop import Shop
from amcore.ui.player.reel import Button
from amcore.ui.player.text import Text, tag

RESET = Button("reset", "Reset", -1, "Back to hour 0", (0,), extra=True)
BACK = Button("previous", "← Back", -1, "One step back. The left arrow key does the same.")
NEXT = Button("next", "Next →", 1, "One step on. The right arrow key does the same.")


def chips(parts: Sequence[Part], colours: Colours, now: float, most: int = 12) -> list[Text]:
    """The parts in their colours, or in red once they are late."""
    shown: list[Text] = []
    for part in parts[:most]:
        name = short(part.id, 14)
        if part.due < now:
            shown.append(tag("span", f"{name} late", style="chip late", colour=LATE))
        else:
            shown.append(tag("span", name, style="chip", colour=colours.get(part.id, IMAGINED)))
    if len(parts) > most:
        shown.append(f"and {len(parts) - most:,} more")
    return shown or ["none"]


def machine_plate(shop: Shop, epoch: Epoch, colours: Colours) -> Figure | None:
    """The build that starts or runs in this epoch, with how far it has come."""
    state = epoch.state
    build = epoch.build or (state.last_build if state.building else None)
    if build is None:
        return None
    done = min(max(0.0, state.time - build.start) / (build.end - build.start), 1.0)
    return plate(shop, build.layout, colours, state.time, done)
