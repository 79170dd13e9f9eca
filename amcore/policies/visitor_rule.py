"""The rule that a visitor puts together on the pages, without Python."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from amcore.base import limits
from amcore.base.limits import InputError, Range
from amcore.model.formulas import shop_record
from amcore.model.part import Part
from amcore.model.shop import Shop
from amcore.model.state import Decision, State
from amcore.model.timing import is_last
from amcore.policies.base import NO_MORE
from amcore.policies.own.adapter import OwnPolicy
from amcore.policies.own.toolkit import Batch, as_batch, fill_plate

OFF = "off"
PRIORITIES: dict[str, tuple[str, Callable[[Part], float]]] = {
    "due": ("earliest due date", lambda part: part.due),
    "oldest": ("longest wait", lambda part: part.arrival),
    "price": ("highest price", lambda part: -part.price),
    "density": ("highest price per area", lambda part: -part.price / part.area),
    "largest": ("largest footprint", lambda part: -part.area),
    "lowest": ("lowest height", lambda part: part.height),
}


class Trigger(NamedTuple):
    allowed: Range

    def parse(self, text: str) -> float | None:
        return None if text == OFF else self.allowed.parse(text)


class Choice(NamedTuple):
    label: str
    choices: tuple[str, ...]

    def parse(self, text: str) -> str:
        if text not in self.choices:
            raise InputError(f"{self.label} must be one of {', '.join(self.choices)}, not {text[:40]!r}")
        return text


TRIGGERS = {
    "full": Trigger(Range("The plate is this full (%)", 0, 100)),
    "slack": Trigger(Range("The tightest part has this much slack (h)", 0, limits.HORIZON.high)),
    "waited": Trigger(Range("The oldest part has waited (h)", 0, limits.HORIZON.high)),
}
PARAMETERS = (
    *TRIGGERS.items(),
    ("priority", Choice("Fill the plate by", tuple(PRIORITIES))),
    ("last", Choice("Save a last build", ("no", "yes"))),
)


@dataclass(frozen=True)
class VisitorRule:
    full: float | None = 50.0
    slack: float | None = 2.0
    waited: float | None = None
    priority: str = "due"
    last: str = "no"

    @property
    def code(self) -> str:
        """What follows `rule:` in its name."""
        numbers = (OFF if value is None else f"{value:.10g}" for value in (self.full, self.slack, self.waited))
        return ":".join([*numbers, self.priority, self.last])

    @property
    def sentence(self) -> str:
        triggers = (
            (self.full, "the plate is {:g}% full or a part finds no room"),
            (self.slack, "the tightest part has {:g} h of slack or less"),
            (self.waited, "the oldest part has waited {:g} h"),
        )
        when = ", or when ".join(words.format(value) for value, words in triggers if value is not None)
        last = ", and save a last build for the final hour" if self.last == "yes" else ""
        start = f"Start when {when}" if when else "Never start of your own accord"
        return f"{start}; fill the plate by {PRIORITIES[self.priority][0]}{last}."

    def decide(self, shop: Shop, state: State, seed: int) -> Decision:
        return OwnPolicy(self._choose, "the rule").decide(shop, state, seed)

    def _choose(self, shop: Shop, state: State) -> tuple[Batch | None, str]:
        plate = as_batch(shop, state, fill_plate(shop, sorted(state.queue, key=PRIORITIES[self.priority][1])))
        if state.must_build:
            return plate, NO_MORE
        if self.last == "yes" and state.epoch == shop.final_epoch:
            return plate if plate.profit > 0 else None, "this is the final hour"
        if self.last == "yes" and is_last(shop_record(shop), plate.done):
            return None, "a build started now would block the last one, in the final hour"
        full = 100 * sum(part.area for part in plate) / shop.machine.area
        crowded = len(plate) < sum(part.material == plate.parts[0].material for part in state.queue)
        slack = min(part.due for part in state.queue) - plate.done
        waited = state.time - min(part.arrival for part in state.queue)
        facts = []
        if self.full is not None:
            facts.append(
                (full >= self.full or crowded, f"the plate is {full:.0f}% full{' with parts left over' * crowded}")
            )
        if self.slack is not None:
            facts.append((slack <= self.slack, f"the tightest part has {slack:.1f} h of slack"))
        if self.waited is not None:
            facts.append((waited >= self.waited, f"the oldest part has waited {waited:.1f} h"))
        if reasons := [words for holds, words in facts if holds]:
            return plate, reasons[0]
        return None, ", and ".join(words for _, words in facts) or "the rule has nothing that starts a build"
