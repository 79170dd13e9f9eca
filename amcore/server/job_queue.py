"""The jobs of all visitors: equal requests run once, and results are cached up to a number of bytes."""

import logging
import threading
import time
from collections import Counter, OrderedDict
from collections.abc import Callable, Hashable

from amcore.base.limits import InputError
from amcore.base.pacing import Cancelled
from amcore.server.hall import Hall
from amcore.server.jobs import PATIENCE, Job, Visitor
from amcore.server.memory import deep_size
from amcore.server.scheduler import FairScheduler

TICK = 0.04  # seconds between two rounds of scheduling
CACHE_BYTES = 40_000_000
MOST_WAITING = 300  # jobs of one visitor
OVERHEAD = 4_000  # bytes of a job without its result
DRAWING = 0.5  # seconds that a page takes to draw
IN_A_CROWD = 4  # jobs that may be under way there without being urgent, apart from the long ones
MOST_BULKY = 2  # fewer than IN_A_CROWD, or the jobs that they wait for could never start
LONG = 1.0  # seconds of work, after which a job no longer keeps others from starting
TOO_LARGE = (
    "These results outgrow the memory of a shared server. "
    "Take fewer policies or seeds or a shorter horizon, or use the command line"
)


class JobQueue:
    def __init__(
        self,
        cores: int,
        cache_bytes: int = CACHE_BYTES,
        ready: Callable[[Job], bool] = lambda _: True,
        hall: Hall | None = None,
    ) -> None:
        """`ready` says whether a job's code is compiled. While the `hall` is crowded, urgent jobs go first."""
        self.scheduler, self._cache_bytes, self._ready = FairScheduler(cores, hall), cache_bytes, ready
        self._lock = self.scheduler.lock
        self._jobs: OrderedDict[Hashable, Job] = OrderedDict()  # the least recently used first
        self._open: dict[Job, Hashable] = {}  # wanted or still running, with their keys, in order of request
        self._ticking = False
        self._most_bytes = 0  # `bytes` when last added up, which takes long, and all that has come since

    def request(self, key: Hashable, new: Job, visitor: Visitor) -> Job:
        """The job for this key, which is `new` if there is none. Ask again within its patience to keep it going."""
        key = _Key(key)
        with self._lock:
            job = self._jobs.get((key, visitor)) or self._jobs.get(key)
            if job and job.cut_short and visitor not in job.watchers:
                self._jobs |= {(key, other): job for other in job.watchers}
                job = None
            job = job or new
            filed = (key, visitor) if (key, visitor) in self._jobs else key
            if not job.cut_short:
                job.watchers = {other: job.watchers[other] for other in job.audience()}
            job.watchers[visitor] = time.monotonic()
            self._jobs[filed] = job
            self._jobs.move_to_end(filed)
            if not job.done.is_set() and job not in self._open:
                if len(self._open) >= MOST_WAITING <= sum(visitor in other.watchers for other in self._open):
                    raise InputError(f"That is more than {MOST_WAITING} runs at once")
                self._open[job] = key
                self._manage()
            return job

    def hurry(self, job: Job, progress: float) -> None:
        """Make the job urgent until it has got this far."""
        with self._lock:
            was_urgent, job.wanted = job.urgent, progress
            if job.urgent and not was_urgent and job in self._open:
                self._manage()

    @property
    def is_behind(self) -> bool:
        """Whether a crowd wants more runs than the server can work on."""
        return self.scheduler.hall.is_crowded() and len(self._open) > 2 * IN_A_CROWD

    def new_page(self, visitor: Visitor) -> None:
        """Pause what the visitor was waiting for, until the new page asks for it again."""
        with self._lock:
            for job in self._open:
                if visitor in job.watchers and job.patience <= PATIENCE and not job.stop.is_set():
                    job.watchers[visitor] -= job.patience + visitor.pace
            visitor.drawing_until = time.monotonic() + DRAWING
            self.scheduler.drawing.add(visitor)

    def cancel(self, job: Job, visitor: Visitor) -> None:
        """End the job with what it has. If others wait for it, it goes on, and the visitor keeps a stopped copy."""
        with self._lock:
            if (key := self._open.get(job)) is None:
                return
            if set(job.audience()) - {visitor}:
                job.watchers.pop(visitor, None)
                copy = self._jobs[key, visitor] = Job(job.work)
                copy.result, copy.progress, copy.bytes, copy.watchers = (
                    job.result,
                    job.progress,
                    job.bytes,
                    {visitor: 0},
                )
                job = copy
            job.stop.set()
            if not job.running:
                job.done.set()
                self._open.pop(job, None)
            elif not any("solver" in worker.resources for worker in self.scheduler.workers if worker.job is job):
                job.unwinding = True  # a solve ends by itself, with its best schedule

    def leave(self, key: Hashable, visitor: Visitor) -> Job | None:
        """Stop waiting for a job, if there is one. It keeps what it has, and goes on from there if asked for again."""
        with self._lock:
            if (job := self._jobs.get(_Key(key))) is None or job.error:
                return None
            job.watchers.pop(visitor, None)
            return job

    def forget(self, job: Job, visitor: Visitor) -> None:
        """The visitor's next request for a job that was cut short starts afresh."""
        with self._lock:
            job.watchers.pop(visitor, None)
            for key in [key for key, other in self._jobs.items() if other is job and isinstance(key, tuple)]:
                if key[1] is visitor:
                    del self._jobs[key]

    def grew(self, job: Job, more: int) -> None:
        """Count bytes of a growing result. Raises for the visitor who holds most, if nothing can make room."""
        with self._lock:
            job.bytes += more
            if 0 < job.wanted <= job.progress:
                job.wanted = 0.0
                job.unwinding |= self.is_behind  # the rest waits for its turn, without holding a thread
                self.scheduler.reschedule()
            if self._evict(more) > 2 * self._cache_bytes:
                held = Counter[Visitor]()
                for other in self._jobs.values():
                    held.update(dict.fromkeys(other.audience(), other.bytes))
                if held and set(job.audience()) == {held.most_common(1)[0][0]}:
                    raise InputError(TOO_LARGE)

    @property
    def bytes(self) -> int:
        with self._lock:
            return sum(job.bytes + OVERHEAD for job in self._jobs.values())

    def _evict(self, more: int) -> int:
        """Drop what nobody is looking at, down to the limit. Returns the bytes that are left, now that `more` came."""
        self._most_bytes += more
        if self._most_bytes <= self._cache_bytes:
            return self._most_bytes
        total = self.bytes
        for key, job in list(self._jobs.items()) if total > self._cache_bytes else ():
            if total > self._cache_bytes and job not in self._open and not job.audience():
                total -= self._jobs.pop(key).bytes + OVERHEAD
        self._most_bytes = total
        return total

    def _manage(self) -> None:
        """Start what is wanted, unwind what is not, and give out the turns."""
        running = [job for job in self._open if job.running]
        load = Counter(visitor for job in running if not job.quick for visitor in job.audience())
        for job in running:
            # After `new_page`, a job has one more patience in which to be asked for again.
            job.unwinding |= not job.audience(PATIENCE)
        places = IN_A_CROWD - sum(not job.urgent and job.seconds < LONG for job in running)
        places = places if self.scheduler.hall.is_crowded() else len(self._open)
        for job in [job for job in self._open if not job.running]:
            if places <= 0 and not job.urgent:
                continue
            if not (audience := job.audience()):
                del self._open[job]
            elif job.bulky and sum(other.bulky and other.running for other in self._open) >= MOST_BULKY:
                continue
            elif self._ready(job) and (job.quick or min(load[each] for each in audience) < self.scheduler.cores + 1):
                load.update(() if job.quick else audience)
                job.running, job.unwinding, places = True, False, places - (not job.urgent)
                threading.Thread(target=self._run, args=(job,), daemon=True).start()
        self.scheduler.reschedule()
        if self._open and not self._ticking:
            self._ticking = True
            threading.Thread(target=self._tick, daemon=True).start()

    def _tick(self) -> None:
        while True:
            time.sleep(TICK)
            with self._lock:
                self._manage()
                if not self._open:
                    self._ticking = False
                    return

    def _run(self, job: Job) -> None:
        finished = True
        try:
            with self.scheduler.taking(job):
                job.work(job)
                job.bytes = job.bytes or deep_size((job.result, self._open[job]))
        except Cancelled:
            finished = job.stop.is_set()
        except InputError as error:
            job.error = str(error)
        except Exception as error:  # the visitor must be told
            logging.getLogger(__name__).exception("A background job failed")
            job.error = f"Something went wrong in the background ({type(error).__name__}); see the server's log"
        with self._lock:
            job.running, job.waits_for = False, ""
            if finished:
                del self._open[job]
                job.work = _nothing  # it may hold more than the result does
                job.done.set()
            self._evict(job.bytes + OVERHEAD)
            self._manage()


def _nothing(_: Job) -> None:
    pass


class _Key:
    """Hashed once, since a key may hold thousands of parts."""

    def __init__(self, key: Hashable) -> None:
        self._key, self._hash = key, hash(key)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Key) and self._key == other._key
