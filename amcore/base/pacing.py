"""Pausing and cancelling long work from outside, also in the middle of compiled code.

Long work passes checkpoints. Each thread has a pacer, whose gate is open unless someone wants the thread to stop. A
pause changes no result. On its own a thread is never stopped; the dashboard's server supplies pacers that take turns.
"""

import ctypes
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Literal

import numpy as np

from amcore.base.c_call import call_address
from amcore.base.jit import Array, inner

CLOSED, CALLBACK = range(2)  # the cells of a gate

# Work that needs much memory, of which a server runs one of each at a time. A large mesh is read in the search's place.
Resource = Literal["solver", "large search", "induction"]


class Cancelled(Exception):
    """Unwinds work that nobody wants any more."""


class Pacer:
    def __init__(self) -> None:
        self.gate = np.array([0, _CALLBACK_ADDRESS], np.int64)

    def stop(self) -> None:
        """Called at a closed gate. Return to go on."""
        raise Cancelled

    def cancel(self) -> None:
        """From another thread."""
        self.gate[CLOSED] = 1

    def now(self) -> float:
        """Seconds on a clock that stands still during pauses."""
        return time.perf_counter()

    def acquire(self, resource: Resource) -> Callable[[], None]:
        """Wait for the resource, and return the function that releases it."""
        return lambda: None

    @property
    def crowded(self) -> bool:
        """Whether a solve should end with what it has, because others wait for the solver."""
        return False

    def idle(self) -> AbstractContextManager[None]:
        """Around a wait for helper threads."""
        return nullcontext()

    def helper(self) -> AbstractContextManager["Pacer"]:
        """Around the work of a helper thread. It is called in that thread."""
        return paced(Pacer())


class _Thread(threading.local):
    def __init__(self) -> None:
        self.pacer = Pacer()


def current() -> Pacer:
    return _THREAD.pacer


@contextmanager
def paced(pacer: Pacer) -> Iterator[Pacer]:
    before, _THREAD.pacer = _THREAD.pacer, pacer
    try:
        yield pacer
    finally:
        _THREAD.pacer = before


def checkpoint() -> None:
    if _THREAD.pacer.gate[CLOSED]:
        _THREAD.pacer.stop()


@inner
def pass_gate(gate: Array) -> None:
    """The checkpoint of compiled code. `gate` is the running thread's."""
    if gate[CLOSED] and call_address(gate[CALLBACK]):
        raise Cancelled


@ctypes.CFUNCTYPE(ctypes.c_int32)
def _is_cancelled() -> bool:
    try:
        checkpoint()
    except Cancelled:
        return True
    return False


_CALLBACK_ADDRESS = ctypes.cast(_is_cancelled, ctypes.c_void_p).value
_THREAD = _Thread()
