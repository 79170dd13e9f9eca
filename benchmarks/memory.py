"""The peak resident memory of a process together with its children."""

import contextlib
import threading

import psutil


class PeakMemory:
    def __init__(self, pid: int | None = None) -> None:
        self.megabytes, self._process, self._done = 0.0, psutil.Process(pid), threading.Event()

    def __enter__(self) -> "PeakMemory":
        threading.Thread(target=self._watch, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()

    def _watch(self) -> None:
        while not self._done.wait(0.1):
            with contextlib.suppress(psutil.Error):
                # Between fork and exec a child still shows its parent's command and memory.
                own = self._process.cmdline()
                children = [child for child in self._process.children(recursive=True) if child.cmdline() != own]
                self.megabytes = max(self.megabytes, sum(p.memory_info().rss for p in [self._process, *children]) / 1e6)
