"""Which dates a small overrun of one build would break."""

from typing import NamedTuple

import numpy as np

from amcore.model.formulas import shop_record
from amcore.model.part import Part, material_code
from amcore.model.timing import build_done, can_start, clear_of, unloaded_at
from amcore.planning.plan import Plan

SMALL_OVERRUN = 5.0  # per cent of a build's printing time
MOST_BUILDS = 60  # that are looked at; later ones will be planned again long before
MINUTE = 1 / 60


class Risk(NamedTuple):
    build: int  # its place among the plan's builds
    overrun: float  # the least that breaks a date, in hours beyond its planned end
    parts: tuple[Part, ...]  # that are on time, and would be late after a small overrun


def risks(plan: Plan) -> list[Risk]:
    """The plan's reserve is part of the overrun, so with a reserve that large there are none."""
    reserve, found = plan.backlog.settings.reserve, []
    for at, build in enumerate(plan.builds[:MOST_BUILDS]):
        most = (build.end - build.printing) * (SMALL_OVERRUN - reserve) / (100 + reserve)
        if most > 0 and (parts := _broken(plan, at, most)):
            safe, breaking = 0.0, most
            while breaking - safe > MINUTE / 4:
                middle = (safe + breaking) / 2
                safe, breaking = (safe, middle) if _broken(plan, at, middle) else (middle, breaking)
            found.append(Risk(at, breaking, parts))
    return found


def _broken(plan: Plan, at: int, overrun: float) -> tuple[Part, ...]:
    """The builds that follow on its machine keep their order, and none starts earlier than planned."""
    machine, late = plan.machine_of(plan.builds[at]), list[Part]()
    shop, downtime = shop_record(machine.shop), np.reshape(machine.downtime, (-1, 2)).astype(float)
    builds = [build for build in plan.builds[at:MOST_BUILDS] if plan.machine_of(build) is machine]
    done = unloaded_at(shop, builds[0].end + overrun)
    for before, build in zip([None, *builds], builds):
        if before:
            materials = material_code(before.material), material_code(build.material)
            hours = build.end - build.printing + machine.shop.machine.setup_hours
            start = clear_of(shop, downtime, can_start(shop, max(done, build.start)), *materials, hours)
            done = build_done(shop, start, *materials, hours)
        if done <= build.done + 1e-6:
            break
        late += [part for part in build.parts if build.done <= part.due + 1e-6 < done]
    return tuple(late)
