import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

from amcore import Demand, InputError, Shop, generate, simulate
from amcore.base import pacing
from amcore.model.ledger import Ledger
from amcore.policies.mcts import search
from amcore.server import scheduler, work
from amcore.server.job_queue import JobQueue
from amcore.server.jobs import Job, Visitor
from amcore.server.memory import deep_size
from amcore.study import design
from amcore.study.execute import execute

LONG = 600  # a patience that no test outlasts
FLOOD = generate(Shop(144, demand=Demand.named(scale=50)), 1)
BUSY = generate(Shop(12, demand=Demand.named(scale=10)), 1)


def until(condition):
    for _ in range(9_000):
        if condition():
            return
        time.sleep(0.01)
    pytest.fail("it never happened")


def gated(gate, calls, result="done"):
    def spin(job):
        calls.append(job)
        while not gate.wait(0.002):
            pacing.checkpoint()
            job.progress += 1
        job.result = result

    return Job(spin, patience=LONG)


@pytest.fixture
def gate():
    yield (event := threading.Event())
    event.set()


@pytest.fixture
def opened():
    (event := threading.Event()).set()
    return event


class Tab(Visitor):
    def __init__(self):
        self.open = True
        super().__init__(lambda: self.open)


def test_equal_requests_that_arrive_together_run_once(gate):
    jobs, calls = JobQueue(2), []
    with ThreadPoolExecutor(10) as pool:
        [job] = set(pool.map(lambda _: jobs.request("key", gated(gate, calls), Visitor()), range(30)))
    gate.set()
    assert job.done.wait(60) and jobs.request("key", gated(gate, calls), Visitor()) is job and len(calls) == 1


def test_time_is_shared_by_visitor_not_by_job(gate):
    jobs, greedy, modest = JobQueue(1), Visitor(), Visitor()
    many = [jobs.request(i, gated(gate, []), greedy) for i in range(12)]
    one = jobs.request("one", gated(gate, []), modest)
    until(lambda: one.seconds > 1.5)
    assert 0.5 < sum(job.seconds for job in many) / one.seconds < 2


def test_a_light_visitor_pauses_a_heavy_one_even_with_a_core_to_spare(gate):
    jobs, heavy = JobQueue(2), Visitor(usage=1e6, charged=time.monotonic())
    long = jobs.request("long", gated(threading.Event(), []), heavy)
    until(lambda: long.progress)
    short = jobs.request("short", gated(gate, []), Visitor())
    until(lambda: long.waits_for == "turn" and short.progress)
    gate.set()
    assert short.done.wait(60)
    until(lambda: not long.waits_for)
    jobs.cancel(long, heavy)
    assert long.done.wait(60)


@pytest.mark.parametrize("policy", ["mcts:50000", "lookahead:5000", "exact", "cbc"])
def test_work_stops_inside_compiled_code_when_its_tab_closes(policy):
    jobs, tab = JobQueue(2), Tab()
    scenario = generate(Shop(4320), 1) if policy.startswith("lookahead") else FLOOD  # a flood gets few futures
    task = (
        partial(work.solve, FLOOD, policy, 600)
        if policy in ("exact", "cbc")
        else partial(work.run, scenario, policy, None, 1)
    )
    job = jobs.request("key", Job(task, patience=LONG), tab)
    until(lambda: job.seconds > 1)
    tab.open = False
    until(lambda: not job.running)
    assert not job.done.is_set() and not jobs.scheduler.workers


@pytest.mark.parametrize("policy", ["mcts:600", "lookahead:200"])
def test_a_run_that_is_paused_and_unwound_again_and_again_ends_the_same(policy):
    scenario, jobs, tab, stops = generate(Shop(144), 4), JobQueue(1), Tab(), 0
    expected = [(e.decision, e.fines) for e in simulate(scenario, policy, 3).epochs]
    while not (job := jobs.request("key", Job(partial(work.run, scenario, policy, None, 3)), tab)).done.wait(0.03):
        tab.open, stops = stops > 5, stops + 1
        until(lambda job=job: tab.open or not job.running)
        tab.open = True
    assert stops and [(e.decision, e.fines) for e in job.result.epochs] == expected
    assert 0.8 < job.bytes / deep_size(job.result) < 2


def test_a_study_goes_on_from_its_finished_runs():
    study, jobs, tab = design.Study(design.fresh_instances(9, {}), ("pwa", "mcts:200", "exact")), JobQueue(2), Tab()
    job = jobs.request("key", Job(partial(work.study, study), patience=LONG), tab)
    until(lambda: job.progress)
    tab.open = False
    until(lambda: not job.running)
    tab.open = True
    assert jobs.request("key", Job(id), tab).done.wait(120) and not job.error
    expected = {task.key: row["profit"] for task, row in execute(study.tasks)}
    assert {key: row["profit"] for key, row in job.result.rows.items()} == expected


def test_a_solve_gives_way_to_another_visitor_with_its_best_schedule(monkeypatch):
    monkeypatch.setattr(scheduler, "SOLVER_TURN", 1.0)
    jobs, first, hard = JobQueue(2), Visitor(), generate(Shop(144, demand=Demand.named(scale=4)), 1)
    long = jobs.request("long", Job(partial(work.solve, hard, "cbc", 600), patience=LONG), first)
    until(lambda: any(worker.resources for worker in jobs.scheduler.workers))
    short = jobs.request("short", Job(partial(work.solve, generate(Shop(36)), "exact", 60), patience=LONG), Visitor())
    assert short.done.wait(120) and short.result.status == "optimal"
    assert long.done.wait(60) and long.gave_way and long.result.run.profit >= simulate(hard, "deadline").profit
    assert jobs.request("long", Job(id), Visitor()) is not long  # nobody else gets the lesser result
    assert jobs.request("long", Job(id), first) is long


def test_a_job_is_cancelled_only_for_the_visitor_who_leaves(gate):
    jobs, one, other = JobQueue(1), Visitor(), Visitor()
    job, _ = (jobs.request("key", gated(gate, []), visitor) for visitor in (one, other))
    jobs.cancel(job, one)
    copy = jobs.request("key", Job(id), one)
    assert copy.done.is_set() and copy.cut_short and not job.cut_short
    jobs.cancel(job, other)
    assert job.done.wait(60) and job.result is None
    jobs.forget(copy, one)
    assert not jobs.request("key", gated(gate, []), one).cut_short


def test_a_job_waits_for_its_code_and_can_be_cancelled_meanwhile(opened):
    jobs, visitor, calls = JobQueue(1, ready=lambda _: False), Visitor(), []
    job = jobs.request("key", gated(opened, calls), visitor)
    jobs.cancel(job, visitor)
    assert job.done.is_set() and not calls


def test_the_cache_counts_what_a_small_view_keeps_alive(opened):
    jobs, calls = JobQueue(1, cache_bytes=2_500_000), []
    for key in (0, 1, 2, 3, 3, 0):
        tab = Tab()
        assert jobs.request(key, gated(opened, calls, np.zeros(125_000)[:1]), tab).done.wait(60)
        tab.open = False
    assert len(calls) == 5 and jobs.bytes < 2_500_000


def test_results_that_outgrow_the_memory_end_in_a_message():
    jobs = JobQueue(1, cache_bytes=1000)
    job = jobs.request("key", Job(lambda job: jobs.grew(job, 10**6), patience=LONG), Visitor())
    assert job.done.wait(60) and "outgrow the memory" in job.error


def test_a_failure_reaches_the_visitor():
    def fail(_):
        raise InputError("No solver")

    job = JobQueue(1).request("key", Job(fail, patience=LONG), Visitor())
    assert job.done.wait(60) and job.error == "No solver"


def test_large_searches_take_turns_with_the_memory(monkeypatch, gate):
    monkeypatch.setattr(search, "SMALL_BYTES", 100_000)
    jobs, state = JobQueue(2), Ledger(BUSY).state

    def hold_a_tree(job):
        tree = search.Search(search.TreeSearch(3000), BUSY.shop, state, 1)
        tree.run(3000)
        job.progress = 1
        gate.wait(120)

    first = jobs.request(1, Job(hold_a_tree, patience=LONG), Visitor())
    until(lambda: first.progress)
    second = jobs.request(2, Job(hold_a_tree, patience=LONG), Visitor())
    until(lambda: second.waits_for == "large search")
    gate.set()
    assert second.done.wait(120) and second.progress
