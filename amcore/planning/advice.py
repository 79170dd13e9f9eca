"""A plan with all that is said about it, for the page, the command line and the downloads alike."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import time
from functools import cached_property
from typing import NamedTuple

from amcore.base.words import count, duration, money, some_of
from amcore.model.ledger import manual_spans
from amcore.model.part import Part
from amcore.model.shop import Shop
from amcore.model.state import Build, Placement
from amcore.planning.backlog import Backlog, line_of, lines, whose, with_owner
from amcore.planning.lateness import Late, late_orders
from amcore.planning.plan import Plan, through_ledgers
from amcore.planning.quote import Offer, Quote
from amcore.planning.risk import Risk, risks
from amcore.planning.solve import replan
from amcore.planning.waiting import Wait, best_wait

EXAMPLE = "Example with made-up orders"


class Running(NamedTuple):
    """A build that has started, and so is no part of the plan."""

    id: int
    machine: int
    end: float
    contents: str
    late: tuple[Late, ...]


@dataclass(frozen=True)
class Advice:
    plan: Plan
    waits: tuple[Wait | None, ...] = ()  # by machine
    pin_cost: float | None = None  # over the plan without pins
    numbers: tuple[int, ...] = ()  # the ids that a shop file has given the builds
    running: tuple[Running, ...] = ()

    @property
    def backlog(self) -> Backlog:
        return self.plan.backlog

    @cached_property
    def late(self) -> list[Late]:
        return [each for build in self.running for each in build.late] + late_orders(self.plan, self.ids)

    @cached_property
    def risks(self) -> list[Risk]:
        return risks(self.plan)

    @cached_property
    def builds(self) -> tuple[Build, ...]:
        """With positions on the whole plate, margin included."""
        edge = self.backlog.settings.edge_margin
        return tuple(
            replace(build, layout=tuple(Placement(s.part, s.x + edge, s.y + edge, s.rotated) for s in build.layout))
            for build in self.plan.builds
        )

    @cached_property
    def ids(self) -> tuple[int, ...]:
        """Of the builds."""
        return self.numbers or tuple(range(1, len(self.builds) + 1))

    @property
    def paying_waits(self) -> dict[int, Wait]:
        return {m: wait for m, wait in enumerate(self.waits) if wait and wait.pays}

    def machine(self, build: Build) -> str:
        return self.plan.machine_of(build).name

    def shop_of(self, build: Build) -> Shop:
        """With its machine's whole plate, to draw in."""
        return self.plan.machine_of(build).whole_shop(self.backlog.settings)

    @property
    def title(self) -> str:
        return EXAMPLE if self.backlog.is_example else f"The plan of {self.clock(0)}"

    def turn(self, spot: Placement) -> float | None:
        """Degrees counter-clockwise, seen from above, by which to turn the mesh as drawn. None without a mesh."""
        turn = self.backlog.details_of(spot.part).turn
        return None if turn is None else round(turn + 90 * spot.rotated, 1)

    def money(self, value: float) -> str:
        return money(value, self.backlog.shop.currency)

    def clock(self, hours: float) -> str:
        return self.backlog.calendar.words(hours)

    def due(self, hours: float) -> str:
        at_midnight = self.backlog.calendar.at(hours).time() == time()
        return f"end of {self.backlog.calendar.day(hours - 12)}" if at_midnight else self.clock(hours)

    @property
    def next_actions(self) -> list[str]:
        """One for each machine."""
        if not (self.plan.builds or self.running):
            return ["There is nothing to build."]
        names = enumerate(self.backlog.names)
        return [f"{name} – " * bool(name) + self._running_on(m) + self._next_on(m) for m, name in names]

    def _running_on(self, m: int) -> str:
        return "".join(
            f"Build {number} runs until {self.clock(end)}. " if end > 0 else f"First unload build {number}. "
            for number, machine, end, *_ in self.running
            if machine == m
        )

    @property
    def next_action(self) -> str:
        return " ".join(self.next_actions)

    def _next_on(self, m: int) -> str:
        if not self.plan.runs[m].builds:
            return (
                "Nothing more is planned."
                if m in [each.machine for each in self.running]
                else "Nothing is planned for it."
            )
        build = self.plan.runs[m].builds[0]
        what = some_of(lines(sorted(build.parts, key=lambda part: part.due)), 3, 40)
        what += f" in {build.material}" if build.material else ""
        what += f", after a changeover of {duration(build.changeover)}" if build.changeover else ""
        if wait := self.paying_waits.get(m):
            saving = f"{self.money(wait.saving)} (± {wait.margin:,.0f})"
            until = self.clock(build.start)
            return f"Wait until {until} for new orders, which is expected to save {saving}, then start {what}."
        when = f"On {self.clock(build.start)}, start" if build.start else "Start now:"
        if len(manual_spans(self.backlog.shop, build)) > 1:
            what += f", printing from {self.clock(build.printing)}"
        return f"{when} {what}, to be unloaded on {self.clock(build.done)}."

    @property
    def summary(self) -> str:
        plan = self.plan
        if not plan.builds:
            return self._late_words.strip()
        done = "Still to start: " * bool(self.running)
        done += f"{count(len(self.backlog.parts), 'part')} in {count(len(plan.builds), 'build')}"
        done += f" on {count(sum(bool(run.builds) for run in plan.runs), 'machine')}" * (len(plan.runs) > 1)
        text = (
            f"{done}, all done on {self.clock(max(build.done for build in plan.builds))}. It costs "
            f"{self.money(plan.cost)}"
        )
        text += f", of which {self.money(plan.fines)} are fines" if plan.fines >= 0.5 else ""
        text += f", and earns {self.money(plan.profit)}." if self.backlog.priced else "."
        text += self._late_words
        if left_out := len(self.backlog.refused + self.backlog.later):
            text += f" Left out: {count(left_out, 'part')}."
        if plan.together >= 0.5:
            text += f" Keeping each line's copies together accounts for {self.money(plan.together)} of the cost."
        if plan.gap < 0.5:
            return f"{text} No plan for these orders costs less."
        gap = f"{self.money(math.ceil(plan.gap))} ({plan.gap / plan.cost:.1%})"
        return f"{text} The best possible plan saves at most {gap}."

    @property
    def _late_words(self) -> str:
        late = sum(len(each.parts) for each in self.late)
        started = sum(len(each.parts) for build in self.running for each in build.late)
        if not started:
            return f" Late: {count(late, 'part')}." * bool(late)
        some = f"{started} of them " * (started < late)
        return f" Late: {count(late, 'part')}, {some}on a machine already."

    @property
    def staffing(self) -> str:
        if not self.backlog.shares_operators:
            return "Every machine has its own operator, so set-ups may overlap." * (len(self.backlog.machines) > 1)
        operators = self.backlog.settings.operators or 0
        return f"With {count(operators, 'operator')}, " + (
            "no two changeovers or set-ups overlap."
            if operators == 1
            else f"at most {operators} changeovers and set-ups overlap."
        )

    @property
    def steadiness(self) -> str:
        return (
            f"A part moves only if that saves more than {round(self.backlog.least_move_saving, 2):,g} "
            f"{self.backlog.shop.currency}."
        )

    @property
    def outlook(self) -> str:
        if not (rate := sum(machine.shop.demand.rate for machine in self.backlog.machines)):
            return "No future orders are imagined, so nothing waits for them."
        if self.pin_cost is not None:
            return "With parts pinned or held back, the plan does not wait for new orders."
        expected = f"About {24 * rate:.1f} new parts a day are expected"
        if not any(self.waits):
            return f"{expected}, but waiting for them would cost more in fines than a set-up."
        if self.paying_waits:
            return f"{expected}. Plan again when one comes."
        return f"{expected}, but waiting for them does not clearly pay."

    @property
    def pins(self) -> str:
        if self.pin_cost is None:
            return ""
        return f"That costs {self.money(self.pin_cost)} more." if self.pin_cost >= 0.5 else "That costs nothing more."

    @property
    def left_out(self) -> list[tuple[str, str]]:
        """Orders that are not in the plan, each with the reason."""
        return [(name, why) for why, parts in self.reasons.items() for name in self.labels(parts)]

    @property
    def reasons(self) -> dict[str, list[Part]]:
        """The parts that are not in the plan, by the reason."""
        found: dict[str, list[Part]] = {}
        for part in self.backlog.refused:
            found.setdefault(self.backlog.why_refused(part), []).append(part)
        return found | (
            {f"It was ordered after {self.clock(0)}.": list(self.backlog.later)} if self.backlog.later else {}
        )

    def whose(self, part: Part) -> str:
        return whose(part, self.backlog.details_of(part))

    def _by_order(self, parts: Iterable[Part]) -> dict[str, list[str]]:
        orders: dict[str, list[Part]] = {}
        for part in parts:
            orders.setdefault(self.whose(part), []).append(part)
        return {owner: lines(some) for owner, some in orders.items()}

    def labels(self, parts: Iterable[Part]) -> list[str]:
        return [with_owner(name, owner) for owner, some in self._by_order(parts).items() for name in some]

    def contents(self, parts: Iterable[Part]) -> str:
        """As in "A-17, Northgate: Bracket ×2, Lid; A-18, Eastfield: Clip"."""
        orders = sorted(self._by_order(parts).items())
        return "; ".join(f"{owner}: " * bool(owner) + ", ".join(names) for owner, names in orders)

    def manual_work(self, build: Build) -> str:
        """As in "Mon 22 Mar 15:55 to 16:00, and Tue 23 Mar 07:00 to 11:55"."""
        spans = [(self.clock(start), self.clock(end)) for start, end in manual_spans(self.backlog.shop, build)]
        return ", and ".join(f"{start} to {end.removeprefix(start[:-5])}" for start, end in spans)

    @property
    def at_risk(self) -> list[str]:
        return [
            f"If build {self.ids[risk.build]} runs {duration(risk.overrun)} over, a date breaks. "
            f"At risk: {self.contents(risk.parts)}."
            for risk in self.risks
        ]

    @property
    def splits(self) -> list[str]:
        found = []
        for line, saving in self.plan.splits:
            holding = {n: [p for p in b.parts if line_of(p) == line] for n, b in zip(self.ids, self.builds)}
            [name] = self.labels(part for some in holding.values() for part in some)[:1]
            where = some_of([str(number) for number, some in holding.items() if some], 20)
            why = "They cannot share one."
            if saving is not None:
                why = f"The best plan found with all of them in one costs {self.money(saving)} more."
            found.append(f"{name} are split between builds {where}. {why}")
        return found

    def offers(self, quote: Quote) -> dict[str, str]:
        """In words, by the name of each that differs from those before it."""
        titles = {
            "cheapest": "At the least cost",
            "soonest": "At the soonest",
            "harmless": "Without delaying any order",
        }
        found, seen = {}, set[tuple[float, float]]()
        for name, title in titles.items():
            offer: Offer | None = getattr(quote, name)
            if offer and (key := (offer.ready, round(offer.plan.cost, 2))) not in seen:
                seen.add(key)
                ready = f"it can be ready on {self.clock(offer.ready)}, and adds {self.money(offer.cost)} in cost"
                delays = (
                    f"It delays {count(len(offer.delays), 'order line')}" if offer.delays else "No order gets later"
                )
                late = sum(delay.late > 1e-6 for delay in offer.delays)
                found[name] = f"{title}, {ready}. {delays}" + (f", of which {late} would be late." if late else ".")
        return found

    def delays(self, offer: Offer) -> list[dict[str, str]]:
        return [
            {
                "Order": self.labels(parts)[0],
                "Later by": duration(hours),
                "Then": f"{duration(late)} late" if late > 1e-6 else "still on time",
            }
            for parts, hours, late in offer.delays
        ]


def advise(plan: Plan, pinned: tuple[str, ...] = (), held: tuple[str, ...] = ()) -> Advice:
    if pinned or held:
        changed = replan(plan, pinned, held)
        return Advice(changed, pin_cost=max(changed.cost - plan.cost, 0.0))
    advice = Advice(plan, tuple(best_wait(plan, m) for m in range(len(plan.runs))))
    until = {m: wait.until for m, wait in advice.paying_waits.items()}
    return replace(advice, plan=through_ledgers(plan, plan.layouts, until)) if until else advice
