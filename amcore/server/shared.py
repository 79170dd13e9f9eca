"""The one job queue and warm-up of this server. Importing it also tunes the process for many threads."""

import sys

from amcore.base.machine import cores
from amcore.server.job_queue import JobQueue
from amcore.server.jobs import Job
from amcore.server.memory import return_freed_memory
from amcore.server.warmup import Warmup

# A thread that comes back from compiled code waits this long for Python's lock, and a decision does so many times.
sys.setswitchinterval(0.001)
return_freed_memory()

WARMUP = Warmup()


def _ready(job: Job) -> bool:
    if missing := WARMUP.missing(job.needs):
        WARMUP.start(JOBS.scheduler)
    return not missing


JOBS = JobQueue(cores(), ready=_ready)
