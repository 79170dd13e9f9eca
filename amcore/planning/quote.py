"""When could a new order be ready, what does it add in cost, and which other orders does it make later?"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from amcore.base.limits import InputError
from amcore.localsearch.schedule import new_schedule
from amcore.model.part import Part
from amcore.model.shop import require_fit
from amcore.offline.replay import replay
from amcore.planning.backlog import Backlog, line_of
from amcore.planning.solve import Plan, batches_in, laid_out, on_plates, orders_of, packs, replan

SAME = 1e-6  # hours

Batches = list[list[int]]


class Delay(NamedTuple):
    parts: tuple[Part, ...]  # of one line
    hours: float  # by which its last copy is done later
    late: float  # hours past its due date then, or 0


class Offer(NamedTuple):
    ready: float
    cost: float  # added, with the fines of all orders
    delays: tuple[Delay, ...]
    plan: Plan  # with the order in it, which accepting the offer gives


class Quote(NamedTuple):
    cheapest: Offer
    soonest: Offer | None  # in the next build; None if that is no sooner, or not possible
    harmless: Offer  # the earliest found that makes no other part later


def quote(plan: Plan, new: Backlog, pinned: tuple[str, ...] = (), held: tuple[str, ...] = ()) -> Quote:
    require_fit(plan.backlog.shop.machine, new.too_large)
    backlog = plan.backlog.plus(new)
    names = {part.id for part in backlog.parts[len(plan.backlog.parts) :]}
    searched = [replan(plan, pinned, held, backlog)]
    with suppress(InputError):  # it needs more than one plate, or the pinned parts leave it no room
        searched.append(replan(searched[0], (*pinned, *names), held))
    # The longer search may also have improved the plan of the other orders, which is not the new one's merit.
    before = min(plan.cost, *(_without(each, plan, names) for each in searched))
    gentle = _harmless(replace(plan, backlog=backlog), names, bool(pinned))
    harmless = _offer(plan, gentle, names, plan.cost)
    offers = [harmless, *(_offer(plan, each, names, before) for each in searched)]
    cheapest = min(offers, key=lambda offer: (round(offer.plan.cost, 2), offer.ready, len(offer.delays)))
    soonest = min(offers, key=lambda offer: (round(offer.ready, 6), round(offer.plan.cost, 2)))
    return Quote(cheapest, soonest if soonest.ready < cheapest.ready - SAME else None, harmless)


def _offer(plan: Plan, changed: Plan, names: set[str], cost_before: float) -> Offer:
    backlog, delays = changed.backlog, []
    was, now = ({part.id: build.done for build in each.builds for part in build.parts} for each in (plan, changed))
    by_line: dict[str, list[Part]] = {}
    for part in plan.backlog.parts:
        by_line.setdefault(line_of(part), []).append(part)
    for parts in by_line.values():
        done_before, done = (max(times[part.id] for part in parts) for times in (was, now))
        if done > done_before + SAME:
            due = backlog.due(parts[0])
            late = 0.0 if due is None else max(done + backlog.post_hours(parts[0]) - due, 0.0)
            delays.append(Delay(tuple(parts), done - done_before, late))
    ready = max(now[part.id] + backlog.post_hours(part) for part in backlog.parts if part.id in names)
    delays.sort(key=lambda delay: (not delay.late, -delay.hours))
    return Offer(ready, changed.cost - cost_before, tuple(delays), changed)


def _without(changed: Plan, plan: Plan, names: set[str]) -> float:
    layouts = (tuple(spot for spot in build.layout if spot.part.id not in names) for build in changed.builds)
    return replace(plan, run=replay(plan.backlog.scenario, enumerate(layouts), "plan")).cost


def _harmless(plan: Plan, names: set[str], keeps_first: bool) -> Plan:
    """The plan's builds keep their parts, their order and their times of unloading. Its backlog has the new parts."""
    backlog, batches = plan.backlog, batches_in(plan)
    orders, new = orders_of(backlog), [i for i, part in enumerate(backlog.scenario.parts) if part.id in names]

    def done(some: Batches) -> dict[int, float]:
        times = new_schedule(orders, some).builds["done"].tolist()
        return {i: time for batch, time in zip(some, times) for i in batch}

    promised = done(batches)

    def harms(some: Batches) -> bool:
        times = done(some)
        return any(times[i] > time + SAME for i, time in promised.items())

    def joined(some: Batches, at: int, rows: list[int]) -> Batches | None:
        tried = [*some[:at], some[at] + rows, *some[at + 1 :]]
        return tried if not harms(tried) and packs(backlog, tried[at]) else None

    def ways() -> Iterator[Batches]:
        """In one of the builds, in builds of their own, or spread over the gaps."""
        own, spread, left = on_plates(backlog, new), batches, list(new)
        for at in range(len(batches)):
            yield from filter(None, [joined(batches, at, new)])
            if (at or not keeps_first) and not harms(tried := [*batches[:at], *own, *batches[at:]]):
                yield tried
            refused = set[str]()  # lines of which no more copies fit here
            for i in list(left):
                line = line_of(backlog.scenario.parts[i])
                if line not in refused and (fuller := joined(spread, at, [i])):
                    spread = fuller
                    left.remove(i)
                else:
                    refused.add(line)
        yield batches + own
        yield spread + on_plates(backlog, left)

    def rank(some: Batches) -> tuple[float, int, float]:
        holding = sum(not set(new).isdisjoint(batch) for batch in some)
        return round(max(map(done(some).__getitem__, new)), 6), holding, -new_schedule(orders, some).head["gain"]

    return laid_out(plan, min(ways(), key=rank))
