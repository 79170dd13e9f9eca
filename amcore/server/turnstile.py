"""One thread at a time draws a page, and clicks go before whole pages.

Python runs one thread at a time anyway. With forty at once, each takes forty times as long, and the thread that
serves the network gets a fortieth of the time.
"""

import heapq
import itertools
import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

TURN = 0.1  # seconds after which the next thread goes in all the same, so that a slow page holds nobody up


class Turnstile:
    def __init__(self) -> None:
        self._lock, self._numbers = threading.Lock(), itertools.count()
        self._line: list[tuple[float, int, int, threading.Event]] = []  # a heap: when due, number, thread, signal
        self._inside, self._since = 0, 0.0  # the thread that went in last, unless it has left
        self._own, self._busy, self._noted = threading.local(), 0.0, time.monotonic()

    @property
    def busy(self) -> float:
        """The share of the last second or so in which a thread was inside."""
        with self._lock:
            return self._note_time()

    @property
    def delay(self) -> float:
        """The seconds by which the first in line is overdue."""
        with self._lock:
            return max(time.monotonic() - self._line[0][0], 0.0) if self._line else 0.0

    @contextmanager
    def turn(self, may_wait: float = 0.0) -> Iterator[None]:
        """Whoever comes within `may_wait` seconds and may not wait goes first."""
        self._own.due = time.monotonic() + may_wait
        self._enter()
        try:
            yield
        finally:
            self._own.due = None
            self._leave()

    @contextmanager
    def aside(self) -> Iterator[None]:
        """Around a wait within a turn. The thread keeps its place in the line."""
        if getattr(self._own, "due", None) is None:
            yield
            return
        self._leave()
        yield
        self._enter()

    def stand_back(self, may_wait: float) -> None:
        """Within a turn: go on as one who may wait so much longer."""
        if getattr(self._own, "due", None) is not None:
            self._own.due += may_wait
            self._leave()
            self._enter()

    def _enter(self) -> None:
        signal = threading.Event()
        with self._lock:
            heapq.heappush(self._line, (self._own.due, next(self._numbers), threading.get_ident(), signal))
            self._admit()
        while not signal.wait(TURN * min(len(self._line) + 1, 10)):
            with self._lock:
                self._admit()

    def _leave(self) -> None:
        with self._lock:
            self._note_time()
            if self._inside == threading.get_ident():
                self._inside = 0
            self._admit()

    def _admit(self) -> None:
        if self._line and (not self._inside or time.monotonic() > self._since + TURN):
            self._note_time()
            *_, self._inside, signal = heapq.heappop(self._line)
            self._since = time.monotonic()
            signal.set()

    def _note_time(self) -> float:
        now = time.monotonic()
        kept, self._noted = math.exp(self._noted - now), now
        self._busy = kept * self._busy + (1 - kept) * bool(self._inside)
        return self._busy
