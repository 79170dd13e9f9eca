import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from amcore.base import pacing
from amcore.server import hall, job_queue, turnstile
from amcore.server.hall import Hall
from amcore.server.job_queue import JobQueue
from amcore.server.jobs import Job, Visitor
from amcore.server.turnstile import Turnstile
from tests.server.test_job_queue import Tab, gate, gated, opened, until  # noqa: F401


def test_clicks_pass_waiting_pages_and_a_thread_that_stands_aside_lets_them_in(monkeypatch):
    monkeypatch.setattr(turnstile, "TURN", 600)
    door, order = Turnstile(), []

    def go_in(name, may_wait):
        with door.turn(may_wait):
            order.append(name)

    with ThreadPoolExecutor(3) as pool, door.turn():
        for waiting, visitor in enumerate((("page", 600), ("click", 0), ("later click", 0)), 1):
            pool.submit(go_in, *visitor)
            until(lambda waiting=waiting: len(door._line) == waiting)
        assert not order and door.delay > 0
        with door.aside():
            until(lambda: len(order) == 3)
    assert order == ["click", "later click", "page"]


def test_a_slow_page_holds_nobody_up_for_long():
    door, inside = Turnstile(), threading.Event()

    def go_in():
        with door.turn():
            inside.set()

    with door.turn():
        threading.Thread(target=go_in).start()
        assert inside.wait(60)


@pytest.fixture
def crowd():
    full = Hall()
    for _ in range(hall.CROWD):
        full.active.see(Visitor())
    return full


def test_a_place_is_free_again_when_its_tab_closes(crowd):
    crowd.places = hall.CROWD + 1
    crowd.active.see(tab := Tab())
    assert not crowd.has_room()
    tab.open = False
    until(crowd.has_room)


def test_in_a_crowd_few_jobs_start_ahead_and_one_that_is_looked_at_goes_first(crowd, gate, opened, monkeypatch):  # noqa: F811
    monkeypatch.setattr(job_queue, "LONG", 600)
    jobs = JobQueue(2, hall=crowd)
    ahead = [jobs.request(i, gated(gate, []), Visitor()) for i in range(20)]
    last = jobs.request("last", gated(opened, []), Visitor())
    assert sum(job.running for job in [*ahead, last]) == job_queue.IN_A_CROWD and jobs.is_behind
    jobs.hurry(last, 1.0)
    assert last.done.wait(60)
    gate.set()
    assert all(job.done.wait(60) for job in ahead)


def test_a_busy_server_still_runs_the_job_that_holds_what_an_urgent_one_needs(crowd, gate):  # noqa: F811
    def solve(job):
        pacing.current().acquire("induction")
        job.progress = 0.5
        while not gate.wait(0.002):
            pacing.checkpoint()
        pacing.checkpoint()

    jobs = JobQueue(2, hall=crowd)
    ahead = jobs.request("ahead", Job(solve, patience=600), Visitor())
    until(lambda: ahead.progress)
    crowd.is_busy = lambda: True
    until(lambda: ahead.waits_for == "turn")
    gate.set()
    assert jobs.request("urgent", Job(solve, quick=True, patience=600), Visitor()).done.wait(60)
