"""Random weeks on the page and by command, against a count of the parts that shares no code with the product."""

from collections import Counter
from copy import deepcopy
from datetime import datetime, timedelta
from random import Random

import pytest

from amcore.shopfile.store import ShopFile
from amcore.ui.shell.display import plain
from tests.shopfile.conftest import MONDAY
from tests.ui.test_random_links import open_pages

ACTIONS = ("import", "start", "start", "done", "done", "fail", "pin", "quote", "undo", "undo", "redo")


def part_of(each):
    """An order has one line here, so its number and the copy's tell a part."""
    return each["order"], each["id"].partition("#")[2] or "1"


def drawn(shop):
    """The Plan page in a new tab."""
    before = shop.path.read_bytes()
    [page] = open_pages({"now": shop.now}, ["Plan"])
    assert not page.exception and not page.error and shop.path.read_bytes() == before
    return page


def clicked(page, *keys):
    """Whether the page has a button whose key begins with one of these, which is then clicked."""
    if button := next((each for each in page.button if (each.key or "").startswith(keys)), None):
        button.click().run()
        assert not page.exception and not page.error
    return bool(button)


@pytest.mark.parametrize("seed", range(4))
def test_no_part_is_ever_lost_or_built_twice(shop, seed, monkeypatch):
    rng, now, sheet = Random(seed), datetime.fromisoformat(MONDAY), {}
    # By order, the copies that are wanted; by build, the parts that are running and those that are made.
    truth, undo, redo = {"wanted": {}, "running": {}, "made": {}, "pinned": None}, [], []
    machines = ["--machines", shop.sheet("A\nB\n", "name\n", "machines.csv")] * (seed % 2)
    plan = shop.plan("--changeover", 2, "--shifts", "Mon-Fri 07:00-16:00", "--effort", 0.1, *machines)
    monkeypatch.setattr(ShopFile, "served", ShopFile(shop.path))
    for turn in range(36):
        now += timedelta(minutes=rng.choice([0, 5, 300, 1500]))
        shop.now, before, steps = f"{now:%Y-%m-%d %H:%M}", deepcopy(truth), len(shop.steps)
        action, running, page = rng.choice(ACTIONS), truth["running"], rng.random() < 0.5 and drawn(shop)
        if action in ("start", "pin"):
            plan = shop.plan()
            assert not page or all(plain(words) in page.info[0].value for words in [plan["next"][:25]] * bool(sheet))
            page = page and drawn(shop)
        busy = {each["machine"] for each in plan["running"]}
        startable = [batch for batch in plan["batches"] if batch["machine"] not in busy]
        if action == "import" or not sheet:
            for order in rng.sample(range(9), 3):
                size, material = rng.choice([20, 70, 110]), rng.choice(["Ti64", "316L"])
                sheet[f"A{order}"] = f"{'Clip' if order % 2 else order},{size},{size},20,,{material}", rng.randint(1, 5)
            listed = rng.sample(sorted(sheet), rng.randint(1, len(sheet)))
            shop.take(
                "".join(f"{order},{sheet[order][0]},{sheet[order][1]},2027-03-29\n" for order in listed),
                "--match",
                "same",
            )
            truth["wanted"] |= {order: sheet[order][1] for order in listed}
            truth["pinned"] = None  # its copies may have other names now
        elif action == "start" and startable:
            batch = rng.choice(startable[:2])
            if not (page and clicked(page, f"Started-{batch['id']}", f"Started now-{batch['id']}")):
                shop.mark("started", batch["id"])
            running[batch["id"]], truth["pinned"] = list(map(part_of, batch["parts"])), None
        elif action == "done" and running:
            build = rng.choice(sorted(running))
            assert clicked(page, f"Done-{build}") if page else shop.mark("done", build)
            truth["made"][build] = running.pop(build)
        elif action == "fail" and (builds := [key for key, parts in (running | truth["made"]).items() if parts]):
            build = rng.choice(builds)
            parts = running.pop(build, None) or truth["made"][build]
            order, copy = lost = rng.choice(parts)
            [line] = (line for line in shop.records.lines.values() if line.order_no == order)
            is_clear = sum(line.name == other.name for other in shop.records.lines.values()) == 1
            only = ["--part", line.part_id(int(copy))] * (is_clear and rng.random() < 0.6)
            if only or not (page and clicked(page, f"Failed-{build}")):
                shop.mark("failed", build, *only)
            truth["made"][build] = [part for part in parts if part != lost] if only else []
        elif action == "pin" and plan["batches"]:
            chosen = plan["batches"][-1]["parts"][0]
            shop.plan("--pin", chosen["id"])
            truth["pinned"] = part_of(chosen)
        elif action == "quote":
            rush = shop.sheet(f"Q{turn},Rush {turn},30,30,30,,316L,2,\n", name="rush.csv")
            shop.plan("--quote", rush, "--accept", rng.choice(["cheapest", "soonest", "harmless"]))
            truth["wanted"][f"Q{turn}"] = 2
        elif stack := {"undo": undo, "redo": redo}.get(action):
            assert clicked(page, action.capitalize()) if page else shop.run(action)
            (redo if stack is undo else undo).append(truth)
            truth = stack.pop()
        if len(shop.steps) > steps:
            undo, redo = [*undo, before], []
        plan = shop.plan()
        taken = [part for builds in (truth["running"], truth["made"]) for parts in builds.values() for part in parts]
        planned = [part_of(each) for batch in plan["batches"] for each in batch["parts"]]
        assert len({*taken, *planned}) == len(taken) + len(planned)
        wanted = Counter(truth["wanted"]) - Counter(order for order, _ in taken)
        assert Counter(order for order, _ in planned) == wanted
        assert {each["id"] for each in plan["running"]} == truth["running"].keys()
        firsts = {batch["machine"]: batch["parts"] for batch in reversed(plan["batches"])}
        assert truth["pinned"] in (None, *(part_of(each) for parts in firsts.values() for each in parts))
