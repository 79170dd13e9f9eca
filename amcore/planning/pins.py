"""Pinning parts to the next build, and holding them back from it. Each machine has a next build."""

import numpy as np

from amcore.base.limits import InputError
from amcore.base.words import some_of
from amcore.localsearch.fleet import Batches, FleetBook, Sequences
from amcore.localsearch.schedule import BARRED, HELD, PINNED
from amcore.model.part import by_material, mixed_materials
from amcore.nesting.layouts import EFFORTS
from amcore.planning.backlog import Backlog, Task, line_of, lines
from amcore.planning.plan import packs

MOST_TRIES = 2_000  # of sharing the pinned lines among the machines


class Pins:
    """A task's pins, as rows. It raises InputError if no plan can keep them."""

    def __init__(self, task: Task) -> None:
        self.task, backlog = task, task.backlog
        self.pinned, self.held = set(backlog.named(task.pinned)), set(backlog.named(task.held))
        chosen, is_one = [backlog.parts[i] for i in sorted(self.pinned)], len(backlog.machines) == 1
        if both := [backlog.parts[i] for i in sorted(self.pinned & self.held)]:
            raise InputError(f"{some_of(lines(both))} cannot be both pinned and held back")
        if len(by_material(chosen)) > len(backlog.machines):
            which = "The next build" if is_one else "Each machine's next build"
            raise InputError(f"{which} has one material, but the pinned parts are in {mixed_materials(chosen)}")
        if (firsts := _shared_out(backlog, sorted(self.pinned))) is None:
            where = "one plate" if is_one else "one plate of each machine that may take them"
            raise InputError(f"No way was found to fit the pinned parts on {where}: {some_of(lines(chosen))}")
        self.firsts = firsts  # by machine
        if self.held and len(self.held) == len(backlog.parts):
            raise InputError("Every part is held back, which leaves nothing for the next build")
        alone = [[[i] for i in sorted(self.held) if backlog.takers[i][0] == m] for m in range(len(firsts))]
        for i in set(range(len(backlog.parts))) - self.held if self.held else ():
            alone[backlog.takers[i][0]].append([i])
        self.enforced(alone)  # which finds a held part that has nothing to wait behind

    def are_kept(self, sequences: Sequences) -> bool:
        firsts = {i for batches in sequences for batch in batches[:1] for i in batch}
        return firsts >= self.pinned and firsts.isdisjoint(self.held)

    def written_into(self, fleet: FleetBook) -> FleetBook:
        wishes = [PINNED if i in self.pinned else HELD if i in self.held else 0 for i in range(fleet.pins.shape[1])]
        return fleet._replace(pins=np.where(fleet.pins == BARRED, BARRED, np.array(wishes, np.int64)))

    def enforced(self, sequences: Sequences) -> Sequences:
        """These batches, changed so as to keep the pins."""
        if self.are_kept(sequences):
            return sequences
        found = [[rest for batch in some if (rest := [i for i in batch if i not in self.pinned])] for some in sequences]
        for first, batches in zip(self.firsts, found):
            if first:
                batches.insert(0, first)
            elif lead := next((batch for batch in batches if set(batch) - self.held), None):
                batches.insert(0, [i for i in lead if i not in self.held])
                lead[:] = [i for i in lead if i in self.held]
        for batches in found:  # held parts that have a machine to themselves need a build to wait behind
            if batches and self.held.issuperset(batches[0]):
                stranded, batches[:] = [i for batch in batches for i in batch], []
                for i in stranded:
                    found[self._with_a_lead(found, i)].append([i])
        return found

    def _with_a_lead(self, sequences: Sequences, row: int) -> int:
        """A machine for this held part whose next build has none. If need be, it gets a part from another machine."""
        takers = self.task.backlog.takers
        for m in takers[row]:
            if sequences[m] and self.held.isdisjoint(sequences[m][0]):
                return m
        for batches in sequences:
            spare = [(batch, i) for batch in batches for i in batch if i not in self.held | self.pinned]
            for batch, i in reversed(spare):
                if (batch is not batches[0] or len(batch) > 1) and (both := set(takers[row]) & set(takers[i])):
                    batch.remove(i)
                    sequences[min(both)].insert(0, [i])
                    return min(both)
        name = line_of(self.task.backlog.parts[row])
        raise InputError(f"{name} is held back, which leaves no other part to go first on any machine that can take it")


def _shared_out(backlog: Backlog, pinned: list[int]) -> Batches | None:
    """The pinned rows by machine, found by backtracking over whole lines, or else part by part."""
    if len(backlog.machines) == 1:
        return [pinned] if not pinned or any(packs(backlog, 0, pinned, effort) for effort in EFFORTS) else None
    by_line: dict[str, list[int]] = {}
    for i in sorted(pinned, key=lambda i: (len(backlog.takers[i]), -backlog.parts[i].area)):
        by_line.setdefault(line_of(backlog.parts[i]), []).append(i)
    for groups in (list(by_line.values()), [[i] for some in by_line.values() for i in some]):
        stack: list[tuple[int, Batches]] = [(0, [[] for _ in backlog.machines])]
        for _ in range(MOST_TRIES):
            placed, firsts = stack.pop()
            if placed == len(groups):
                return firsts
            for m in sorted(range(len(firsts)), key=lambda m: (bool(firsts[m]), -m)):  # a begun plate is tried first
                if packs(backlog, m, batch := firsts[m] + groups[placed]):
                    stack.append((placed + 1, [*firsts[:m], batch, *firsts[m + 1 :]]))
            if not stack:
                break
    return None
