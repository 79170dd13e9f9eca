"""A plan with all that is said about it, for the page, the command line and the downloads alike."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import time
from functools import cached_property

from amcore.base.words import count, duration, money, some_of
from amcore.model.part import Part
from amcore.model.shop import Shop
from amcore.model.state import Placement
from amcore.planning.backlog import Backlog, line_of, lines
from amcore.planning.lateness import Late, Risk, late_orders, risks
from amcore.planning.machines import FleetMachine
from amcore.planning.plan import FleetBuild, Plan, Wait
from amcore.planning.quote import Offer, Quote
from amcore.planning.settings import with_margin

EXAMPLE = "Example with made-up orders"
OFFERS = {"cheapest": "At the least cost", "soonest": "At the soonest", "harmless": "Without delaying any order"}
CUT_SHORT = "The search ran into its time limit, so another run may give another plan."


@dataclass(frozen=True)
class Advice:
    """Its builds have their ids, and positions on the whole plate, margin included."""

    plan: Plan
    builds: tuple[FleetBuild, ...]  # the plan's
    running: tuple[FleetBuild, ...]  # they have started, and so are no part of the plan
    is_example: bool

    @property
    def backlog(self) -> Backlog:
        return self.plan.backlog

    @cached_property
    def late(self) -> list[Late]:
        return late_orders(self.plan, self.running + self.builds)

    @cached_property
    def risks(self) -> list[Risk]:
        return risks(self.plan)

    @property
    def paying_waits(self) -> dict[str, Wait]:
        """By the machine's name."""
        return {each.name: wait for each, wait in zip(self.backlog.machines, self.plan.waits) if wait and wait.pays}

    def on(self, machine: FleetMachine) -> list[FleetBuild]:
        """The machine's builds in order, a running one first."""
        return [build for build in self.running + self.builds if build.machine.name == machine.name]

    def shop_of(self, build: FleetBuild) -> Shop:
        """The shop with the whole plate of this build's machine, to draw in."""
        shop = build.machine.shop
        return replace(shop, machine=with_margin(shop.machine, self.backlog.settings.edge_margin))

    @property
    def title(self) -> str:
        return EXAMPLE if self.is_example else f"The plan of {self.clock(0)}"

    def turn(self, spot: Placement) -> float | None:
        """Degrees counter-clockwise, seen from above, by which to turn the mesh as drawn. None without a mesh."""
        turn = self.backlog.terms[spot.part.id].turn
        return None if turn is None else round(turn + 90 * spot.rotated, 1)

    def money(self, value: float) -> str:
        return money(value, self.backlog.shop.currency)

    def clock(self, hours: float) -> str:
        return self.backlog.calendar.words(hours)

    def due(self, part: Part) -> str:
        if (hours := self.backlog.terms[part.id].due) is None:
            return ""
        at_midnight = self.backlog.calendar.at(hours).time() == time()
        return f"end of {self.backlog.calendar.day(hours - 12)}" if at_midnight else self.clock(hours)

    @property
    def next_actions(self) -> list[str]:
        """One for each machine."""
        if not (self.builds or self.running):
            return ["There is nothing to build."]
        return [(f"{each.name} – " if each.name else "") + self._next_on(each) for each in self.backlog.as_listed]

    def _next_on(self, machine: FleetMachine) -> str:
        if not (builds := self.on(machine)):
            return "Nothing is planned for it."
        first = builds[0]
        if not first.is_running:
            return self._start_words(first)
        then = self._start_words(builds[1]) if builds[1:] else "Nothing more is planned."
        if first.end > 0:
            return f"Build {first.id} runs until {self.clock(first.end)}. {then}"
        return f"First unload build {first.id}. {then}"

    def _start_words(self, build: FleetBuild) -> str:
        what = some_of(lines(sorted(build.parts, key=lambda part: part.due)), 3, 40)
        what += f" in {build.material}" if build.material else ""
        what += f", after a changeover of {duration(build.changeover)}" if build.changeover else ""
        if wait := self.paying_waits.get(build.machine.name):
            until, saving = self.clock(build.start), f"{self.money(wait.saving)} (± {wait.margin:,.0f})"
            return f"Wait until {until} for new orders, which is expected to save {saving}, then start {what}."
        when = f"On {self.clock(build.start)}, start" if build.start else "Start now:"
        what += f", printing from {self.clock(build.printing)}" if len(build.manual) > 1 else ""
        return f"{when} {what}, to be unloaded on {self.clock(build.done)}."

    @property
    def summary(self) -> str:
        """What is to be built, at what cost, and what is late or left out."""
        plan, said = self.plan, []
        if plan.builds:
            what = f"{count(len(self.backlog.parts), 'part')} in {count(len(plan.builds), 'build')}"
            what += f" on {count(sum(bool(run.builds) for run in plan.runs), 'machine')}" if plan.runs[1:] else ""
            what = f"Still to start: {what}" if self.running else what
            cost = self.money(plan.cost)
            cost += f", of which {self.money(plan.fines)} are fines" if plan.fines >= 0.5 else ""
            cost += f", and earns {self.money(plan.profit)}" if self.backlog.priced else ""
            said.append(f"{what}, all done on {self.clock(max(build.done for build in plan.builds))}. It costs {cost}.")
        if late := sum(len(each.parts) for each in self.late):
            started = sum(len(each.parts) for each in self.late if each.build.is_running)
            some = f"{started} of them " if started < late else ""
            said.append(f"Late: {count(late, 'part')}" + (f", {some}on a machine already." if started else "."))
        if left_out := len(self.backlog.refused + self.backlog.later):
            said.append(f"Left out: {count(left_out, 'part')}.")
        return " ".join([*said, CUT_SHORT] if plan.cut_short else said)

    @property
    def remarks(self) -> list[str]:
        """How good the plan is, and what it assumes."""
        plan, operators, said = self.plan, self.backlog.settings.operators or 0, []
        if plan.together >= 0.5:
            said.append(f"Keeping each line's copies together accounts for {self.money(plan.together)} of the cost.")
        if plan.gap >= 0.5:
            gap = f"{self.money(math.ceil(plan.gap))} ({plan.gap / plan.cost:.1%})"
            said.append(f"The best possible plan saves at most {gap}.")
        elif plan.builds:
            said.append("No plan for these orders costs less.")
        if self.backlog.shares_operators:
            most = "no two changeovers or set-ups" if operators == 1 else f"at most {operators} changeovers and set-ups"
            said.append(f"With {count(operators, 'operator')}, {most} overlap.")
        elif plan.runs[1:]:
            said.append("Every machine has its own operator, so set-ups may overlap.")
        return [*said, self._outlook]

    @property
    def _outlook(self) -> str:
        if not (rate := sum(machine.shop.demand.rate for machine in self.backlog.machines)):
            return "No future orders are imagined, so nothing waits for them."
        if self.plan.task.has_pins:
            return "With parts pinned or held back, the plan does not wait for new orders."
        expected = f"About {24 * rate:.1f} new parts a day are expected"
        if self.paying_waits:
            return f"{expected}. Plan again when one comes."
        why = "does not clearly pay" if any(self.plan.waits) else "would cost more in fines than a set-up"
        return f"{expected}, but waiting for them {why}."

    @property
    def steadiness(self) -> str:
        least = f"{round(self.backlog.least_move_saving, 2):,g} {self.backlog.shop.currency}"
        return f"A part moves only if that saves more than {least}"

    @property
    def pins(self) -> str:
        if (cost := self.plan.pin_cost) is None:
            return ""
        return f"The pinned and held parts cost {self.money(cost) if cost >= 0.5 else 'nothing'} more."

    @property
    def reasons(self) -> dict[str, list[Part]]:
        """The parts that are not in the plan, by the reason."""
        found: dict[str, list[Part]] = {}
        for part in self.backlog.refused:
            found.setdefault(self.backlog.why_refused(part), []).append(part)
        if self.backlog.later:
            found[f"It was ordered after {self.clock(0)}."] = list(self.backlog.later)
        return found

    @property
    def left_out(self) -> list[dict[str, str]]:
        return [{"Order": name, "Why": why} for why, parts in self.reasons.items() for name in self.labels(parts)]

    def _by_order(self, parts: Iterable[Part]) -> dict[str, list[str]]:
        """The lines, by their order's number and customer as far as those are known."""
        orders: dict[str, list[Part]] = {}
        for part in parts:
            terms = self.backlog.terms[part.id]
            owner = ", ".join(each for each in (terms.order, terms.customer) if each and each != line_of(part))
            orders.setdefault(owner, []).append(part)
        return {owner: lines(some) for owner, some in orders.items()}

    def labels(self, parts: Iterable[Part]) -> list[str]:
        """As in "Bracket ×2 (A-17, Northgate)"."""
        orders = self._by_order(parts).items()
        return [f"{name} ({owner})" if owner else name for owner, names in orders for name in names]

    def contents(self, parts: Iterable[Part]) -> str:
        """As in "A-17, Northgate: Bracket ×2, Lid; A-18, Eastfield: Clip"."""
        orders = sorted(self._by_order(parts).items())
        return "; ".join((f"{owner}: " if owner else "") + ", ".join(names) for owner, names in orders)

    def manual_work(self, build: FleetBuild) -> str:
        """As in "Mon 22 Mar 15:55 to 16:00, and Tue 23 Mar 07:00 to 11:55"."""
        spans = [(self.clock(start), self.clock(end)) for start, end in build.manual]
        return ", and ".join(f"{start} to {end.removeprefix(start[:-5])}" for start, end in spans)

    @property
    def at_risk(self) -> list[str]:
        return [
            f"If build {self.builds[risk.build].id} runs {duration(risk.overrun)} over, a date breaks. "
            f"At risk: {self.contents(risk.parts)}."
            for risk in self.risks
        ]

    @property
    def splits(self) -> list[str]:
        found = []
        for line, saving in self.plan.splits:
            copies = [(build.id, part) for build in self.builds for part in build.parts if line_of(part) == line]
            name, where = self.labels(part for _, part in copies)[0], some_of(list(map(str, dict(copies))), 20)
            why = "They cannot share one."
            if saving is not None:
                why = f"The best plan found with all of them in one costs {self.money(saving)} more."
            found.append(f"{name} are split between builds {where}. {why}")
        return found

    def offers(self, quote: Quote) -> dict[str, Offer]:
        """The offers that differ from those before them, by name."""
        distinct: dict[tuple[float, float], tuple[str, Offer]] = {}
        for name, offer in zip(OFFERS, quote):
            if offer:
                distinct.setdefault((offer.ready, round(offer.plan.cost, 2)), (name, offer))
        return dict(distinct.values())

    def offer_words(self, name: str, offer: Offer) -> str:
        ready = f"it can be ready on {self.clock(offer.ready)}, and adds {self.money(offer.cost)} in cost"
        delays = f"It delays {count(len(offer.delays), 'order line')}" if offer.delays else "No order gets later"
        late = sum(delay.late > 1e-6 for delay in offer.delays)
        return f"{OFFERS[name]}, {ready}. {delays}" + (f", of which {late} would be late." if late else ".")

    def delays(self, offer: Offer) -> list[dict[str, str]]:
        return [
            {
                "Order": self.labels(parts)[0],
                "Later by": duration(hours),
                "Then": f"{duration(late)} late" if late > 1e-6 else "still on time",
            }
            for parts, hours, late in offer.delays
        ]
