"""Keeping a line's copies in one build, and finding what it saves where they are split."""

from collections import defaultdict
from functools import cache, partial

import numpy as np

from amcore.localsearch.annealing import LocalSearch
from amcore.localsearch.fleet import FleetBook, Sequences, gain_of
from amcore.localsearch.schedule import HELD, PINNED
from amcore.planning.backlog import Backlog, line_of
from amcore.planning.plan import Split, packs

STEPS, MOST_STEPS, LEAST_STEPS = 6_000, 600, 30  # of the trials together, and of each
EFFORT, WHOLE_LINE_EFFORT = 4_000, 300_000  # of a packing check
MOST_PLACES = 40  # that are tried for a line's own build
HEAT = 0.03
NEVER_SPLIT = 1e9  # money
ROUNDS = 3  # a trial that wins changes the plan, and with it the other lines' savings


def with_split_costs(fleet: FleetBook, backlog: Backlog) -> FleetBook:
    firsts: dict[str, int] = {}
    lines = np.array([firsts.setdefault(line_of(part), i) for i, part in enumerate(backlog.parts)], np.int64)
    least = min(backlog.settings.least_saving(machine.shop) for machine in backlog.machines)
    return fleet._replace(lines=lines, split_costs=np.full(len(lines), least))


def split_lines(fleet: FleetBook, sequences: Sequences) -> dict[int, int]:
    """The lines that are split, each by its first row, with the number of its builds beyond one."""
    builds = defaultdict[int, set[int]](set)
    for number, batch in enumerate(batch for batches in sequences for batch in batches):
        for i in batch:
            builds[int(fleet.lines[i])].add(number)
    return {line: len(some) - 1 for line, some in builds.items() if len(some) > 1}


def gather(backlog: Backlog, search: LocalSearch) -> tuple[Sequences, tuple[Split, ...]]:
    """Try each split line in one build, and keep it there unless that costs more than a split has to save."""
    fleet, sequences, gain = search.fleet, search.sequences, search.gain
    savings: dict[int, float] = {}

    @cache
    def hosts(line: int) -> list[int]:
        return _hosts(backlog, fleet, np.flatnonzero(fleet.lines == line).tolist())

    for _ in range(ROUNDS):
        before, split = sequences, split_lines(fleet, sequences)
        steps = max(min(STEPS // max(len(split), 1), MOST_STEPS), LEAST_STEPS)
        for line in split:
            further = split_lines(fleet, sequences).get(line)
            if further and (trial := _together(search, sequences, line, hosts(line), steps)):
                savings[line] = max(gain - trial.gain + further * float(fleet.split_costs[line]), 0.0)
                if gain_of(fleet, trial.sequences) >= gain - 1e-6:
                    sequences, gain = trial.sequences, trial.gain
        if sequences == before or search.stopped:
            break
    for line in split_lines(fleet, sequences).keys() - savings.keys():  # split by the last trial, or cannot be whole
        if trial := _together(search, sequences, line, hosts(line), 1):
            savings[line] = max(gain - trial.gain + float(fleet.split_costs[line]), 0.0)
    splits = (Split(line_of(backlog.parts[line]), savings.get(line)) for line in split_lines(fleet, sequences))
    return sequences, tuple(splits)


def _hosts(backlog: Backlog, fleet: FleetBook, copies: list[int]) -> list[int]:
    """The machines on which these copies can share a build."""
    alike = (m for m, pins in enumerate(fleet.pins) if len(set(pins[copies].tolist())) == 1)
    return [m for m in alike if fleet.pins[m, copies[0]] != PINNED and packs(backlog, m, copies, WHOLE_LINE_EFFORT)]


def _together(search: LocalSearch, sequences: Sequences, line: int, hosts: list[int], steps: int) -> LocalSearch | None:
    """A short search in which this line may not be split. It starts in the build of its own that costs least."""
    fleet = search.fleet
    copies, starts = np.flatnonzero(fleet.lines == line).tolist(), []
    others = [[[i for i in batch if i not in copies] for batch in batches] for batches in sequences]
    first = min(at for batches in sequences for at, batch in enumerate(batches) if set(batch) & set(copies))
    for m in hosts:
        places = range(min(first + 1, len(others[m])), len(others[m]) + 1)
        for at in places[: 1 if search.stopped else max(MOST_PLACES // len(hosts), 1)]:
            starts.append([*others[:m], [*others[m][:at], copies, *others[m][at:]], *others[m + 1 :]])
    if not (allowed := [start for start in starts if not _has_held_first(fleet, start)]):
        return None
    fleet = fleet._replace(last=fleet.last._replace(most_moved=len(fleet.lines)))  # a saving needs a finite gain
    costs, free = fleet.split_costs.copy(), fleet._replace(lines=fleet.lines[:0])
    costs[line] = NEVER_SPLIT
    trial = search.branch(fleet._replace(split_costs=costs), max(allowed, key=partial(gain_of, free)))
    trial.anneal(steps, EFFORT, HEAT, around=line)
    return trial


def _has_held_first(fleet: FleetBook, sequences: Sequences) -> bool:
    return any(HELD in pins[next(filter(None, batches), [])] for pins, batches in zip(fleet.pins, sequences))
