"""The named scenarios of named-scenarios.md, which each make one point. The tests check that they still do."""

from typing import Any, NamedTuple

from amcore.model.settings import SETTINGS
from amcore.teaching.lessons import OURS, Address, Step, read_lesson

OPENING = "A real trade-off"  # what a bare link shows
TEXTBOOK = "The right answer"
# The game that follows the tour. On these orders even the best policy is unlucky, and earns less than never waiting.
GAME = {"pattern": "textbook", "horizon": 36.0, "seed": 2}


class NamedScenario(NamedTuple):
    point: str
    address: Address  # of the view that shows the point
    settings: dict[str, Any]  # of the shop
    seed: int
    epoch: int
    policy: str
    rivals: tuple[str, ...]  # the online policies to compare it with; the first runs the race


def _named(step: Step) -> NamedScenario:
    query = step.address.query
    settings = {name: SETTINGS[name].parse(text) for name, text in query.items() if name in SETTINGS}
    policy, *rivals, _foresight = query["compare"].split(",")
    return NamedScenario(step.note, step.address, settings, int(query["seed"]), int(query["epoch"]), policy, (*rivals,))


NAMED = {step.heading: _named(step) for step in read_lesson(OURS["named-scenarios"]).steps}
