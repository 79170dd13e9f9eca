"""Random imports, marks and undos, against a count of the parts that shares no code with the product."""

from collections import Counter
from copy import deepcopy
from datetime import datetime, timedelta
from random import Random

import pytest

from tests.shopfile.conftest import MONDAY


def part_of(each):
    """An order has one line here, so its number and the copy's tell a part."""
    return each["order"], each["id"].partition("#")[2] or "1"


@pytest.mark.parametrize("seed", range(6))
def test_no_part_is_ever_lost_or_built_twice(shop, seed):
    rng, now, sheet = Random(seed), datetime.fromisoformat(MONDAY), {}
    # By order, the copies that are wanted; and by build, the parts that are running and those that are made.
    truth, undo = {"wanted": {}, "running": {}, "made": {}}, []
    machines = ["--machines", shop.sheet("A\nB\n", "name\n", "machines.csv")] * (seed % 2)
    plan = shop.plan("--changeover", 2, "--shifts", "Mon-Fri 07:00-16:00", *machines)
    for _ in range(40):
        now += timedelta(minutes=rng.choice([0, 5, 300, 1500]))
        shop.now, before, steps = str(now), deepcopy(truth), len(shop.steps)
        action, running = rng.choice(["import", "start", "start", "done", "done", "fail", "undo"]), truth["running"]
        busy = {each["machine"] for each in plan["running"]}
        startable = [batch for batch in plan["batches"] if batch["machine"] not in busy]
        if action == "import" or not sheet:
            for order in rng.sample(range(9), 3):
                size, material = rng.choice([20, 70, 110]), rng.choice(["Ti64", "316L"])
                sheet[f"A{order}"] = f"{'Clip' if order % 2 else order},{size},{size},20,,{material}", rng.randint(1, 5)
            listed = rng.sample(sorted(sheet), rng.randint(1, len(sheet)))
            shop.take("".join(f"{order},{sheet[order][0]},{sheet[order][1]},2027-03-29\n" for order in listed))
            truth["wanted"] |= {order: sheet[order][1] for order in listed}
        elif action == "start" and startable:
            batch = rng.choice(startable)
            shop.mark("started", batch["id"])
            running[batch["id"]] = list(map(part_of, batch["parts"]))
        elif action == "done" and running:
            shop.mark("done", build := rng.choice(sorted(running)))
            truth["made"][build] = running.pop(build)
        elif action == "fail" and (builds := [key for key, parts in (running | truth["made"]).items() if parts]):
            build = rng.choice(builds)
            parts = running.pop(build, None) or truth["made"][build]
            order, copy = lost = rng.choice(parts)
            [line] = (line for line in shop.records.lines.values() if line.order_no == order)
            is_clear = sum(line.name == other.name for other in shop.records.lines.values()) == 1
            only = ["--part", line.part_id(int(copy))] * (is_clear and rng.random() < 0.6)
            shop.mark("failed", build, *only)
            truth["made"][build] = [part for part in parts if part != lost] if only else []
        elif action == "undo" and undo:
            shop.run("undo")
            truth = undo.pop()
        undo += [before] * (len(shop.steps) - steps)
        plan = shop.plan()
        taken = [part for builds in (truth["running"], truth["made"]) for parts in builds.values() for part in parts]
        planned = [part_of(each) for batch in plan["batches"] for each in batch["parts"]]
        assert len({*taken, *planned}) == len(taken) + len(planned)
        wanted = Counter(truth["wanted"]) - Counter(order for order, _ in taken)
        assert Counter(order for order, _ in planned) == wanted
        assert {each["id"] for each in plan["running"]} == truth["running"].keys()
