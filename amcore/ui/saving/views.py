"""Everything that a file holds of one address: its view, those that its controls lead to, and their frames.

The options in `FOLLOWED` keep their controls. A view is filed under those of them that its page has read, so the
tour's five screens and their tasks come to a dozen views, and not to every combination.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from amcore.base.limits import InputError
from amcore.base.pacing import checkpoint
from amcore.model.settings import as_text
from amcore.teaching.stall import CHANGES
from amcore.ui.player.reel import Reel, pack
from amcore.ui.player.stage import BLOCK
from amcore.ui.saving.drawing import Drawn, drawn
from amcore.ui.saving.nodes import Page, Pool
from amcore.ui.shell import session
from amcore.ui.shell.options import DEFAULTS, TOUR
from amcore.ui.shell.visit import Query, Visit

FOLLOWED = {
    "": (),
    "Search": ("vote",),
    "Compare": ("decision", "map-cell"),
    "Learn": (
        *("screen", "tour-guess", "tour-futures", "tour-pruned", "tour-foresight"),
        *(f"learn-{name}" for name in CHANGES),
    ),
}
TOPICS = (TOUR, "code", "stall", "glossary")  # of Learn. The others have sliders or tables that need the engine.
MOST_VIEWS = 150  # of one address. Beyond them, a long run's list of decisions is cut short.


def can_be_saved(page: str, options: Mapping[str, Any]) -> bool:
    return page in FOLLOWED and (page != "Learn" or options["topic"] in TOPICS)


class Recorder:
    """One for each file. `progress` is told the share of the present address that is done."""

    def __init__(self, visit: Visit, progress: Callable[[float], None], most_bytes: float) -> None:
        self.pool, self.reels = Pool(), list[dict[str, Any]]()
        self._visit, self._progress, self._most_bytes = visit, progress, most_bytes
        self._numbers: dict[Hashable, int] = {}  # of the reels, by their keys
        self._bytes = 0

    def record(self, page: str, query: Query) -> dict[str, Any]:
        first = self._drawn(page, query)
        params, about = session.query(), session.described()
        usual = {name: as_text(DEFAULTS[name]) for name in FOLLOWED[page]}
        start = {name: params.get(name, usual[name]) for name in usual}
        views, states = [self._view(first, start)], [start]
        for done, state in enumerate(states):  # which grows meanwhile
            found = next((each for each in views if each[0]["when"].items() <= state.items()), None)
            if found is None and len(views) < MOST_VIEWS:
                views.append(found := self._view(self._drawn(page, params | state), state))
                self._progress(done / len(states))
            for name, value in found[1] if found else ():
                if name in usual and (after := state | {name: value}) not in states:
                    states.append(after)
        return {"page": page, "params": params, "usual": usual, "about": about, "views": [view for view, _ in views]}

    def _drawn(self, page: str, query: Query) -> Drawn:
        checkpoint()
        return drawn(page, query, lambda: replace(self._visit, read=set()))

    def _view(self, found: Drawn, state: Query) -> tuple[dict[str, Any], list[tuple[str, str]]]:
        """With each choice that its controls offer."""
        page = Page(found.messages, self.pool)
        when = {name: value for name, value in state.items() if name in found.visit.read}
        view: dict[str, Any] = {"when": when, "root": page.root, "style": page.style}
        if reel := found.player.reel:
            start = next(data["start"] for data in page.placed if data["tag"] == "am-player")
            view["reel"] = self._reel(reel, start)
        controls = [spec for data in page.placed for spec in data.get("controls", ())]
        controls.sort(key=lambda spec: spec["kind"] == "select")  # a long list must not use up the views
        return view, [(spec["name"], value) for spec in controls for value in _choices(spec)]

    def _reel(self, reel: Reel, start: int) -> int:
        kept = tuple(reel.kept(start) if reel.kept else range(reel.last + 1))
        if (reel.key, kept) not in self._numbers:
            blocks = []
            for first in range(0, len(kept), BLOCK):
                positions = kept[first : first + BLOCK]
                blocks.append(pack(positions, reel.frames(positions, "")).text)
                self._grow(len(blocks[-1]))
                self._progress(first / len(kept))
            self._numbers[reel.key, kept] = len(self.reels)
            self.reels.append({"kept": kept, "blocks": blocks, "block": BLOCK})
        return self._numbers[reel.key, kept]

    def _grow(self, more: int) -> None:
        self._bytes += more
        if self._bytes > self._most_bytes:
            raise InputError(
                f"This view takes over {self._most_bytes / 1e6:g} MB, which is too much for a shared server. "
                "Take a shorter horizon, or save it with `amcore export`"
            )


def _choices(spec: Mapping[str, Any]) -> Iterator[str]:
    yield from (value for value, _ in spec.get("choices", ()))
    yield from (spec[side] for side in ("on", "off") if side in spec)
    yield from (cell["value"] for _, cells in spec.get("rows", ()) for cell in cells if "value" in cell)
