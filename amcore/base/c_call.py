"""How compiled code calls back into Python. `compiler` gives numba its own version of this."""

import ctypes


def call_address(address: int) -> int:
    """Call a C function without arguments. Its address is known only at run time, which keeps a kernel cacheable."""
    return int(ctypes.CFUNCTYPE(ctypes.c_int32)(address)())
