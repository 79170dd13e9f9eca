"""The beam search that drafts a plan for a long, late backlog."""

import pytest

from amcore.localsearch.annealing import LocalSearch
from amcore.planning.backlog import Task
from amcore.planning.plan import laid_out
from amcore.planning.solve import Stop, solve
from amcore.planning.start import Start
from amcore.shopfile.backlog import backlog_at
from tests.helpers import part
from tests.planning.fleets import audit, random_case
from tests.planning.plans import NOW, records_of


@pytest.fixture
def drafts(monkeypatch):
    made, draft = [], LocalSearch.draft
    monkeypatch.setattr(LocalSearch, "draft", lambda *given: made.append(draft(*given)) or made[-1])
    return made


@pytest.mark.parametrize("seed, machines", [(301, 2), (302, 3), (307, 2)])
def test_a_late_fleets_drafts_hold_each_part_once_and_its_plan_passes_the_audit(
    planned, tmp_path, drafts, seed, machines
):
    case = random_case(seed, machines, 90, days=1)
    audit(case, planned(*case.arguments(tmp_path), "--effort", "0.1"))
    assert drafts
    for draft in drafts:
        assert sorted(i for batches in draft for batch in batches for i in batch) == list(range(len(case.possible)))


def test_a_drafts_builds_end_in_time_to_set_up_one_for_the_night(drafts):
    parts = [part(i, 30 + i % 40, 40, 20 + i % 13, due=0, volume=9_000 + 90 * i) for i in range(100)]
    records = records_of(parts, {"shifts": "daily 07:00-17:00", "setup": 2, "manual-work": "staffed"})
    plan = solve(Task(backlog_at(records, NOW)), Start(), Stop(effort=0.1), 0)
    builds = laid_out(plan, drafts[0]).builds
    evenings = range(12, int(builds[-1].start), 24)  # 19:00, since the plan begins at 07:00
    assert len(evenings) >= 2 and all(any(b.printing < hour < b.end for b in builds) for hour in evenings)
