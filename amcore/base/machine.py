"""How many cores this process may really use."""

import math
import os
from pathlib import Path

_CGROUPS, _OWN_CGROUP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def cores() -> int:
    """A container's quota may be far below the cores that it can see."""
    seen = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, math.ceil(min([seen, *_quotas()])))


def _quotas() -> list[float]:
    """In cores, of this process's control group and those above it, under versions 2 and 1."""
    groups = [line.rpartition(":")[2].lstrip("/") for line in _words(_OWN_CGROUP)]
    found = []
    for group in {folder for name in (*groups, "") for folder in (Path(name), *Path(name).parents)}:
        old = _CGROUPS / "cpu" / group
        for words in (
            _words(_CGROUPS / group / "cpu.max"),
            _words(old / "cpu.cfs_quota_us") + _words(old / "cpu.cfs_period_us"),
        ):
            if len(words) == 2 and all(word.isdecimal() and int(word) for word in words):
                found.append(int(words[0]) / int(words[1]))
    return found


def _words(path: Path) -> list[str]:
    try:
        return path.read_text().split()
    except OSError:
        return []
