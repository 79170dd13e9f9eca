"""The cheapest plan that a fixed amount of search finds, and a bound. Every part is built, so prices play no part."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle

from amcore.localsearch.annealing import LocalSearch
from amcore.localsearch.fleet import FleetBook, Sequences, keeping_to
from amcore.localsearch.recreate import MOST_URGENT_FIRST
from amcore.offline.exact.search import PASSES, prove
from amcore.offline.incumbent import Incumbent
from amcore.offline.result import Clock
from amcore.planning.backlog import Backlog
from amcore.planning.bound import least_cost
from amcore.planning.pins import check_pins, set_pins, with_pins
from amcore.planning.plan import Plan, fleet_book, laid_out, verdicts_for
from amcore.planning.splits import gather, split_lines, with_split_costs

STEPS, STEPS_A_PART, MOST_STEPS, EFFORT = 600, 30, 6_000, 4_000  # of one cooling
HEATS, DESCENT = (0.25, 0.03), 1e-9  # temperatures
MOST_PROVEN, PROOF_SECONDS = 60, 4.0  # for more parts, the simple bound stands
SECONDS, SECONDS_A_PART, MOST_SECONDS = 4.0, 0.03, 20.0  # a slow machine stops then, with what it has
GATHERING, MOST_GATHERING = 0.4, 5.0  # what bringing copies together may take on top: a share of that, and seconds
# With several machines there are far more choices, and no proof follows. The search runs hotter, and until it stalls.
FLEET_HEATS, STALLED = (8.0, 1.0, 8.0, 8.0), 20  # temperatures in turn, and coolings in a row that gain nothing
FLEET_SECONDS, FLEET_SECONDS_A_PART, MOST_FLEET_SECONDS = 1.0, 0.02, 16.0
MANY, QUICK_EFFORT = 200, 500  # with more parts, more steps are worth more than fuller plates


def best_plan(backlog: Backlog) -> Plan:
    """The cheapest, and from there one that splits a line only where that is worth it."""
    cheapest = _on_one_machine(backlog) if is_plain(backlog) else _on_a_fleet(backlog)
    fleet = with_split_costs(fleet_book(backlog), backlog)
    if not split_lines(fleet, cheapest.sequences):
        return cheapest
    with Clock(min(GATHERING * _seconds_for(backlog), MOST_GATHERING), None) as clock:
        plan = search(cheapest, fleet, cheapest.sequences, clock, HEATS[1:])
    return replace(plan, together=round(max(plan.cost - cheapest.cost, 0.0), 6))


def is_plain(backlog: Backlog) -> bool:
    """The offline methods know one machine without downtime, and there give a start and a proof."""
    return len(backlog.machines) == 1 and not backlog.machines[0].downtime


def _on_one_machine(backlog: Backlog) -> Plan:
    fleet = fleet_book(backlog)
    with clock_for(backlog) as clock:
        best = Incumbent(backlog.scenario, "plan", clock)
        start = Plan(backlog, (best.run,), best.run.revenue - best.ceiling)
        plan = search(start, fleet, start.sequences, clock, HEATS)
    if plan.gap <= best.tolerance or len(backlog.parts) > MOST_PROVEN:
        return plan
    with Clock(PROOF_SECONDS, None) as best.clock:
        best.adopt(plan.runs[0])
        bound = best.full_bound(prove(best, PASSES))
    plan = replace(plan, least=best.run.revenue - bound)
    if best.profit <= plan.profit + best.tolerance:
        return plan
    with clock_for(backlog) as clock:
        return search(better := replace(plan, runs=(best.run,)), fleet, better.sequences, clock, ())


def _on_a_fleet(backlog: Backlog) -> Plan:
    fleet, n = fleet_book(backlog), len(backlog.parts)
    steps, effort = min(2 * (STEPS + STEPS_A_PART * n), MOST_STEPS), QUICK_EFFORT if n > MANY else EFFORT
    with clock_for(backlog) as clock:
        local_search = LocalSearch(fleet, verdicts_for(fleet), [[] for _ in backlog.machines], clock.flag)
        local_search.fill_up(effort, MOST_URGENT_FIRST)
        heats, in_vain = cycle(FLEET_HEATS), 0
        while in_vain < min(STALLED, 2 * n) and not clock.stopped:
            before = local_search.gain
            local_search.anneal(steps, effort, next(heats))
            local_search.resequence()
            in_vain = in_vain + 1 if local_search.gain < before + 1e-3 else 0
    return laid_out(Plan(backlog, (), least_cost(fleet)), local_search.sequences)


def replan(plan: Plan, pinned: Sequence[str] = (), held: Sequence[str] = (), backlog: Backlog | None = None) -> Plan:
    """From this plan, with parts pinned to the next build or held back from it, or for a `backlog` with more parts."""
    changed = replace(plan, backlog=backlog or plan.backlog, together=0.0)
    fleet = with_split_costs(fleet_book(changed.backlog), changed.backlog)
    pins = check_pins(changed.backlog, pinned, held)
    set_pins(fleet, *pins)
    if changed.backlog.is_kept:
        fleet = keeping_to(fleet, changed.sequences, changed.backlog.least_move_saving, len(changed.backlog.parts))
    with clock_for(changed.backlog) as clock:
        return search(changed, fleet, with_pins(changed.backlog, changed.sequences, *pins), clock, HEATS[1:])


def _seconds_for(backlog: Backlog) -> float:
    if len(backlog.machines) == 1:
        return min(SECONDS + SECONDS_A_PART * len(backlog.parts), MOST_SECONDS)
    return min(FLEET_SECONDS + FLEET_SECONDS_A_PART * len(backlog.parts), MOST_FLEET_SECONDS)


def clock_for(backlog: Backlog) -> Clock:
    return Clock(_seconds_for(backlog), None)


def search(start: Plan, fleet: FleetBook, sequences: Sequences, clock: Clock, heats: Sequence[float]) -> Plan:
    """One cooling from each of these temperatures, and then a descent."""
    steps, known = min(STEPS + STEPS_A_PART * len(start.backlog.parts), MOST_STEPS), verdicts_for(fleet)
    local_search = LocalSearch(fleet, known, sequences, clock.flag)
    for heat in heats:
        local_search.resequence()
        local_search.anneal(steps, EFFORT, heat)
    local_search.resequence()
    local_search.anneal(steps // 3, EFFORT, DESCENT)
    if len(fleet.lines):
        sequences, splits = gather(start.backlog, local_search, known, clock.flag)
        return replace(laid_out(start, sequences), splits=splits)
    return laid_out(start, local_search.sequences)
