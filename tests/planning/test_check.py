"""Each kind of fault is planted in a sound plan."""

from dataclasses import replace

import pytest

from amcore import InputError
from amcore.planning.check import check
from amcore.shopfile.planning import record
from tests.helpers import part
from tests.planning.plans import advise, records_of

SETTINGS = {"shifts": "Mon-Fri 07:00-16:00", "changeover": 2, "operators": 1}
MACHINES = [{"name": "A", "materials": "Ti64, 316L", "closed": "2027-04-01"}, {"name": "B", "materials": "IN718"}]


@pytest.fixture(scope="module")
def sound():
    """A builds a and b, and then c. B builds d."""
    materials = {"a": "Ti64", "b": "Ti64", "c": "316L", "d": "IN718"}
    parts = [
        replace(part(name, height=20, due=at), material=materials[name]) for name, at in zip("abcd", (1, 1, 90, 90))
    ]
    plan = advise(records := records_of(parts, SETTINGS, MACHINES)).plan
    assert [[[p.id for p in build.parts] for build in run.builds] for run in plan.runs] == [
        [["a", "b"], ["c"]],
        [["d"]],
    ]
    return records, plan


def planted(plan, holding, change):
    """With the changes to the build that holds this part."""
    faulty = replace(plan)
    builds = [replace(b, **change(b)) if holding in [p.id for p in b.parts] else b for b in plan.builds]
    vars(faulty)["builds"] = tuple(sorted(builds, key=lambda build: build.start))
    return faulty


def shifted(hours):
    return lambda build: {name: getattr(build, name) + hours for name in ("start", "printing", "end", "done")}


def beside(build, **changes):
    return {"layout": (build.layout[0], replace(build.layout[1], **changes))}


FAULTS = {
    "b is in it 0 times": ("a", lambda build: {"layout": build.layout[:1]}),
    "a is in it 2 times": ("a", lambda build: {"layout": (*build.layout, replace(build.layout[0], x=140, y=140))}),
    "its machine cannot take": ("d", lambda build: {"machine": replace(build.machine, materials=("Ti64",))}),
    "several materials": ("a", lambda build: beside(build, part=replace(build.layout[1].part, material="316L"))),
    "parts that overlap": ("a", lambda build: beside(build, x=build.layout[0].x, y=build.layout[0].y)),
    "leave the plate": ("a", lambda build: beside(build, x=190)),
    "before its machine is free": ("c", lambda build: {"start": 1.5}),
    "downtime": ("c", shifted(240)),
    "nobody is there": ("c", shifted(12)),
    "before someone can have done": ("c", lambda build: {"printing": build.start + 1}),
    "every operator is at work": ("d", lambda build: shifted(0.5 - build.start)(build)),
}


@pytest.mark.parametrize("words", FAULTS)
def test_a_planted_fault_is_caught(sound, words):
    check(sound[1])
    with pytest.raises(InputError, match=words):
        check(planted(sound[1], *FAULTS[words]))


@pytest.mark.parametrize(
    ("pins", "words"), [({"pinned": ("c",)}, "c, which is pinned"), ({"held": ("b",)}, "held back")]
)
def test_a_broken_pin_is_caught_before_anything_is_recorded(sound, pins, words):
    records, plan = sound[0].copy(), sound[1]
    with pytest.raises(InputError, match=words):
        record(records, replace(plan, task=plan.task._replace(**pins)))
    assert records == sound[0]
