"""When could a new order be ready, and what does it add in cost?"""

from dataclasses import replace
from typing import NamedTuple

from amcore.base.limits import InputError
from amcore.model.part import Part
from amcore.model.shop import require_fit
from amcore.offline.replay import replay
from amcore.planning.backlog import line_of
from amcore.planning.solve import Plan, replan


class Offer(NamedTuple):
    ready: float
    cost: float  # added, with the fines of all orders


class Quote(NamedTuple):
    cheapest: Offer
    soonest: Offer | None  # in the next build; None if that is no sooner, or not possible


def quote(plan: Plan, parts: tuple[Part, ...], pinned: tuple[str, ...] = (), held: tuple[str, ...] = ()) -> Quote:
    """`parts` are as a backlog's."""
    require_fit(plan.backlog.shop.machine, parts)
    taken, prefix = {line_of(part) for part in plan.backlog.parts}, "New: "
    while any(name.startswith(prefix) for name in taken):
        prefix = f"+{prefix}"
    parts = tuple(replace(part, id=prefix + part.id[-80:]) for part in parts)
    backlog, names = replace(plan.backlog, parts=plan.backlog.parts + parts), {part.id for part in parts}
    cheapest = replan(plan, pinned, held, backlog)
    try:
        rushed = [replan(cheapest, (*pinned, *names), held)]
    except InputError:  # it needs more than one plate, or the pinned parts leave it no room
        rushed = []
    # The longer search may also have improved the plan of the other orders, which is not the new one's merit.
    before = min(plan.cost, *(_without(each, plan, names) for each in (cheapest, *rushed)))
    offers = sorted(
        (
            Offer(max(b.done for b in each.builds if any(p.id in names for p in b.parts)), each.cost - before)
            for each in (cheapest, *rushed)
        ),
        key=lambda offer: (round(offer.cost, 2), offer.ready),
    )
    return Quote(offers[0], offers[-1] if offers[-1].ready < offers[0].ready else None)


def _without(changed: Plan, plan: Plan, names: set[str]) -> float:
    layouts = (tuple(spot for spot in build.layout if spot.part.id not in names) for build in changed.builds)
    return replace(plan, run=replay(plan.backlog.scenario, enumerate(layouts), "plan")).cost
