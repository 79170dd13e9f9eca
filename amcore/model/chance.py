"""Random numbers for compiled code.

SplitMix64 keeps its whole state in one array cell. Unlike numpy's Generator it needs no reference
counting, and a seed in a shared link gives the same draws under every numpy version.
"""

import hashlib

import numpy as np

from amcore.base.jit import Array, kernel


def stream(*key: object) -> Array:
    """A generator's state. Different keys give unrelated streams, so no policy can replay the orders."""
    digest = hashlib.sha256(" ".join(map(str, key)).encode()).digest()
    return np.array([int.from_bytes(digest[:8], "little")], np.uint64)


@kernel
def random(rng: Array) -> float:
    """Uniform on [0, 1)."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    return np.int64(scramble(rng[0]) >> np.uint64(11)) * 2.0**-53


@kernel
def scramble(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))
