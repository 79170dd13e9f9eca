"""A Dask cluster that says so when it is empty or lost, where Dask itself would wait for ever."""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, suppress
from typing import Any

from amcore.base.limits import InputError

PATIENCE = 15.0  # seconds without a worker, or without an answer from the scheduler
KEPT = "With -o, the finished runs are kept, and the same command goes on from them"


class Cluster:
    def __init__(self, address: str, stack: ExitStack) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask: install the dask extra, with pip install '.[dask]'") from None
        try:
            self._client = Client(address, timeout=PATIENCE, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
        stack.callback(self._close)
        self._address = address
        self._threads, self._checked, self._staffed = 0, 0.0, time.monotonic()

    def workers(self) -> int:
        """At least 1, so that a cluster that grows on demand sees work."""
        if time.monotonic() > self._checked + 1:
            try:
                answer = self._client.sync(self._client.scheduler.ncores_running, callback_timeout=PATIENCE)
            except Exception:  # Dask has many ways to say that the connection is gone
                raise self._lost() from None
            self._threads, self._checked = sum(answer.values()), time.monotonic()
            if self._threads:
                self._staffed = self._checked
            elif self._checked > self._staffed + PATIENCE:
                raise InputError(f"The Dask cluster at {self._address} has had no worker for {PATIENCE:g} s. {KEPT}")
        return max(self._threads, 1)

    def submit(self, function: Callable[..., Any], task: Any) -> "Future[Any]":
        # Dask's own executor raises a ValueError if the worker leaves just as its result is fetched.
        async def outcome(remote: Any) -> Any:
            return await remote

        try:
            remote = self._client.submit(function, task, pure=False)
            return asyncio.run_coroutine_threadsafe(outcome(remote), self._client.loop.asyncio_loop)
        except Exception:
            raise self._lost() from None

    def result(self, future: "Future[Any]") -> Any:
        try:
            return future.result()
        except InputError:
            raise
        except (CancelledError, OSError):
            raise self._lost() from None
        except Exception as error:  # such as a worker that died, or lacks this release of amcore
            cause = f"{type(error).__name__}: {str(error)[:200]}"
            raise InputError(f"A run failed on the Dask cluster at {self._address} ({cause}). {KEPT}") from None

    def _lost(self) -> InputError:
        return InputError(f"The Dask cluster at {self._address} was lost. {KEPT}")

    def _close(self) -> None:
        with suppress(Exception):
            self._client.close(timeout=2)
