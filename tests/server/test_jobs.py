import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from amcore import InputError
from amcore.server.jobs import Busy, Lane


def gated(gate, calls):
    def work(job):
        calls.append(job)
        while not gate.wait(0.01):
            yield
        job.result, job.weight = "done", 100

    return work


def test_equal_requests_that_arrive_together_run_once():
    lane, gate, calls = Lane(2, 5, 1e6, 60), threading.Event(), []
    with ThreadPoolExecutor(10) as pool:
        [job] = set(pool.map(lambda visitor: lane.request("key", gated(gate, calls), visitor), range(30)))
    gate.set()
    assert job.done.wait(60) and lane.request("key", gated(gate, calls), "later") is job and len(calls) == 1


def test_a_long_job_does_not_hold_up_a_short_one():
    lane, never, now = Lane(1, 5, 1e6, 60), threading.Event(), threading.Event()
    now.set()
    long, short = lane.request("long", gated(never, []), 1), lane.request("short", gated(now, []), 2)
    assert short.done.wait(60) and not long.done.is_set()
    never.set()


def test_the_queue_and_the_cache_are_bounded():
    lane, gate, calls = Lane(0, 2, 1e6, 60), threading.Event(), []
    with pytest.raises(Busy):
        for key in range(3):
            lane.request(key, gated(gate, calls), 1)
    gate.set()
    lane = Lane(1, 5, 300, 60)
    for key in (0, 1, 2, 3, 3, 0):
        assert lane.request(key, gated(gate, calls), 1).done.wait(60)
    assert len(calls) == 5


def test_a_job_is_cancelled_only_when_its_last_visitor_leaves():
    lane = Lane(1, 5, 1e6, 60)
    job, _ = (lane.request("key", gated(threading.Event(), []), visitor) for visitor in "ab")
    lane.leave(job, "a")
    assert not job.cancel.is_set()
    lane.leave(job, "b")
    assert job.done.wait(60) and job.result is None


def test_a_failure_reaches_the_visitor():
    def work(job):
        yield
        raise InputError("No solver")

    job = Lane(1, 5, 1e6, 60).request("key", work, 1)
    assert job.done.wait(60) and job.error == "No solver"


def test_a_solve_that_nobody_waits_for_gives_way():
    def solve(job):
        started.set()
        job.cancel.wait(60)
        yield

    lane, started, gate = Lane(1, 5, 1e6, 60), threading.Event(), threading.Event()
    gate.set()
    old = lane.request("old", solve, "gone")
    assert started.wait(60)
    old.watchers.clear()
    assert lane.request("new", gated(gate, []), "here").done.wait(60) and old.abandoned


def test_cancelling_a_job_that_never_ran_finishes_it():
    lane = Lane(0, 5, 1e6, 60)
    job = lane.request("key", gated(threading.Event(), []), "a")
    lane.leave(job, "a")
    assert job.done.is_set()
