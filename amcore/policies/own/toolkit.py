"""What a policy of your own may call. All of it is public, as `amcore.NAME`."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from amcore.base.limits import InputError
from amcore.model.arrivals import as_parts, draw_arrivals, most_arrivals, sampler
from amcore.model.formulas import PART, part_records, price_batch, shop_record
from amcore.model.part import Part, material_code
from amcore.model.shop import Shop
from amcore.model.state import State
from amcore.model.timing import build_done, changeover
from amcore.nesting.batches import BATCH, Menu, mark_front
from amcore.nesting.exact import YES, new_exact_packer, packs
from amcore.policies.deadline.heuristic import EFFORT, MISSES


@dataclass(frozen=True, slots=True)
class Batch:
    """Parts as they would be built if they were started now. A policy may return it in place of its parts."""

    parts: tuple[Part, ...]
    hours: float  # of the machine, with set-up and changeover
    done: float  # the hour at which it is unloaded
    cost: float  # of production
    profit: float  # prices less that cost, before fines
    fines: float  # all that its parts will have paid

    def __iter__(self) -> Iterator[Part]:
        return iter(self.parts)

    def __len__(self) -> int:
        return len(self.parts)


def fill_plate(shop: Shop, parts: Iterable[Part]) -> list[Part]:
    """Take the parts in the order given, and pass over any that does not fit or is in another material."""
    offered = list(parts)
    record, records, packer = shop_record(shop), part_records(shop, offered), new_exact_packer(len(offered))
    taken, misses = list[int](), 0
    for row in range(len(offered)):
        effort = EFFORT if misses < MISSES else 0  # once the plate is nearly full, only the quick packer tries
        if packs(record, records, np.array([*taken, row]), packer, effort) == YES:
            taken.append(row)
        else:
            misses += not taken or offered[row].material == offered[taken[0]].material
    return [offered[row] for row in taken]


def as_batch(shop: Shop, state: State, parts: Iterable[Part]) -> Batch:
    """The hours and the profit of these parts as one batch. Whether they fit is not checked."""
    if not (chosen := tuple(parts)):
        return Batch((), 0.0, state.free_at, 0.0, 0.0, 0.0)
    revenue, cost, hours = price_batch(shop_record(shop), part_records(shop, chosen), np.arange(len(chosen)))
    return next(priced(shop, state, [(chosen, revenue - cost, cost, hours)]))


def feasible_batches(shop: Shop, state: State) -> list[Batch]:
    """Every batch of the queue that the paper's packer fits. Past 15 waiting parts it is a shortlist."""
    if not state.queue:
        return []
    menu = Menu(shop, state.queue)
    members = (tuple(state.queue[i] for i in menu.members(row)) for row in range(len(menu)))
    sums = menu.batches[["net", "cost", "hours"]].tolist()
    return list(priced(shop, state, ((parts, net, cost, hours) for parts, (net, cost, hours) in zip(members, sums))))


def priced(shop: Shop, state: State, rows: Iterable[tuple[tuple[Part, ...], float, float, float]]) -> Iterator[Batch]:
    """Batches from their parts, profit, cost and hours. This one is internal."""
    record, loaded = shop_record(shop), material_code(state.loaded)
    fine, end = shop.costs.fine_per_hour, float(record["horizon"])
    for parts, profit, cost, hours in rows:
        material = material_code(parts[0].material)
        done = build_done(record, state.free_at, loaded, material, hours)
        fines = fine * sum(max(min(done, end) - part.due, 0.0) for part in parts)
        yield Batch(parts, hours + changeover(record, loaded, material), done, cost, profit, fines)


def pareto_front(batches: Sequence[Batch]) -> list[Batch]:
    """Those that no other beats on both profit and cost per part."""
    batches = [batch for batch in batches if batch]
    rows = np.zeros(len(batches), BATCH)
    rows[["net", "cost", "count"]] = [(batch.profit, batch.cost, len(batch)) for batch in batches] or 0
    mark_front(rows)
    return [batch for batch, on_front in zip(batches, rows["on_front"]) if on_front]


def sample_future(shop: Shop, state: State, seed: int = 0, hours: float | None = None) -> tuple[Part, ...]:
    """Orders that might arrive in the next hours, by default up to the horizon. They are never the real ones.

    Each seed gives another future at each epoch.
    """
    if hours is not None and not hours >= 0:
        raise InputError(f"A future must last 0 hours or more, not {hours}")
    end = shop.horizon if hours is None else min(state.time + hours, shop.horizon)
    source = sampler(shop, "own future", seed, state.epoch, whole_orders=True, like=state.known)
    rows = np.zeros(most_arrivals(shop, end - state.time) * int(source.copies.max(initial=1)), PART)
    count = draw_arrivals(shop_record(shop), source, rows, 0, float(state.time), float(end))
    return tuple(as_parts(rows[:count], "imagined ", (*state.known, *shop.demand.history)))
