"""Random fleets as files, and an audit and a brute force of their plans. These share no code with the product."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cache
from itertools import combinations, product
from math import inf
from random import Random
from types import SimpleNamespace

import pytest

from amcore import Costs, Machine, Part, Shop
from tests.helpers import assert_valid, can_pack, hours_and_cost
from tests.rules.audit import SHIFTS, Mix

NOW = datetime(2027, 3, 22, 7)
MATERIALS = ("316L", "Ti64", "AlSi10Mg")


@dataclass(frozen=True)
class Printer:
    name: str
    shop: Shop
    mix: Mix
    materials: tuple = ()
    down: tuple = ()  # spans of hours

    def takes(self, part, asked):
        machine = self.shop.machine
        sides, room = sorted((part.length, part.width)), sorted((machine.length, machine.width))
        fits = sides[0] <= room[0] and sides[1] <= room[1] and part.height <= machine.height
        return fits and part.material in (self.materials or [part.material]) and self.name in (asked or [self.name])

    def timed(self, parts, not_before, loaded):
        """The earliest start, end and unloading that stay clear of its downtime."""
        start, end, done = self.mix.timed(self.shop, parts, not_before, loaded)
        blocking = [until for begin, until in self.down if start < until - 1e-9 and done > begin + 1e-9]
        return self.timed(parts, min(blocking), loaded) if blocking else (start, end, done)

    @property
    def row(self):
        machine, costs = self.shop.machine, self.shop.costs
        closed = "; ".join("..".join(str(NOW + timedelta(hours=hour)) for hour in span) for span in self.down)
        cells = [self.name, f"{machine.length}x{machine.width}x{machine.height}", machine.gap, machine.body_speed]
        cells += [machine.support_speed, machine.recoat_seconds, machine.setup_hours, costs.operator]
        cells += [costs.per_build_hour, self.mix.changeover, self.mix.loaded, self.mix.busy, closed]
        return ",".join(map(str, [*cells, "; ".join(self.materials)]))


@dataclass(frozen=True)
class Case:
    printers: tuple
    parts: tuple
    asked: dict  # by part: the machines that its order names
    operators: int = 0

    def arguments(self, folder):
        """Writes its two files."""
        header = "name,plate,gap,body-speed,support-speed,recoat,setup,operator-cost,hourly-cost,changeover,loaded,"
        rows = [header + "busy-until,closed,materials", *(printer.row for printer in self.printers)]
        (folder / "machines.csv").write_text("\n".join(rows))
        rows = ["id,length_mm,width_mm,height_mm,volume_mm3,support_mm3,due_h,material,machine"]
        for p in self.parts:
            cells = (
                p.id,
                p.length,
                p.width,
                p.height,
                p.volume,
                p.support,
                p.due,
                p.material,
                ";".join(self.asked[p.id]),
            )
            rows.append(",".join(map(str, cells)))
        (folder / "orders.csv").write_text("\n".join(rows))
        first = self.printers[0]
        flags = ["--now", NOW, "--fine", first.shop.costs.fine_per_hour, "--shifts", first.mix.shifts]
        flags += ["--operators", self.operators] * bool(self.operators)
        return list(map(str, [folder / "orders.csv", "--machines", folder / "machines.csv", *flags]))

    @property
    def possible(self):
        return [p for p in self.parts if any(printer.takes(p, self.asked[p.id]) for printer in self.printers)]


def random_case(seed, machines, parts, rules=True, operators=0, days=None):
    """Due dates lie within `days`, by default about as long as the fleet needs."""
    rng = Random(seed)
    fine, shifts = rng.choice([2, 10, 30]), rng.choice(["", *list(SHIFTS)[:2]]) if rules else ""
    span, printers = 24 * (days or 1 + 0.2 * parts / machines), []
    for m in range(machines):
        plate = rng.choice([(150, 120, 150), (200, 200, 200), (250, 250, 325), (180, 400, 140)])
        speed = rng.choice([6, 10, 15, 25])
        machine = Machine(*plate, rng.choice([0, 4]), speed, 2 * speed, rng.choice([90, 200]), rng.choice([0.5, 1, 2]))
        shop = Shop(
            machine=machine, costs=Costs(rng.choice([80, 150, 300]), rng.choice([10, 35]), 0.001, fine), slot=0.5
        )
        printer = Printer(f"M{m + 1}", shop, Mix(True, shifts, start=NOW, by_hand=True))
        if rules:
            state = {
                "busy": rng.choice([0, 0, 5.5]),
                "changeover": rng.choice([0, 1.5, 4]),
                "loaded": rng.choice(["", *MATERIALS]),
            }
            begins = sorted(rng.sample(range(0, int(span) + 40, 13), rng.choice([0, 1, 2])))
            printer = replace(
                printer,
                mix=replace(printer.mix, **state),
                materials=tuple(rng.sample(MATERIALS, rng.choice([0, 0, 1, 2]))),
                down=tuple((begin, begin + rng.choice([2, 12])) for begin in begins),
            )
        printers.append(printer)
    orders, asked = [], {}
    for i in range(parts):
        length, width, height = (rng.randint(15, rng.choice([60, 110, 160])) for _ in range(3))
        volume, material = (
            round(length * width * height * rng.uniform(0.05, 0.25)),
            rng.choice(MATERIALS[: 1 + 2 * rules]),
        )
        due = rng.randint(3, int(span))
        orders.append(Part(f"P{i + 1}", 0, length, width, height, volume, volume // 8, due, 0, material=material))
        asked[f"P{i + 1}"] = [each.name for each in rng.sample(printers, rng.choice([0, 0, 0, 0, 1, 2]) * rules)]
    return Case(tuple(printers), tuple(orders), asked, operators)


def cost_of(printer, batch, done):
    late = sum(max(done - part.due, 0) for part in batch)
    return hours_and_cost(printer.shop, batch)[1] + printer.shop.costs.fine_per_hour * late


def audit(case, result):
    """Of what `amcore plan --json` printed."""
    parts, cost, manual = {part.id: part for part in case.parts}, 0.0, []
    planned = [each["id"] for batch in result["batches"] for each in batch["parts"]]
    assert sorted(planned) == sorted(part.id for part in case.possible)
    assert sorted(planned + [name for each in result["left_out"] for name in each["parts"]]) == sorted(parts)
    assert {batch["machine"] for batch in result["batches"]} <= {printer.name for printer in case.printers}
    for printer in case.printers:
        free, loaded = 0.0, printer.mix.loaded or None
        for batch in (batch for batch in result["batches"] if batch["machine"] == printer.name):
            some = [parts[each["id"]] for each in batch["parts"]]
            assert len({part.material for part in some}) == 1
            assert all(printer.takes(part, case.asked[part.id]) for part in some)
            assert_valid(printer.shop.machine, [SimpleNamespace(part=p, **e) for p, e in zip(some, batch["parts"])])
            assert batch["start"] >= free - 1e-6
            may_wait = case.operators or result["wait_saves"]
            times = printer.timed(some, batch["start"] if may_wait else free, loaded)
            assert (batch["start"], batch["end"], batch["done"]) == pytest.approx(times, abs=1e-6)
            manual += printer.mix.manual(times[0], printer.mix.manual_hours(printer.shop, some, loaded))
            free, loaded, cost = times[2], some[0].material, cost + cost_of(printer, some, times[2])
    at_once = max((sum(a <= start + 1e-6 < b for a, b in manual) for start, _ in manual), default=0)
    assert at_once <= (case.operators or len(case.printers))
    assert result["cost"] == pytest.approx(cost) and result["gap"] <= result["cost"]


def brute_force(case):
    """The least cost over every way to share out the parts, and every sequence of batches on each machine."""
    packs = cache(
        lambda printer, batch: len({p.material for p in batch}) == 1 and can_pack(printer.shop.machine, batch)
    )

    @cache
    def least(printer, parts, free, loaded):
        costs = [inf if parts else 0.0]
        for batch in (batch for size in range(len(parts)) for batch in combinations(parts, size + 1)):
            if packs(printer, batch):
                done, rest = printer.timed(batch, free, loaded)[2], tuple(p for p in parts if p not in batch)
                costs.append(cost_of(printer, batch, done) + least(printer, rest, done, batch[0].material))
        return min(costs)

    choices = [[printer for printer in case.printers if printer.takes(p, case.asked[p.id])] for p in case.possible]
    return min(
        sum(
            least(
                printer,
                tuple(p for p, on in zip(case.possible, shares) if on is printer),
                0.0,
                printer.mix.loaded or None,
            )
            for printer in case.printers
        )
        for shares in product(*choices)
    )
