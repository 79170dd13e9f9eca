"""The shop as a search sees it: the decisions in a state, a step with its profit, and orders drawn at random."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields

import numpy as np

from amcore.base import pacing
from amcore.base.jit import EPS, Array
from amcore.base.limits import InputError
from amcore.base.words import some_of
from amcore.model.arrivals import as_parts, draw_arrivals
from amcore.model.chance import random
from amcore.model.formulas import fines_between, price_batch
from amcore.model.ledger import plan_build
from amcore.model.part import Part, material_code
from amcore.model.shop import Shop
from amcore.model.state import Build, Placement, State
from amcore.model.timing import can_start, must_build
from amcore.policies.mcts.phases import evaluate, list_decisions
from amcore.policies.mcts.search import Search, TreeSearch
from amcore.policies.mcts.tree import ROOT
from amcore.policies.own.toolkit import Batch, priced

_DEEPER = ROOT + 1  # the row in which the kernels are handed any state but the root
_WAIT = Batch((), 0.0, 0.0, 0.0, 0.0, 0.0)


@dataclass(frozen=True, slots=True)
class _Known(State):
    """A state of one model, with the rows of its parts among that model's records."""

    waiting: tuple[int, ...] = ()  # in HeuSelect's order, as the compiled search keeps them
    printing: tuple[int, ...] = ()


class Model:
    """What may follow `state`, which becomes its `root`. The same seed gives the same draws, and never the real orders.

    Its states are ordinary `State`s, so any policy can decide in them. But an imagined build has no real layout.
    With `sound`, the deadline heuristic plays `rollout`, and its plate is among the `decisions`.
    """

    def __init__(self, shop: Shop, state: State, seed: int = 0, *, sound: bool = False) -> None:
        self.shop, self._real = shop, state
        self._kernels = Search(TreeSearch(1, sound=sound), shop, state, seed, record=True)
        self._parts = [*state.queue, *state.building]  # by row
        self._rows = {part.id: row for row, part in enumerate(self._parts)}
        self._named = (*state.known, *{part.material: part for part in shop.demand.history}.values())
        self._prefix = "new " * (1 + max((part.id.count("new ") for part in self._parts), default=0))
        scratch, given = self._kernels.scratch, (getattr(state, each.name) for each in fields(State))
        self.root: State = _Known(*given, tuple(scratch.root_queue.tolist()), tuple(scratch.root_building.tolist()))  # type: ignore[call-arg]
        self._steps: list[tuple[Build, float]] | None = None  # the builds of a rollout in Python, with their profits

    def is_over(self, state: State) -> bool:
        """At the horizon; or where every part is to be finished, once the last is done."""
        if state.epoch < self.shop.epochs:
            return False
        is_printing = state.last_build is not None and state.last_build.done > state.time + EPS
        return not (self.shop.rules.finishes and (state.queue or is_printing))

    def decisions(self, state: State) -> list[Batch]:
        """Waiting, which is an empty batch, and then the batches on the Pareto front."""
        if not state.has_choice:
            return [_WAIT]
        known, k = self._known(state), self._kernels
        row = self._hand_over(known)
        list_decisions(
            k.shop, k.tree, k.scratch, k.tuning, k.workspace, row, len(known.waiting), _array(known.printing)
        )
        listed = k.tree.choices[: k.tree.head["choices"]]
        members = (k.tree.members[first : first + n] for first, n in zip(listed["first"], listed["count"]))
        return [self._batch(state, rows) if len(rows) else _WAIT for rows in members]

    def profit(self, state: State, parts: Iterable[Part] | None) -> float:
        """Of this hour, if these parts are started: their prices, less the cost of the build and this hour's fines."""
        known, k = self._known(state), self._kernels
        fines = fines_between(k.shop, k.tree.parts, _array(known.waiting), state.time, state.slot_end)
        if known.printing and state.last_build:
            until = min(state.slot_end, state.last_build.done)
            fines += fines_between(k.shop, k.tree.parts, _array(known.printing), state.time, until)
        if not (rows := self._chosen(known, parts)):
            return -fines
        revenue, cost, _ = price_batch(k.shop, k.tree.parts, _array(rows))
        return revenue - cost - fines

    def arrivals(self, state: State) -> tuple[Part, ...]:
        """The orders of the hour that follows this state. Each call draws anew."""
        k, used = self._kernels, len(self._parts)
        k.make_room(used)
        end = draw_arrivals(k.shop, k.source, k.tree.parts, used, state.slot_end - self.shop.slot, state.slot_end)
        if end == used:
            return ()
        new = tuple(as_parts(k.tree.parts[used:end], self._prefix, self._named, first=used))
        self._rows |= {part.id: row for row, part in enumerate(new, used)}
        self._parts += new
        return new

    def step(
        self, state: State, parts: Iterable[Part] | None, arrivals: Iterable[Part] | None = None
    ) -> tuple[State, float]:
        """Start these parts, or none to wait. Returns the next state, and this hour's profit.

        It draws the `arrivals` unless they are given. Whether the parts fit on the plate is not checked.
        """
        pacing.checkpoint()
        if self.is_over(state):
            raise InputError("The run is over in this state, so there is no further step: ask model.is_over first")
        known, chosen = self._known(state), tuple(parts or ())
        new = self.arrivals(state) if arrivals is None else tuple(arrivals)
        profit, queue, waiting = self.profit(known, chosen), state.queue, known.waiting
        build, printing = state.last_build, known.printing
        if chosen:
            printing = self._chosen(known, chosen)
            build = plan_build(self.shop, state, tuple(Placement(part, 0.0, 0.0, False) for part in chosen))
            queue = tuple(part for part in queue if self._rows[part.id] not in printing)
            waiting = tuple(row for row in waiting if row not in printing)
            if self._steps is not None:
                self._steps.append((build, self._net_of_fines(build, printing)))
        if new:
            density = self._kernels.tree.parts["density"]
            waiting = tuple(sorted((*waiting, *self.rows_of(new)), key=lambda row: -density[row]))
        record, epoch, now = self._kernels.shop, state.epoch + 1, state.slot_end
        earliest, loaded = can_start(record, max(build.done if build else 0.0, now)), state.loaded
        loaded, then = chosen[0].material if chosen else loaded, (epoch + 1) * self.shop.slot
        forced = must_build(record, epoch)
        return _Known(epoch, now, then, queue + new, build, earliest, loaded, forced, waiting, printing), profit

    def rollout(self, state: State) -> float:
        """The profit from this state on, in one random future that the compiled rollout plays."""
        known, k = self._known(state), self._kernels
        k.make_room(len(self._parts))
        k.tree.head["leaf"] = self._hand_over(known)
        arguments = k.shop, k.tree, k.scratch, k.source, k.tuning, k.workspace, k.future
        profit = evaluate(*arguments, len(known.waiting))
        if known.printing and state.last_build:
            profit -= fines_between(k.shop, k.tree.parts, _array(known.printing), state.time, state.last_build.done)
        return profit

    def random(self) -> float:
        """From 0 up to 1, out of the same stream as the orders."""
        return random(self._kernels.source.rng)

    # What follows is internal.

    def rows_of(self, parts: Iterable[Part]) -> tuple[int, ...]:
        try:
            return tuple(self._rows[part.id] for part in parts)
        except (KeyError, AttributeError):
            raise InputError("A step takes a list of parts that wait, and orders that model.arrivals drew") from None

    @contextmanager
    def aside(self) -> Iterator[list[tuple[Build, float]]]:
        """Around a rollout in Python. It collects the builds, and afterwards forgets the orders that were drawn."""
        used, self._steps = len(self._parts), []
        try:
            yield self._steps
        finally:
            for part in self._parts[used:]:
                del self._rows[part.id]
            self._parts[used:], self._steps = [], None

    def _known(self, state: State) -> _Known:
        state = self.root if state is self._real else state
        if not isinstance(state, _Known):
            raise InputError(f"A model takes its root, or a state that one of its steps gave, not {state!r:.40}")
        return state

    def _chosen(self, state: _Known, parts: Iterable[Part] | None) -> tuple[int, ...]:
        rows = self.rows_of(parts or ())
        if rows and not state.has_choice:
            raise InputError("No batch can start in this state: ask state.has_choice first")
        if rows and (len(set(rows)) < len(rows) or not set(rows) <= set(state.waiting)):
            raise InputError(f"Not all of {some_of([self._parts[row].id for row in rows])} wait, or one is there twice")
        return rows

    def _batch(self, state: State, rows: Array) -> Batch:
        revenue, cost, hours = price_batch(self._kernels.shop, self._kernels.tree.parts, rows)
        parts = tuple(self._parts[row] for row in rows.tolist())
        return next(priced(self.shop, state, [(parts, revenue - cost, cost, hours)]))

    def _net_of_fines(self, build: Build, rows: tuple[int, ...]) -> float:
        k = self._kernels
        return (
            build.revenue - build.cost - fines_between(k.shop, k.tree.parts, _array(rows), self.root.time, build.done)
        )

    def _hand_over(self, state: _Known) -> int:
        """Write the state where the kernels read it. Returns its row."""
        tree, row = self._kernels.tree, ROOT if state is self.root else _DEEPER
        node = tree.states[row]
        node["epoch"], node["free_at"], node["loaded"] = state.epoch, state.free_at, material_code(state.loaded)
        node["done"] = state.last_build.done if state.last_build else 0.0
        self._kernels.make_room(len(self._parts), len(state.waiting))
        self._kernels.scratch.queue[: len(state.waiting)] = state.waiting
        return row


def _array(rows: tuple[int, ...]) -> Array:
    return np.array(rows, np.int64)
