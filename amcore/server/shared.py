"""What all visitors of this server share. Importing it also tunes the process for many threads."""

import gc
import sys

from amcore.base.machine import cores
from amcore.server.hall import Hall
from amcore.server.job_queue import JobQueue
from amcore.server.jobs import Job
from amcore.server.memory import return_freed_memory
from amcore.server.warmup import Warmup
from amcore.teaching.rooms import Rooms

# A thread that comes back from compiled code waits this long for Python's lock, and a decision does so many times.
sys.setswitchinterval(0.001)
return_freed_memory()
gc.set_threshold(20_000)  # new objects between two collections; a page makes thousands

HALL, ROOMS, WARMUP = Hall(), Rooms(), Warmup()


def _ready(job: Job) -> bool:
    if missing := WARMUP.missing(job.needs):
        WARMUP.start(JOBS.scheduler)
    return not missing


JOBS = JobQueue(cores(), ready=_ready, hall=HALL)
