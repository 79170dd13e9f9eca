"""A plan with all that is said about it, for the page, the command line and the downloads alike."""

import math
from dataclasses import dataclass
from datetime import time
from functools import cached_property

from amcore.base.words import count, duration, money, some_of
from amcore.model.part import Part
from amcore.model.state import Build
from amcore.planning.backlog import Backlog, lines
from amcore.planning.lateness import Late, late_orders
from amcore.planning.quote import Quote
from amcore.planning.solve import Plan, put_off, replan
from amcore.planning.waiting import Wait, best_wait


@dataclass(frozen=True)
class Advice:
    plan: Plan
    wait: Wait | None = None
    pin_cost: float | None = None  # over the plan without pins

    @property
    def backlog(self) -> Backlog:
        return self.plan.backlog

    @cached_property
    def late(self) -> list[Late]:
        return late_orders(self.plan)

    def money(self, value: float) -> str:
        return money(value, self.backlog.shop.currency)

    def clock(self, hours: float) -> str:
        return self.backlog.calendar.words(hours)

    def due(self, hours: float) -> str:
        at_midnight = self.backlog.calendar.at(hours).time() == time()
        return f"end of {self.backlog.calendar.day(hours - 12)}" if at_midnight else self.clock(hours)

    @property
    def next_action(self) -> str:
        if not self.plan.builds:
            return "There is nothing to build."
        build = self.plan.builds[0]
        what = some_of(lines(sorted(build.parts, key=lambda part: part.due)), 3, 40)
        what += f" in {build.material}" if build.material else ""
        what += f", after a changeover of {duration(build.changeover)}" if build.changeover else ""
        if self.wait and self.wait.pays:
            saving = f"{self.money(self.wait.saving)} (± {self.wait.margin:,.0f})"
            until = self.clock(build.start)
            return f"Wait until {until} for new orders, which is expected to save {saving}, then start {what}."
        when = f"On {self.clock(build.start)}, start" if build.start else "Start now:"
        return f"{when} {what}, to be unloaded on {self.clock(build.done)}."

    @property
    def summary(self) -> str:
        plan, run = self.plan, self.plan.run
        if not plan.builds:
            return ""
        done = f"{count(len(self.backlog.parts), 'part')} in {count(len(plan.builds), 'build')}"
        text = f"{done}, all done on {self.clock(plan.builds[-1].done)}. It costs {self.money(plan.cost)}"
        text += f", of which {self.money(run.fines)} are fines" if run.fines >= 0.5 else ""
        text += f", and earns {self.money(run.profit)}." if self.backlog.priced else "."
        if late := sum(len(each.parts) for each in self.late):
            text += f" Late: {count(late, 'part')}."
        if left_out := len(self.backlog.too_large + self.backlog.later):
            text += f" Left out: {count(left_out, 'part')}."
        if plan.gap < 0.5:
            return f"{text} No plan for these orders costs less."
        gap = f"{self.money(math.ceil(plan.gap))} ({plan.gap / plan.cost:.1%})"
        return f"{text} The best possible plan saves at most {gap}."

    @property
    def outlook(self) -> str:
        if not self.backlog.shop.demand.rate:
            return "No future orders are imagined, so nothing waits for them."
        if self.pin_cost is not None:
            return "With parts pinned or held back, the plan does not wait for new orders."
        expected = f"About {24 * self.backlog.shop.demand.rate:.1f} new parts a day are expected"
        if self.wait is None:
            return f"{expected}, but waiting for them would cost more in fines than a set-up."
        if self.wait.pays:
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
        machine, backlog = self.backlog.shop.machine, self.backlog
        room = f"{machine.length:g} × {machine.width:g} × {machine.height:g} mm"
        by_size: dict[str, list[Part]] = {}
        for part in backlog.too_large:
            by_size.setdefault(f"{part.length:g} × {part.width:g} × {part.height:g} mm", []).append(part)
        large = [
            (name, f"At {size} it does not fit the machine's {room}.")
            for size, parts in by_size.items()
            for name in lines(parts)
        ]
        return large + [(name, f"It was ordered after {self.clock(0)}.") for name in lines(backlog.later)]

    def contents(self, build: Build) -> str:
        return ", ".join(lines(build.parts))

    def about(self, quote: Quote) -> str:
        cheapest, soonest = quote
        text = f"It can be ready on {self.clock(cheapest.ready)}, and adds {self.money(cheapest.cost)} in cost."
        if soonest:
            text += (
                f" In the next build it is ready on {self.clock(soonest.ready)}, and adds {self.money(soonest.cost)}."
            )
        return text


def advise(plan: Plan, pinned: tuple[str, ...] = (), held: tuple[str, ...] = ()) -> Advice:
    if pinned or held:
        changed = replan(plan, pinned, held)
        return Advice(changed, pin_cost=max(changed.cost - plan.cost, 0.0))
    wait = best_wait(plan)
    return Advice(put_off(plan, wait.until) if wait and wait.pays else plan, wait)
