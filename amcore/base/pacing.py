"""Pausing and cancelling long work from outside, also in the middle of compiled code.

Long work passes checkpoints. Each thread has a pacer, whose gate is open unless someone wants the thread to stop. A
pause changes no result. On its own a thread is never stopped; the dashboard's server supplies pacers that take turns.
"""

import ctypes
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Literal, TypeVar

import numpy as np

from amcore.base.c_call import call_address
from amcore.base.jit import Array, inner, kernel

CLOSED, CALLBACK = range(2)  # the cells of a gate
WORK = 1  # the cell of a stop that holds the work that is left; cell 0 is its flag
ENDLESS = 2**62  # work

# Work that needs much memory, of which a server runs one of each at a time. A large mesh is read in the search's place.
Resource = Literal["solver", "large search", "induction"]
_Result = TypeVar("_Result")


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


def new_stop(work: int = ENDLESS) -> Array:
    """A flag that ends a search. It is raised from outside, or once so much work is spent.

    Work is counted, so it is the same on every computer. Its unit is a step of the exact packer: about 10 ns.
    """
    return np.array([0, work], np.int64)


@kernel
def spend(stop: Array, work: int) -> None:
    stop[WORK] -= work
    if stop[WORK] <= 0:
        stop[0] = 1


def interruptibly(work: Callable[[], _Result]) -> _Result:
    """Let Ctrl-C end this work at once. Python hears it only in the main thread, and not within compiled code."""
    if threading.current_thread() is not threading.main_thread():
        return work()
    pacer, outcome = Pacer(), Future[_Result]()

    def run() -> None:
        try:
            with paced(pacer):
                outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    try:
        while not wait([outcome], 0.1).done:  # on Windows, an endless wait is deaf too
            pass
    finally:
        pacer.cancel()
        wait([outcome], 0.5)
    return outcome.result()


@ctypes.CFUNCTYPE(ctypes.c_int32)
def _is_cancelled() -> bool:
    try:
        checkpoint()
    except Cancelled:
        return True
    return False


_CALLBACK_ADDRESS = ctypes.cast(_is_cancelled, ctypes.c_void_p).value
_THREAD = _Thread()
