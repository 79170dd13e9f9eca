"""The one search behind every plan. Every part is built, so prices play no part. See docs/methods.md."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import cycle
from typing import NamedTuple

from amcore.localsearch.annealing import LocalSearch
from amcore.localsearch.exchange import Cooling
from amcore.localsearch.fleet import FleetBook, Sequences, gain_of, keeping_to, without_operators
from amcore.model.scenario import Scenario
from amcore.nesting.skyline import ATTEMPTS
from amcore.offline.exact.search import PASSES, prove
from amcore.offline.incumbent import TOLERANCE, Incumbent
from amcore.offline.result import Clock
from amcore.planning.backlog import Backlog, Task
from amcore.planning.pins import Pins
from amcore.planning.plan import Plan, fleet_book, laid_out, verdicts_for
from amcore.planning.splits import gather, split_lines, with_split_costs
from amcore.planning.start import MANY, Start, carried_over, packing_effort

# Work at an effort of 1. A unit takes about 10 ns.
WORK, MOST_WORK, PROOF_WORK = 70e6, 700e6, 200e6
PAIR_WORK = 20_000  # on top of WORK, times the square of the number of parts; small moves get no more than that
SECONDS = 300.0  # the safety net, at an effort of 1; the first run on a computer also compiles in that time
MOST_PROVEN, MOST_DRAFTED = 60, 3  # parts for which a proof is tried, and machines for which a beam search pays
WIDTH, CAUTIONS = 2, (1.0, 0.8, 1.2, 0.9, 1.1, 0.7)  # of the beam searches
HOT = 0.8  # the first temperature of small moves, as a share of what a part costs in set-ups and fines
MILD = 0.3  # the same after a draft, whose builds are worth keeping
COVER = 0.87  # the share of a plate that counts as packing, while nothing is packed
STEPS, STEPS_A_PART, MOST_STEPS = 600, 30, 6_000  # of one cooling of ruin and recreate
HEATS, WARM, DESCENT = (0.25, 8.0, 1.0, 8.0), 0.03, 1e-9  # its temperatures, as shares of a set-up's cost
RIVALS, STALLED = 3, 20  # first coolings, of which the best goes on, and coolings in a row that gain nothing


class Stop(NamedTuple):
    """A search ends on counted work, so the same task gives the same plan, however fast the computer is."""

    effort: float = 1.0  # multiplies the work
    seconds: float | None = None  # the safety net, if not the usual one


def solve(task: Task, start: Start, stop: Stop, seed: int) -> Plan:
    """The cheapest plan found that keeps the pins, and splits a line or moves a part only where that is worth it."""
    backlog, pins = task.backlog, Pins(task)
    if task.has_pins and not start.builds:  # pins are priced against the plan without them
        free = solve(Task(backlog), start, stop, seed)
        plan = solve(task, Start.of(free, may_move=None), stop, seed)
        return replace(plan, cut_short=plan.cut_short or free.cut_short)
    search, first = _Search(backlog, stop, seed), carried_over(task, start)
    settled = {backlog.rows[name] for name in start.settled if name in backlog.rows}
    fleet = pins.written_into(with_split_costs(search.fleet, backlog))
    if settled and start.may_move is not None:
        homes = [[[i for i in batch if i in settled] for batch in batches] for batches in first.sequences]
        fleet = keeping_to(fleet, homes, backlog.least_move_saving, int(start.may_move * len(settled)))
    cheapest = search.cheapest(first) if 2 * len(settled) < len(backlog.parts) else first
    starts = (pins.enforced(each.sequences) for each in (cheapest, first))
    plan = laid_out(cheapest, max(starts, key=partial(gain_of, fleet)))
    if settled or task.has_pins or split_lines(fleet, plan.sequences):
        plan = search.refined(plan, fleet, is_free=not settled and not task.has_pins)
    together = 0.0 if settled else round(max(plan.cost - cheapest.cost, 0.0), 6)
    pin_cost = None if pins.are_kept(first.sequences) else max(plan.cost - first.cost, 0.0)
    return replace(plan, together=together, pin_cost=pin_cost, searched=True, cut_short=search.clock.left <= 0)


class _Search:
    """The phases of one solve. Each gets a share of its work."""

    def __init__(self, backlog: Backlog, stop: Stop, seed: int) -> None:
        self.backlog, self.effort, self.seed, self.size = backlog, stop.effort, seed, len(backlog.parts)
        self.fleet, self.clock = fleet_book(backlog), Clock(stop.seconds or SECONDS * max(stop.effort, 1), None)
        self.known, self.packing = verdicts_for(self.fleet), packing_effort(backlog)
        self.work = stop.effort * min(WORK + PAIR_WORK * self.size**2, MOST_WORK)
        self.steps = min(STEPS + STEPS_A_PART * self.size, MOST_STEPS)

    @contextmanager
    def _phase(self, fleet: FleetBook, sequences: Sequences, share: float) -> Iterator[LocalSearch]:
        with Clock(self.clock.left, None, int(share * self.work)) as clock:
            yield LocalSearch(fleet, self.known, sequences, clock.flag, self.seed)

    def cheapest(self, plan: Plan) -> Plan:
        """Search from this plan for the least cost, whatever that does to lines, pins or an earlier plan."""
        sequences, left, is_long = plan.sequences, 1.0, self.size > MANY and not self.backlog.shares_operators
        heat = HOT
        if self.size > MOST_PROVEN and len(plan.runs) <= MOST_DRAFTED and plan.fines > plan.production_cost:
            heat = MILD
            with self._phase(self.fleet, sequences, 0.3) as beam:
                drafts = [beam.draft(WIDTH, caution) for caution in CAUTIONS if not beam.stopped]
            tried = [self._moved(self.fleet, each, 0.25 / len(drafts), heat) for each in drafts]
            sequences, left = max(sequences, *tried, key=partial(gain_of, self.fleet)), 0.6
        elif self.size > MANY:
            sequences = self._moved(self.fleet, sequences, 0.05, HOT / 3)  # which shows what a part really costs
        share = left * (0.9 if is_long else 0.3 if self.size > MANY else 0.08)
        sequences = self._moved(self.fleet, sequences, share, heat)
        with self._phase(self.fleet, sequences, left - share) as search:
            if self.size <= MANY:  # a first cooling settles the order of the builds, not always well
                rivals = [search.branch(self.fleet, sequences, RIVALS * self.seed + at) for at in range(RIVALS)]
                for rival in rivals:
                    rival.anneal(self.steps // 2, self.packing, HEATS[0])
                search = max(rivals, key=lambda rival: rival.gain)
            heats, in_vain = cycle([WARM] if is_long else HEATS), 0
            while in_vain < min(STALLED, 2 * self.size) * self.effort and not search.stopped:
                before = search.gain
                search.anneal((1 + is_long) * self.steps, self.packing, next(heats))
                search.resequence()
                in_vain = in_vain + 1 if search.gain < before + 1e-3 else 0
        return self._proven(laid_out(plan, search.sequences))

    def _moved(self, fleet: FleetBook, sequences: Sequences, share: float, heat: float) -> Sequences:
        """These batches after annealing by small moves. A `heat` of 1 is what a part costs in set-ups and fines."""
        work = int(min(share * self.work, PAIR_WORK * self.effort * self.size**2)) // 2 + 1
        with self._phase(without_operators(fleet), sequences, share) as search:
            hot, cover = heat * search.cost_a_part, COVER if self.size > MANY and heat == HOT else 0.0
            attempts = ATTEMPTS if self.size > MANY else 0  # with fewer parts, ruin and recreate fills the plates
            first = Cooling(work, hot, hot / 3, cover, attempts)
            search.anneal_by_moves(first, first._replace(hot=hot / 2.5, cold=hot / 20, cover=0.0))
        return max(search.sequences, sequences, key=partial(gain_of, fleet))

    def _proven(self, plan: Plan) -> Plan:
        """With a better bound, and perhaps better builds. The exact method knows one machine without downtime."""
        machine, *others = self.backlog.machines
        if others or machine.downtime or self.size > MOST_PROVEN or plan.gap <= TOLERANCE:
            return plan
        parts = tuple(replace(part, id=str(i)) for i, part in enumerate(self.backlog.parts))  # so no name plays a part
        with Clock(self.clock.left, None, int(PROOF_WORK * self.effort)) as clock:
            best = Incumbent(Scenario(machine.shop, parts), "plan", clock)
            best.offer([(build.epoch, tuple(batch)) for build, batch in zip(plan.builds, plan.sequences[0])])
            plan = replace(plan, least=max(plan.least, best.run.revenue - best.full_bound(prove(best, PASSES))))
        if best.profit <= plan.profit + best.tolerance:
            return plan
        with self._phase(self.fleet, [[list(batch) for _, batch in best.batches]], 0.1) as search:
            search.resequence()  # of equally cheap orders, the one whose parts are done soonest
        return laid_out(plan, search.sequences)

    def refined(self, plan: Plan, fleet: FleetBook, is_free: bool) -> Plan:
        """Search near this plan, with all that `fleet` charges for. If it `is_free`, that is only splits."""
        is_long = is_free and self.size > MANY
        sequences = self._moved(fleet, plan.sequences, 0.1, HOT / 10) if is_long else plan.sequences
        with self._phase(fleet, sequences, 0.15 if is_free else 0.8) as search:
            for heat in (WARM, DESCENT) if is_free else (HEATS[0], WARM, DESCENT):
                search.resequence()
                search.anneal(int(self.effort * self.steps) // (3 if heat == DESCENT else 1), self.packing, heat)
        with self._phase(fleet, search.sequences, 0.15) as search:
            sequences, splits = gather(self.backlog, search)
        return replace(laid_out(plan, sequences), splits=splits)
