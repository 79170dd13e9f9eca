"""When could a new order be ready, what does it add in cost, and which other orders does it make later?"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from amcore.base.limits import InputError
from amcore.localsearch.fleet import Batches, Sequences, gain_of, timed
from amcore.model.part import Part
from amcore.planning.backlog import Task, line_of
from amcore.planning.check import check
from amcore.planning.plan import Plan, fleet_book, laid_out, on_plates, packs, timed_plan
from amcore.planning.solve import Stop, solve
from amcore.planning.start import Start

SAME = 1e-6  # hours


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


def quote(task: Task, plan: Plan, stop: Stop, seed: int) -> Quote:
    """The offers for the parts that `task` has beyond this plan's. Each keeps the task's pins."""
    plan, names = plan.without_waits(), task.backlog.rows.keys() - plan.backlog.rows.keys()
    searched = [solve(task, Start.of(plan), stop, seed)]
    with suppress(InputError):  # it needs more than one plate, or the pinned parts leave it no room
        rushed = solve(task._replace(pinned=(*task.pinned, *sorted(names))), Start.of(searched[0]), stop, seed)
        searched.append(replace(rushed, task=task))
    # The longer search may also have improved the plan of the other orders, which is not the new one's merit.
    before = min(plan.cost, *(_cost_without(each, plan, names) for each in searched))
    harmless = _offer(plan, _harmless(replace(plan, task=task), names), names, plan.cost)
    offers = [harmless, *(_offer(plan, each, names, before) for each in searched)]
    cheapest = min(offers, key=lambda offer: (round(offer.plan.cost, 2), offer.ready, len(offer.delays)))
    soonest = min(offers, key=lambda offer: (round(offer.ready, 6), round(offer.plan.cost, 2)))
    return Quote(cheapest, soonest if soonest.ready < cheapest.ready - SAME else None, harmless)


def _offer(plan: Plan, changed: Plan, names: set[str], cost_before: float) -> Offer:
    check(changed)
    terms, delays = changed.backlog.terms, []
    was, now = ({part.id: build.done for build in each.builds for part in build.parts} for each in (plan, changed))
    by_line: dict[str, list[Part]] = {}
    for part in plan.backlog.parts:
        by_line.setdefault(line_of(part), []).append(part)
    for parts in by_line.values():
        done_before, done = (max(times[part.id] for part in parts) for times in (was, now))
        if done > done_before + SAME:
            delays.append(Delay(tuple(parts), done - done_before, terms[parts[0].id].late(done)))
    delays.sort(key=lambda delay: (not delay.late, -delay.hours))
    ready = max(terms[name].ready(now[name]) for name in names)
    accepted = replace(changed, together=0.0, pin_cost=None, searched=True)
    return Offer(ready, changed.cost - cost_before, tuple(delays), accepted)


def _cost_without(changed: Plan, plan: Plan, names: set[str]) -> float:
    """The cost of the `changed` plan if these parts were taken out of it again."""
    layouts = [
        [rest for layout in some if (rest := tuple(spot for spot in layout if spot.part.id not in names))]
        for some in changed.layouts
    ]
    return timed_plan(plan, layouts).cost


def _harmless(plan: Plan, names: set[str]) -> Plan:
    """Add these parts of its task to the plan, whose builds keep their parts, their order and their unloading."""
    backlog, planned, fleet = plan.backlog, plan.sequences, fleet_book(plan.backlog)
    new = sorted(backlog.rows[name] for name in names)

    def done(sequences: Sequences) -> dict[int, float]:
        times = timed(fleet, sequences)[1].dones
        return {i: time for some, row in zip(sequences, times) for batch, time in zip(some, row) for i in batch}

    promised = done(planned)

    def delay(sequences: Sequences) -> float:
        times = done(sequences)
        return max((times[i] - time for i, time in promised.items() if times[i] > time + SAME), default=0.0)

    def joined(sequences: Sequences, m: int, at: int, rows: list[int]) -> Sequences | None:
        batch = sequences[m][at] + rows
        if any(backlog.parts[i].material != backlog.parts[batch[0]].material for i in rows):
            return None
        tried = _spliced(sequences, m, at, at + 1, [batch])
        return tried if not delay(tried) and packs(backlog, m, batch) else None

    def last(sequences: Sequences, rows: list[int]) -> Sequences:
        """Line by line, behind the builds of the machine that is free first."""
        times, by_machine = done(sequences), dict[int, list[int]]()
        for i in rows:
            m = min(backlog.takers[i], key=lambda m: times[sequences[m][-1][0]] if sequences[m] else 0)
            by_machine.setdefault(m, []).append(i)
        return [batches + on_plates(backlog, m, by_machine.get(m, [])) for m, batches in enumerate(sequences)]

    def ways() -> Iterator[Sequences]:
        """In one of the builds, in builds of their own, or spread over the gaps."""
        for m in set.intersection(*(set(backlog.takers[i]) for i in new)):
            own = on_plates(backlog, m, new)
            for at in range(len(planned[m])):
                yield from filter(None, [joined(planned, m, at, new)])
                if (at or not plan.task.pinned) and not delay(tried := _spliced(planned, m, at, at, own)):
                    yield tried
            yield _spliced(planned, m, len(planned[m]), len(planned[m]), own)
        spread, left = planned, list(new)
        places = ((promised[batch[0]], m, at) for m, some in enumerate(planned) for at, batch in enumerate(some))
        for _, m, at in sorted(places):
            refused = set[str]()  # lines of which no more copies fit here
            for i in list(left):
                line = line_of(backlog.parts[i])
                if line not in refused and (fuller := joined(spread, m, at, [i])):
                    spread = fuller
                    left.remove(i)
                else:
                    refused.add(line)
        yield last(spread, left)

    def rank(sequences: Sequences) -> tuple[float, float, int, float]:
        holding = sum(not set(new).isdisjoint(batch) for batches in sequences for batch in batches)
        ready = round(max(map(done(sequences).__getitem__, new)), 6)
        return delay(sequences), ready, holding, -gain_of(fleet, sequences)

    return laid_out(plan, min(ways(), key=rank))


def _spliced(sequences: Sequences, m: int, start: int, stop: int, batches: Batches) -> Sequences:
    """With these batches in place of machine m's from `start` to before `stop`."""
    return [*sequences[:m], [*sequences[m][:start], *batches, *sequences[m][stop:]], *sequences[m + 1 :]]
