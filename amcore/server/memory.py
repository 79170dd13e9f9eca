"""Counting the bytes that a result keeps alive, and giving freed ones back."""

import ctypes
import gc
import platform
import sys
from types import FunctionType, ModuleType

import numpy as np

from amcore.base.pacing import checkpoint

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD, _M_ARENA_MAX = -1, -3, -8


def deep_size(root: object, shared: tuple[type, ...] = ()) -> int:
    """Everything that `root` refers to, but for code and for objects of the `shared` types."""
    seen, pending, total = set[int](), [root], 0
    seen |= {id(seen), id(pending)}  # in case the root leads back to this thread
    while pending:
        item = pending.pop()
        if id(item) in seen or isinstance(item, (type, ModuleType, *shared)):
            continue
        seen.add(id(item))
        total += sys.getsizeof(item)
        if isinstance(item, np.ndarray | np.void):
            pending.append(item.base)  # a view keeps the whole array
        elif isinstance(item, FunctionType):
            pending += item.__closure__ or ()
        else:
            pending += gc.get_referents(item)
        checkpoint()
    return total


def return_freed_memory() -> None:
    """Left alone, glibc keeps what each thread has freed, so a server stays at its peak for good."""
    if platform.libc_ver()[0] == "glibc":
        for setting, value in ((_M_ARENA_MAX, 2), (_M_MMAP_THRESHOLD, 2_000_000), (_M_TRIM_THRESHOLD, 8_000_000)):
            ctypes.CDLL(None).mallopt(setting, value)
