"""Sharing the processor and the memory by visitor.

Each running job has a thread, which may work only while it has a turn. Turns go to the visitors who have had the least
lately, however many jobs they have. Taking a turn away closes the thread's gate: see base/pacing.py.
"""

import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from amcore.base.pacing import CLOSED, Cancelled, Pacer, Room, paced
from amcore.server.jobs import Job, Visitor

FADE = 10.0  # seconds in which a visitor's usage falls to 1/e
LEAD = 1.0  # seconds; whoever has had this much more than another waits, even for a free core, as Python has one lock
SLICE = 0.1  # seconds by which a running thread may be ahead before it is paused
SOLVER_TURN = 4.0  # seconds of solving, after which it ends for a waiting visitor


class Turn(Pacer):
    """One thread of a job."""

    def __init__(self, turns: "Turns", job: Job) -> None:
        super().__init__()
        self.job, self._turns = job, turns
        self.granted, self.gate[CLOSED] = False, 1
        self.wake = threading.Condition(turns.lock)
        self.resting = False
        self.wants_room: Room | None = None
        self.rooms: dict[Room, float] = {}  # with the time of entry
        self.pushed = False
        self._paused, self._paused_since = 0.0, math.inf

    def stop(self) -> None:
        with self._turns.lock:
            self._paused_since = time.perf_counter()
            self.wake.wait_for(lambda: self.granted or self.resting or self.job.unwinding)
            self._paused, self._paused_since = self._paused + time.perf_counter() - self._paused_since, math.inf
            if self.job.unwinding:
                raise Cancelled

    def cancel(self) -> None:
        with self._turns.lock:
            self.job.unwinding = True
            self._turns.deal()

    def now(self) -> float:
        with self._turns.lock:
            return min(time.perf_counter(), self._paused_since) - self._paused

    def enter(self, room: Room) -> Callable[[], None]:
        def leave() -> None:
            with self._turns.lock:
                self.rooms.pop(room, None)
                self.pushed = self.pushed and room != "solver"
                self._turns.deal()

        with self._turns.lock:
            if room in self.rooms:
                return lambda: None
            self.wants_room = room
            self._turns.deal()
            self.stop()
        return leave

    @property
    def crowded(self) -> bool:
        return self.pushed

    @contextmanager
    def idle(self) -> Iterator[None]:
        with self._turns.lock:
            self.resting = True
            self._turns.deal()
        try:
            yield
        finally:
            self.resting = False  # it gets a turn again at the next deal

    def helper(self) -> AbstractContextManager[Pacer]:
        return self._turns.taking(self.job)


class Turns:
    def __init__(self, cores: int) -> None:
        self.cores, self.lock = cores, threading.RLock()
        self.all: list[Turn] = []
        self.drawing: set[Visitor] = set()
        self._dealt = time.monotonic()

    @contextmanager
    def taking(self, job: Job) -> Iterator[Pacer]:
        """Around a thread's work for this job. It begins with the first turn."""
        turn = Turn(self, job)
        try:
            with self.lock:
                self.all.append(turn)
                self.deal()
                turn.stop()
            with paced(turn):
                yield turn
        finally:
            with self.lock:
                self.deal()  # which charges for the last stretch
                self.all.remove(turn)
                self.deal()

    def deal(self) -> None:
        """Charge for the time since the last deal, and decide who works now. Call it with the lock."""
        now = time.monotonic()
        elapsed, self._dealt = now - self._dealt, now
        payers = {}
        for turn in self.all:
            if audience := turn.job.audience():
                payers[turn] = payer = min(audience, key=lambda visitor: _usage(visitor, now))
                if turn.granted:
                    payer.usage += elapsed
                    turn.job.seconds += elapsed
        self.drawing = {visitor for visitor in self.drawing if visitor.drawing_until > now}
        self._admit(payers)
        ready = [turn for turn in payers if not (turn.resting or turn.wants_room or turn.job.unwinding)]
        least = min((_usage(each, now) for each in (*self.drawing, *map(payers.get, ready)) if each), default=0.0)
        ready = [turn for turn in ready if payers[turn].usage <= least + LEAD or turn.job.stop.is_set() or turn.pushed]
        chosen, given = list[Turn](), Counter[Visitor]()

        def order(turn: Turn) -> tuple[int, float, float]:
            payer = payers[turn]
            return (
                given[payer],
                payer.usage - (SLICE if payer in working else 0),
                turn.job.seconds - (SLICE if turn.granted else 0),
            )

        working = {payers[turn] for turn in ready if turn.granted}
        while ready and len(chosen) < self.cores:
            chosen.append(turn := min(ready, key=order))
            ready.remove(turn)
            given[payers[turn]] += 1
        for turn in self.all:
            turn.granted = turn in chosen
            turn.gate[CLOSED] = not turn.granted
            if not turn.resting:
                turn.job.waits_for = turn.wants_room or ("" if turn.granted else "turn")
            if turn.granted or turn.job.unwinding:
                turn.wake.notify()

    def _admit(self, payers: dict[Turn, Visitor]) -> None:
        """Let the lightest visitor into each free room, and hurry those who keep others out."""
        for turn in sorted((turn for turn in payers if turn.wants_room), key=lambda turn: payers[turn].usage):
            room = turn.wants_room
            assert room
            holder = next((other for other in self.all if room in other.rooms), None)
            if holder is None:
                turn.rooms[room], turn.wants_room = turn.now(), None
            elif holder not in payers:
                holder.job.unwinding |= self.drawing.isdisjoint(holder.job.watchers)  # their new page may yet want it
            elif room == "solver" and payers[holder] is not payers[turn]:
                holder.pushed |= holder.now() - holder.rooms[room] > SOLVER_TURN


def _usage(visitor: Visitor, now: float) -> float:
    visitor.usage, visitor.charged = visitor.usage * math.exp((visitor.charged - now) / FADE), now
    return visitor.usage
