"""Recording a plan, with its pins or an accepted quote. It is checked, and its builds get their lasting ids."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import datetime, time, timedelta
from functools import partial
from typing import Any

from amcore.base.limits import InputError
from amcore.model.calendar import Calendar, moment_text
from amcore.model.demand import Demand
from amcore.model.state import Placement
from amcore.planning.advice import Advice
from amcore.planning.backlog import Backlog, Task, line_of
from amcore.planning.check import check
from amcore.planning.pins import Pins
from amcore.planning.plan import FleetBuild, Plan, Split
from amcore.planning.quote import Offer
from amcore.planning.steady import whole_cost
from amcore.shopfile.backlog import backlog_at, part_of
from amcore.shopfile.calendar import update_events
from amcore.shopfile.importing import add_orders
from amcore.shopfile.records import PLANNED, STARTED, UNLISTED, Copy, KeptBuild, Line, Records, Remarks
from amcore.shopfile.settings import basis_of, hours_of, machine_of
from amcore.shopfile.sources import Source

TIMES = ("start", "printing", "end", "done")  # of a build
WORTH_STARTING_OVER = 0.5  # money


def record(records: Records, plan: Plan) -> Advice:
    """Make this the records' current plan. Every plan that is shown or stored passes through here."""
    check(plan)
    prompt, copies, calendar = plan.without_waits(), records.waiting_by_id(), plan.backlog.calendar
    old = {build.id: records.builds.pop(build.id) for build in records.with_status(PLANNED)}
    builds = [replace(build, id=number) for build, number in zip(plan.builds, _ids(records, plan, old, copies))]
    planned, running = (_on_whole_plate(plan.backlog, some) for some in (builds, _running(records, plan)))
    advice = Advice(_with_remarks(records, plan, prompt.cost), planned, running, records.facts.is_example)
    costs = {build.parts[0].id: round(whole_cost(prompt, build), 6) for build in prompt.builds}
    for build in builds:
        before, times = old.get(build.id), times_of(build, calendar)
        is_same = before and before.copies == [copies[part.id] for part in build.parts]
        was_due = before and hours_of(calendar, before.expected) <= 0 and (is_same or not plan.searched)
        records.builds[build.id] = KeptBuild(
            id=build.id,
            machine=build.machine.name,
            material=build.material,
            **times,
            parts=len(build.parts),
            contents=advice.contents(build.parts),
            meshes="\n".join(_meshes(advice, build)),
            spots=tuple((*copies[spot.part.id], spot.x, spot.y, bool(spot.rotated)) for spot in build.layout),
            expected=before.expected if before and was_due else times["start"],
            cost=costs[build.parts[0].id] if plan.searched else before.cost if before else 0.0,
        )
    facts = records.facts
    if plan.searched:
        facts.touched, facts.unsettled, facts.basis = 0, [], basis_of(records)
    elif new := {copies[part.id] for part in plan.backlog.parts}.difference(*(each.copies for each in old.values())):
        facts.unsettled = [*facts.unsettled, *map(list, sorted(new))]
    _note_ready(records, plan.backlog)
    update_events(records, calendar)
    return advice


def times_of(build: FleetBuild, calendar: Calendar) -> dict[str, Any]:
    """The fields of a `KeptBuild` that depend on when it starts."""
    manual = tuple((moment_text(calendar.at(start)), moment_text(calendar.at(end))) for start, end in build.manual)
    times = {name: moment_text(calendar.at(getattr(build, name))) for name in TIMES}
    return times | {"manual": manual, "changeover": build.changeover}


def layout_of(records: Records, build: KeptBuild, calendar: Calendar) -> tuple[Placement, ...]:
    return tuple(Placement(part_of(records.lines[k], n, calendar), x, y, turned) for k, n, x, y, turned in build.spots)


def _running(records: Records, plan: Plan) -> Iterator[FleetBuild]:
    calendar, machines = plan.backlog.calendar, {machine.name: machine for machine in plan.backlog.machines}
    for build in records.with_status(STARTED):
        start, printing, end, done = (hours_of(calendar, getattr(build, name)) for name in TIMES)
        manual = tuple((hours_of(calendar, begin), hours_of(calendar, until)) for begin, until in build.manual)
        yield FleetBuild(
            *(0, start, end, layout_of(records, build, calendar), 0.0, 0.0, done, build.changeover, printing),
            machine=machines[machine_of(records, build) or ""],
            manual=manual,
            id=build.id,
            is_running=True,
        )


def _on_whole_plate(backlog: Backlog, builds: Iterable[FleetBuild]) -> tuple[FleetBuild, ...]:
    edge = backlog.settings.edge_margin
    return tuple(replace(b, layout=tuple(replace(s, x=s.x + edge, y=s.y + edge) for s in b.layout)) for b in builds)


def _meshes(advice: Advice, build: FleetBuild) -> Iterator[str]:
    for spot in build.layout:
        if file := advice.backlog.terms[spot.part.id].file:
            turn = advice.turn(spot)
            yield f"{spot.part.id}: {file}" + (f", turned {turn:g}° counter-clockwise" if turn else "")


def _with_remarks(records: Records, plan: Plan, cost: float) -> Plan:
    """The plan with what its latest search found out, for as long as that holds. `cost` is without its waits."""
    kept, now = records.facts.remarks, plan.backlog.shop.rules.start
    pin_cost = (kept.get("pin_cost") or 0.0) if plan.pin_cost is None else plan.pin_cost
    plan = replace(plan, pin_cost=pin_cost if plan.task.has_pins else None)
    if plan.searched:
        splits = [[line, saving and float(saving)] for line, saving in plan.splits]
        records.facts.remarks = Remarks(
            now=now, cost=cost, least=float(plan.least), together=plan.together, splits=splits, pin_cost=plan.pin_cost
        )
        return plan
    builds = Counter(line for build in plan.builds for line in set(map(line_of, build.parts)))
    plan = replace(plan, splits=tuple(Split(*each) for each in kept.get("splits", ()) if builds[each[0]] > 1))
    is_same = kept.get("now") == now and abs(kept["cost"] - cost) < 1e-6
    return replace(plan, least=kept["least"], together=kept["together"]) if is_same else plan


def _ids(records: Records, plan: Plan, old: Mapping[int, KeptBuild], copies: Mapping[str, Copy]) -> list[int]:
    """A build takes the id of the old one with which it shares most parts."""
    homes = {copy: build.id for build in old.values() for copy in build.copies}
    shared = Counter((at, homes.get(copies[part.id])) for at, build in enumerate(plan.builds) for part in build.parts)
    ids: dict[int, int] = {}
    for (at, number), _ in shared.most_common():
        if number is not None and at not in ids and number not in ids.values():
            ids[at] = number
    for at in sorted(set(range(len(plan.builds))) - ids.keys()):
        ids[at] = records.last_build = records.last_build + 1
    return [ids[at] for at in range(len(plan.builds))]


def _note_ready(records: Records, backlog: Backlog) -> None:
    done: dict[int, float] = {}
    for build in records.with_status(STARTED) + records.with_status(PLANNED):
        hours = hours_of(backlog.calendar, build.done)
        done |= {line: max(done.get(line, 0.0), hours) for line, _ in build.copies}
    for number, hours in done.items():
        ready = backlog.calendar.days_later(hours, backlog.settings.days_after(records.lines[number].post_days))
        records.change(number, ready=moment_text(backlog.calendar.at(ready)))


def change_pins(records: Records, task: Task) -> str:
    """Keep this task's pins until the next build starts. Returns the words for the step, if they differ."""
    if (pins := [list(Pins(task).task.pinned), list(task.held)]) == records.facts.pins:
        return ""
    records.facts.pins, records.facts.remarks = pins, records.facts.remarks | {"pin_cost": None}
    records.facts.touched += 0 if task.has_pins else len(task.backlog.parts)  # the plan may go back to what is cheapest
    return "The pins changed."


def afresh_saving(advice: Advice, fresh: Plan) -> tuple[float, str]:
    """What starting over would save, and that in words."""
    cost = advice.plan.without_waits().cost
    if (saving := max(cost - fresh.without_waits().cost, 0.0)) < WORTH_STARTING_OVER:
        return saving, "Planning afresh would save nothing."
    return saving, f"Planning afresh would save {advice.money(saving)} ({saving / cost:.1%}), and may move any part."


def quoted_task(records: Records, task: Task, order: Source, history: Demand | None) -> Task:
    """This task of the records, with the order added. The records stay as they are."""
    trial, now = records.copy(), task.backlog.shop.rules.start
    add_orders(trial, order)
    backlog = backlog_at(trial, now, history)
    for part in backlog.refused[len(task.backlog.refused) :]:
        raise InputError(f"No machine can take {line_of(part)}. {backlog.why_refused(part)[:-1]}")
    if len(backlog.parts) == len(task.backlog.parts):
        raise InputError("It holds no order that has come by now")
    return task._replace(backlog=backlog)


def accept(records: Records, order: Source, offer: Offer) -> tuple[Advice, str]:
    """The order joins the records, and the offer's plan becomes theirs. Returns that, and the words for the step."""
    calendar = offer.plan.backlog.calendar
    # What is promised is the day. To the minute, the next tick of the clock would break it.
    promised = moment_text(datetime.combine(calendar.at(offer.ready).date() + timedelta(days=1), time()))
    lines = add_orders(records, order)
    for line in lines:
        if twin := _twin(records, line):
            raise InputError(f"{twin.name} is in the plan already. A further order needs another number or name")
        due = min(filter(None, (line.due, promised)), key=partial(hours_of, calendar))
        records.change(line.id, state=UNLISTED, promised=promised, due=due)
    names = ", ".join(line.name for line in lines)[:200]
    return record(records, offer.plan), f"The quote for {names} was accepted, for {calendar.words(offer.ready)}."


def _twin(records: Records, line: Line) -> Line | None:
    """An open line in the file that an import would confuse with this one. More of an unnumbered part is no twin."""
    same = (each for each in records.as_read["lines"].values() if each.unmade and each.key == line.key)
    return next((each for each in same if each.order_no or (each.promised and each.quantity == line.quantity)), None)
