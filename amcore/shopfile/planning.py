"""A shop file's next plan, and writing it back as builds with lasting ids."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, replace
from datetime import datetime, time, timedelta
from functools import partial
from typing import Any, NamedTuple

from amcore.base.limits import InputError
from amcore.model.calendar import moment_text
from amcore.model.demand import Demand
from amcore.planning.advice import Advice, advise
from amcore.planning.backlog import Backlog, Source, line_of
from amcore.planning.downloads.events import booking_of
from amcore.planning.pins import check_pins
from amcore.planning.plan import Plan, Split
from amcore.planning.quote import Offer
from amcore.planning.solve import best_plan
from amcore.planning.steady import Earlier, continued, whole_cost
from amcore.shopfile.backlog import backlog_at, running_builds
from amcore.shopfile.calendar import update_events
from amcore.shopfile.importing import add_orders
from amcore.shopfile.marks import overdue_starts
from amcore.shopfile.records import PLANNED, STARTED, UNLISTED, Copy, KeptBuild, Line, Records
from amcore.shopfile.settings import basis_of, calendar_of, hours_of, machine_number


class Task(NamedTuple):
    """All that the next plan depends on."""

    backlog: Backlog
    earlier: Earlier
    pinned: tuple[str, ...]
    held: tuple[str, ...]


class Planned(NamedTuple):
    plan: Plan  # without any wait for orders
    advice: Advice
    searched: bool = True


def task_at(records: Records, now: str, demand: Demand | None = None) -> Task:
    backlog, calendar = backlog_at(records, now, demand), calendar_of(records, now)
    ids, doubtful = {copy: name for name, copy in records.waiting_by_id().items()}, overdue_starts(records, now)
    planned = sorted(records.with_status(PLANNED), key=lambda build: hours_of(calendar, build.start))
    lanes = [[b for b in planned if machine_number(records, b) == m] for m in range(len(backlog.machines))]
    earlier = Earlier(
        tuple(tuple(_spots(build, ids) for build in lane) for lane in lanes),
        tuple(hours_of(calendar, lane[0].start) if lane else 0.0 for lane in lanes),
        tuple(max((at for at, build in enumerate(lane, 1) if build in doubtful), default=0) for lane in lanes),
        sum(build.cost for build in planned),
        records.facts.get("touched", 0),
        frozenset(ids[copy] for each in records.facts.get("unsettled", ()) if (copy := Copy(*each)) in ids),
        records.facts.get("basis") == basis_of(records),
    )
    return Task(backlog, earlier, *_pins(records, backlog))


def _spots(build: KeptBuild, ids: Mapping[Copy, str]) -> tuple[tuple[str, float, float, bool], ...]:
    return tuple((ids[Copy(line, n)], x, y, turned) for line, n, x, y, turned in build.spots if (line, n) in ids)


def _pins(records: Records, backlog: Backlog) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Those that can still be kept."""
    names = {name for part in backlog.parts for name in (part.id, line_of(part))}
    pinned, held = (tuple(name for name in some if name in names) for some in records.facts.get("pins", ([], [])))
    try:
        check_pins(backlog, pinned, held)
    except InputError:
        return (), ()
    return pinned, held


def change_pins(records: Records, backlog: Backlog, pinned: list[str], held: list[str]) -> bool:
    """They hold until the next build starts. Returns whether they differ."""
    check_pins(backlog, pinned, held)
    if [pinned, held] == records.facts.get("pins", [[], []]):
        return False
    records.facts["pins"] = [pinned, held]
    records.touch(len(backlog.parts) * (not pinned and not held))  # the plan may go back to what is cheapest
    return True


def next_plan(task: Task) -> Planned:
    """This is the part that takes time. It touches no file."""
    if not any(spots for lane in task.earlier.builds for spots in lane):
        return afresh(task)
    plan, searched, pin_cost = continued(*task)
    return Planned(plan, Advice(plan, pin_cost=pin_cost or 0.0) if task.pinned or task.held else advise(plan), searched)


def afresh(task: Task) -> Planned:
    advice = advise(plan := best_plan(task.backlog), task.pinned, task.held)
    return Planned(advice.plan if task.pinned or task.held else plan, advice)


def accept(records: Records, offer: Offer, now: str) -> tuple[Advice, str]:
    """The quoted order joins the file, and its plan becomes the current one. Returns that, and the words for it."""
    backlog, known = offer.plan.backlog, records.waiting_by_id()
    new = [part for part in backlog.parts if part.id not in known]
    details = {}
    for part in new:
        known_as = backlog.details_of(part)  # a name that was taken has got a prefix, which its line needs too
        line = line_of(part) if known_as.line and not part.id.endswith(known_as.line) else part.id
        details[part.id] = known_as._replace(line=line)
    # What is promised is the day. To the minute, the next tick of the clock would break it.
    promised = moment_text(datetime.combine(backlog.calendar.at(offer.ready).date() + timedelta(days=1), time()))
    dues = (
        replace(part, due=max(backlog.due(part) or 0.0, 0.0)) if backlog.due(part) is not None else part for part in new
    )
    lines = add_orders(records, Source("", tuple(dues), now, details), now, state=UNLISTED, promised=promised)
    for each in lines:
        if (twin := _twin(records, each)) is not None and twin.id < lines[0].id:
            raise InputError(
                f"{twin.name} is in the plan already. For a further order, give another order number or name"
            )
        records.change(each.id, due=min(filter(None, (each.due, promised)), key=partial(hours_of, backlog.calendar)))
    records.facts["pins"] = [[], []]  # the quoted plan keeps them already
    advice = record(records, Planned(offer.plan, Advice(offer.plan)), now)
    return (
        advice,
        f"The quote for {', '.join(line.name for line in lines)[:200]} was accepted, for "
        f"{backlog.calendar.words(offer.ready)}.",
    )


def _twin(records: Records, line: Line) -> Line | None:
    """The first open one that a sheet could not tell from it. More of a part without an order number is no twin."""
    same = (each for each in records.lines.values() if each.unmade and each.key == line.key)
    return next((each for each in same if each.order_no or (each.promised and each.quantity == line.quantity)), None)


def record(records: Records, planned: Planned, now: str) -> Advice:
    """Make it the file's current plan. The advice comes back with the lasting ids, and with what is running."""
    advice, copies, calendar = _with_remarks(records, planned, now), records.waiting_by_id(), calendar_of(records, now)
    old = {build.id: records.builds.pop(build.id) for build in records.with_status(PLANNED)}
    advice = replace(advice, numbers=_ids(records, advice, old, copies))
    costs = {build.parts[0].id: whole_cost(planned.plan, build) for build in planned.plan.builds}
    for number, build in zip(advice.ids, advice.builds):
        booking, before = booking_of(advice, number, build), old.get(number)
        layout = advice.plan.builds[advice.ids.index(number)].layout  # without the plate's margin
        spots = tuple((*copies[spot.part.id], spot.x, spot.y, bool(spot.rotated)) for spot in layout)
        is_same = before is not None and before.copies == [copies[part.id] for part in build.parts]
        was_due = before is not None and hours_of(calendar, before.expected) <= 0 and (is_same or not planned.searched)
        records.builds[number] = KeptBuild(
            **asdict(booking),
            spots=spots,
            expected=before.expected if before and was_due else booking.start,
            cost=round(costs[build.parts[0].id], 6) if planned.searched else before.cost if before else 0.0,
        )
    if planned.searched:
        records.facts |= {"touched": 0, "unsettled": [], "basis": basis_of(records)}
    elif new := {copies[part.id] for part in advice.backlog.parts}.difference(*(each.copies for each in old.values())):
        records.facts["unsettled"] = [*records.facts.get("unsettled", ()), *map(list, sorted(new))]
    _note_ready(records, advice)
    update_events(records, calendar)
    return replace(advice, running=tuple(running_builds(records, advice.backlog)))


def _with_remarks(records: Records, planned: Planned, now: str) -> Advice:
    """What only a search finds out is kept for as long as it holds."""
    advice, plan = planned.advice, planned.advice.plan
    if planned.searched:
        splits = [[line, saving and float(saving)] for line, saving in plan.splits]
        found = {"cost": planned.plan.cost, "least": float(plan.least), "together": plan.together, "splits": splits}
        records.facts["remarks"] = found | {"now": now, "pin_cost": advice.pin_cost}
        return advice
    kept: dict[str, Any] = records.facts.get("remarks", {})
    builds = Counter(line for build in plan.builds for line in set(map(line_of, build.parts)))
    plan = replace(plan, splits=tuple(Split(*each) for each in kept.get("splits", ()) if builds[each[0]] > 1))
    if kept.get("now") == now and abs(kept["cost"] - planned.plan.cost) < 1e-6:
        plan = replace(plan, least=kept["least"], together=kept["together"])
    return replace(
        advice, plan=plan, pin_cost=advice.pin_cost if advice.pin_cost is None else kept.get("pin_cost") or 0.0
    )


def _ids(records: Records, advice: Advice, old: Mapping[int, KeptBuild], copies: Mapping[str, Copy]) -> tuple[int, ...]:
    """A build takes the id of the old one with which it shares most parts."""
    homes = {copy: build.id for build in old.values() for copy in build.copies}
    shared = Counter((at, homes.get(copies[part.id])) for at, build in enumerate(advice.builds) for part in build.parts)
    ids: dict[int, int] = {}
    for (at, number), _ in shared.most_common():
        if number is not None and at not in ids and number not in ids.values():
            ids[at] = number
    for at in range(len(advice.builds)):
        if at not in ids:
            ids[at] = records.last_build = records.last_build + 1
    return tuple(ids[at] for at in range(len(advice.builds)))


def _note_ready(records: Records, advice: Advice) -> None:
    calendar, done = advice.backlog.calendar, dict[int, float]()
    for build in records.with_status(STARTED) + records.with_status(PLANNED):
        hours = max(hours_of(calendar, build.done), 0.0)
        for line, _ in build.copies:
            done[line] = max(done.get(line, 0.0), hours)
    for number, hours in done.items():
        ready = hours + advice.backlog.settings.post_hours(records.lines[number].post_days)
        records.change(number, ready=moment_text(calendar.at(ready)))


def afresh_words(current: Planned, fresh: Planned) -> str:
    """What starting over would save."""
    advice, saving = current.advice, current.plan.cost - fresh.plan.cost
    if saving < 0.5:
        return "Planning afresh would save nothing."
    return (
        f"Planning afresh would save {advice.money(saving)} ({saving / current.plan.cost:.1%}), and may move any part."
    )
