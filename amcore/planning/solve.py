"""The cheapest plan that a fixed amount of search finds, and a bound. Every part is built, so prices play no part."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from amcore.base.limits import InputError
from amcore.base.words import some_of
from amcore.localsearch.annealing import LocalSearch
from amcore.localsearch.schedule import HELD, PINNED, OrderBook, batches_of, new_order_book
from amcore.model.formulas import part_records, shop_record
from amcore.model.ledger import Run
from amcore.model.part import mixed_materials
from amcore.model.state import Build
from amcore.nesting.exact import nest_exactly
from amcore.nesting.layouts import EFFORTS, layout_of
from amcore.nesting.verdicts import new_verdicts
from amcore.offline.exact.search import PASSES, prove
from amcore.offline.incumbent import Incumbent
from amcore.offline.replay import replay
from amcore.offline.result import Clock
from amcore.planning.backlog import Backlog, line_of, lines
from amcore.planning.splits import Split, gather, split_lines, with_split_costs

STEPS, STEPS_A_PART, MOST_STEPS, EFFORT = 600, 30, 6_000, 4_000  # of one cooling
TIE_BREAK = 1e-6  # money for each hour that a part is done later: enough to break a tie, and no more
HEATS, DESCENT = (0.25, 0.03), 1e-9  # temperatures
MOST_PROVEN, PROOF_SECONDS = 60, 4.0  # for more parts, the simple bound stands
SECONDS, SECONDS_A_PART, MOST_SECONDS = 4.0, 0.03, 20.0  # a slow machine stops then, with what it has
GATHERING = 0.4  # of that time, which bringing copies together may take on top


@dataclass(frozen=True)
class Plan:
    backlog: Backlog
    run: Run = field(hash=False)  # a plan is a key of the server's cache
    least: float  # no plan costs less
    splits: tuple[Split, ...] = ()
    together: float = 0.0  # what keeping each line's copies together adds to its cost

    @property
    def builds(self) -> tuple[Build, ...]:
        return self.run.builds

    @property
    def cost(self) -> float:
        """Production, and the fines from now on."""
        return self.run.production_cost + self.run.fines

    @property
    def gap(self) -> float:
        return max(self.cost - self.least, 0.0)


def best_plan(backlog: Backlog) -> Plan:
    """The cheapest, and from there one that splits a line only where that is worth it."""
    cheapest = _cheapest(backlog)
    orders = with_split_costs(orders_of(backlog), backlog)
    if not split_lines(orders, batches_in(cheapest)):
        return cheapest
    with _clock(backlog, GATHERING) as clock:
        plan = _search(cheapest, orders, batches_in(cheapest), clock, HEATS[1:])
    return replace(plan, together=round(max(plan.cost - cheapest.cost, 0.0), 6))


def _cheapest(backlog: Backlog) -> Plan:
    orders = orders_of(backlog)
    with _clock(backlog) as clock:
        best = Incumbent(backlog.scenario, "plan", clock)
        start = Plan(backlog, best.run, best.run.revenue - best.ceiling)
        plan = _search(start, orders, batches_in(start), clock, HEATS)
    if plan.gap <= best.tolerance or len(backlog.parts) > MOST_PROVEN:
        return plan
    with Clock(PROOF_SECONDS, None) as best.clock:
        best.adopt(plan.run)
        bound = best.full_bound(prove(best, PASSES))
    plan = replace(plan, least=best.run.revenue - bound)
    if best.profit <= plan.run.profit + best.tolerance:
        return plan
    with _clock(backlog) as clock:
        return _search(better := replace(plan, run=best.run), orders, batches_in(better), clock, ())


def replan(plan: Plan, pinned: Sequence[str] = (), held: Sequence[str] = (), backlog: Backlog | None = None) -> Plan:
    """From this plan, with parts pinned to the next build or held back from it, or for a `backlog` with more parts."""
    changed = replace(plan, backlog=backlog or plan.backlog, together=0.0)
    orders = with_split_costs(orders_of(changed.backlog), changed.backlog)
    first, kept_out = check_pins(changed.backlog, pinned, held)
    orders.pins[first], orders.pins[kept_out] = PINNED, HELD
    batches = [[i for i in batch if i not in first] for batch in batches_in(changed)]
    placed = {*first, *(i for batch in batches for i in batch)}
    batches += on_plates(changed.backlog, [i for i in range(len(orders.parts)) if i not in placed])
    if not first and batches:
        lead = next(batch for batch in batches if set(batch) - set(kept_out))
        first = [i for i in lead if i not in kept_out]
        lead[:] = [i for i in lead if i in kept_out]
    with _clock(changed.backlog) as clock:
        return _search(changed, orders, [first, *batches], clock, HEATS[1:])


def on_plates(backlog: Backlog, rows: Sequence[int]) -> list[list[int]]:
    """These parts in batches of their own: each, the largest first, joins the latest batch if it fits."""
    parts, batches = backlog.scenario.parts, list[list[int]]()
    for i in sorted(rows, key=lambda i: (parts[i].material, -parts[i].area)):
        if batches and packs(backlog, [*batches[-1], i]):
            batches[-1].append(i)
        else:
            batches.append([i])
    return batches


def packs(backlog: Backlog, batch: Sequence[int]) -> bool:
    parts = [backlog.scenario.parts[i] for i in batch]
    return not mixed_materials(parts) and bool(nest_exactly(backlog.shop, parts, EFFORTS[0])[1])


def put_off(plan: Plan, until: float) -> Plan:
    """The same builds, the first no sooner than this."""
    shop = plan.backlog.shop
    batches = ((round(until / shop.slot) + number, build.layout) for number, build in enumerate(plan.builds))
    return replace(plan, run=replay(plan.backlog.scenario, batches, "plan"))


def orders_of(backlog: Backlog) -> OrderBook:
    shop, parts = backlog.shop, backlog.scenario.parts
    orders = new_order_book(shop_record(shop), part_records(shop, parts), shop.rules.loaded or None)
    return orders._replace(worth=np.zeros(len(parts)), tie_break=TIE_BREAK)


def batches_in(plan: Plan) -> list[list[int]]:
    row = {part.id: i for i, part in enumerate(plan.backlog.scenario.parts)}
    return [[row[part.id] for part in build.parts] for build in plan.builds]


def _clock(backlog: Backlog, share: float = 1.0) -> Clock:
    return Clock(share * min(SECONDS + SECONDS_A_PART * len(backlog.parts), MOST_SECONDS), None)


def check_pins(backlog: Backlog, to_pin: Sequence[str], to_hold: Sequence[str]) -> tuple[list[int], list[int]]:
    """The rows of those parts."""
    parts, pinned, held = backlog.scenario.parts, backlog.named(to_pin), backlog.named(to_hold)
    chosen = [parts[i] for i in pinned]
    if both := [parts[i] for i in pinned if i in held]:
        raise InputError(f"{some_of(lines(both))} cannot be both pinned and held back")
    if materials := mixed_materials(chosen):
        raise InputError(f"The next build has one material, but the pinned parts are in {materials}")
    if chosen and not layout_of(backlog.shop, chosen):
        raise InputError(f"No way was found to fit the pinned parts on one plate: {some_of(lines(chosen))}")
    if held and len(held) == len(parts):
        raise InputError("Every part is held back, which leaves nothing for the next build")
    return pinned, held


def _search(start: Plan, orders: OrderBook, batches: list[list[int]], clock: Clock, heats: Sequence[float]) -> Plan:
    steps, known = min(STEPS + STEPS_A_PART * len(orders.parts), MOST_STEPS), new_verdicts(orders.parts, 18)
    local_search = LocalSearch(orders, known, batches, clock.flag)
    for heat in heats:
        local_search.resequence()
        local_search.anneal(steps, EFFORT, heat)
    local_search.resequence()
    local_search.anneal(steps // 3, EFFORT, DESCENT)
    if len(orders.lines):
        batches, splits = gather(start.backlog, local_search, known, clock.flag)
        return replace(laid_out(start, batches), splits=splits)
    return laid_out(start, [list(batch) for _, batch in batches_of(orders, local_search.best)])


def laid_out(start: Plan, batches: Sequence[Sequence[int]]) -> Plan:
    """With these batches in place of its own, each as early as it can be. Layouts that it has are kept."""
    scenario, layouts = start.backlog.scenario, []
    before = {frozenset(build.parts): build.layout for build in start.builds}
    for batch in batches:
        parts = [scenario.parts[i] for i in batch]
        known = next((layout for whole, layout in before.items() if whole.issuperset(parts)), ())
        layout = layout_of(scenario.shop, parts) if len(known) != len(parts) else known
        spots = layout or [spot for spot in known if spot.part in parts]
        layouts.append(tuple(sorted(spots, key=lambda spot: (line_of(spot.part), len(spot.part.id), spot.part.id))))
    return replace(start, run=replay(scenario, enumerate(layouts), "plan"))
