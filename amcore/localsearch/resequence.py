"""Improving the order of each machine's builds. It packs nothing, so it can afford to try every place within reach."""

from amcore.base.jit import inner, kernel
from amcore.base.pacing import pass_gate, spend
from amcore.localsearch.fleet import FleetBook, FleetSchedule, Timetable, book_of, rate, schedule_of
from amcore.localsearch.schedule import Schedule, copy_schedule, keeps_pins, retime
from amcore.localsearch.scratch import Scratch
from amcore.nesting.greedy import copy_into

LONGEST_RUN, FARTHEST = 3, 40  # neighbouring builds that move together, and by how many places at most
MOST_WORK = 30_000_000  # trials × parts, over all machines


@kernel
def resequence(fleet: FleetBook, best: FleetSchedule, trial: FleetSchedule, times: Timetable, scratch: Scratch) -> None:
    for m in range(len(fleet.shops)):
        copy_schedule(schedule_of(trial, m), schedule_of(best, m))
    for m in range(len(fleet.shops)):
        orders, own, tried = book_of(fleet, m), schedule_of(best, m), schedule_of(trial, m)
        builds, work, improved = own.head.builds, 0, True
        while improved:
            improved = False
            for source in range(builds):
                pass_gate(scratch.known.packer.quick.gate)
                if scratch.stop[0] or work > MOST_WORK / len(fleet.shops):
                    break
                for target in range(max(source - FARTHEST, 0), min(source + FARTHEST + 1, builds)):
                    for length in range(
                        1, min(LONGEST_RUN, builds - max(source, target)) + 1 if target != source else 0
                    ):
                        with_builds_moved(tried, own, source, length, target)
                        retime(orders, tried)
                        work += len(own.members)
                        if tried.head.gain > own.head.gain + 1e-7 and keeps_pins(orders, tried):
                            rate(fleet, trial, times)
                            if trial.gain[0] > best.gain[0] + 1e-7:
                                copy_schedule(own, tried)
                                best.gain[0], improved = trial.gain[0], True
        copy_schedule(tried, own)
        spend(scratch.stop, work)


@inner
def with_builds_moved(target: Schedule, source: Schedule, first: int, length: int, to: int) -> None:
    """A copy in which `length` builds from `first` on begin at the place `to`."""
    copy_schedule(target, source)
    placed = 0
    for b in range(source.head.builds):
        other = b if b < to else b - length  # its place among the builds that do not move
        old = first + b - to if to <= b < to + length else other + length * (other >= first)
        build = source.builds[old]
        target.builds[b] = build
        target.builds[b].first = placed
        placed += copy_into(target.members[placed:], source.members[build.first : build.first + build.count])
