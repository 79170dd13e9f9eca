"""Pinning parts to the next build, and holding them back from it. Each machine has a next build."""

from collections.abc import Sequence

from amcore.base.limits import InputError
from amcore.base.words import some_of
from amcore.localsearch.fleet import Batches, FleetBook, Sequences
from amcore.localsearch.schedule import BARRED, HELD, PINNED
from amcore.model.part import by_material, mixed_materials
from amcore.nesting.layouts import EFFORTS
from amcore.planning.backlog import Backlog, line_of, lines
from amcore.planning.plan import on_plates, packs

MOST_TRIES = 2_000  # of sharing the pinned lines among the machines


def check_pins(backlog: Backlog, to_pin: Sequence[str], to_hold: Sequence[str]) -> tuple[Batches, list[int]]:
    """The rows that are pinned, by the machine that they start on, and the rows that are held back."""
    parts, pinned, held = backlog.rows, backlog.named(to_pin), backlog.named(to_hold)
    chosen, is_one = [parts[i] for i in pinned], len(backlog.machines) == 1
    if both := [parts[i] for i in pinned if i in held]:
        raise InputError(f"{some_of(lines(both))} cannot be both pinned and held back")
    if len(by_material(chosen)) > len(backlog.machines):
        which = "The next build" if is_one else "Each machine's next build"
        raise InputError(f"{which} has one material, but the pinned parts are in {mixed_materials(chosen)}")
    if (firsts := _shared_out(backlog, pinned)) is None:
        where = "one plate" if is_one else "one plate of each machine that may take them"
        raise InputError(f"No way was found to fit the pinned parts on {where}: {some_of(lines(chosen))}")
    if held and len(held) == len(parts):
        raise InputError("Every part is held back, which leaves nothing for the next build")
    if held:
        with_pins(backlog, [[] for _ in firsts], firsts, held)
    return firsts, held


def _shared_out(backlog: Backlog, pinned: list[int]) -> Batches | None:
    """By backtracking over whole lines, or else part by part."""
    if len(backlog.machines) == 1:
        return [pinned] if not pinned or any(packs(backlog, 0, pinned, effort) for effort in EFFORTS) else None
    by_line: dict[str, list[int]] = {}
    for i in sorted(pinned, key=lambda i: (len(backlog.takers(backlog.rows[i])), -backlog.rows[i].area)):
        by_line.setdefault(line_of(backlog.rows[i]), []).append(i)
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


def set_pins(fleet: FleetBook, firsts: Batches, held: list[int]) -> None:
    for rows, pin in (([i for batch in firsts for i in batch], PINNED), (held, HELD)):
        for pins in fleet.pins:
            pins[[i for i in rows if pins[i] != BARRED]] = pin


def with_pins(backlog: Backlog, sequences: Sequences, firsts: Batches, held: list[int]) -> Sequences:
    """These batches changed so as to keep the pins. A part that is in none of them gets a build at the end."""
    pinned, kept_out = {i for batch in firsts for i in batch}, set(held)
    found = [[rest for batch in batches if (rest := [i for i in batch if i not in pinned])] for batches in sequences]
    placed = pinned.union(*(batch for batches in found for batch in batches))
    _append(backlog, found, [i for i in range(len(backlog.rows)) if i not in placed], range(len(found)))
    for first, batches in zip(firsts, found):
        lead = next((batch for batch in batches if set(batch) - kept_out), [])
        if first or lead:
            batches.insert(0, first or [i for i in lead if i not in kept_out])
            lead[:] = lead if first else [i for i in lead if i in kept_out]
    for batches in found:  # held parts that have a machine to themselves need a build to wait behind
        if batches and kept_out.issuperset(batches[0]):
            stranded, batches[:] = [i for batch in batches for i in batch], []
            for i in stranded:
                _append(backlog, found, [i], [_with_a_lead(backlog, found, i, pinned, kept_out)])
    return found


def _append(backlog: Backlog, sequences: Sequences, rows: list[int], machines: Sequence[int]) -> None:
    """Each part on whichever of these machines that can take it has the fewest builds."""
    by_machine: dict[int, list[int]] = {}
    for i in rows:
        takers = (m for m in backlog.takers(backlog.rows[i]) if m in machines)
        by_machine.setdefault(min(takers, key=lambda m: len(sequences[m])), []).append(i)
    for m, some in by_machine.items():
        sequences[m] += on_plates(backlog, m, some)


def _with_a_lead(backlog: Backlog, sequences: Sequences, row: int, pinned: set[int], held: set[int]) -> int:
    """A machine for this held part whose next build has none. If need be, it gets a part from another machine."""
    takers = backlog.takers(backlog.rows[row])
    for m in takers:
        if sequences[m] and held.isdisjoint(sequences[m][0]):
            return m
    for batches in sequences:
        spare = [(batch, i) for batch in batches for i in batch if i not in held and i not in pinned]
        for batch, i in reversed(spare):
            if (batch is not batches[0] or len(batch) > 1) and (
                both := set(takers) & set(backlog.takers(backlog.rows[i]))
            ):
                batch.remove(i)
                sequences[min(both)].insert(0, [i])
                return min(both)
    raise InputError(
        f"{line_of(backlog.rows[row])} is held back, which leaves no other part to go first on any machine that can "
        "take it"
    )
