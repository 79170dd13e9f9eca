"""A random week of a shop, held to the model in erp.py after every step.

Its plans only put each new part where it costs least, since no search changes a count.
"""

from collections import Counter, defaultdict
from copy import deepcopy
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from random import Random

from amcore.files.bundle import unpack
from amcore.files.reader import open_files, read_orders
from amcore.planning.quote import Offer
from amcore.planning.start import Start, carried_over
from amcore.shopfile import account, importing, marks, mending, planning
from amcore.shopfile.backlog import backlog_at, earlier_plan, task_of
from amcore.shopfile.records import DONE, PLANNED, STARTED
from amcore.shopfile.settings import calendar_of, shop_at
from amcore.shopfile.sources import answers_for, source_of
from amcore.shopfile.store import ShopFile
from tests.shopfile.erp import LAYOUTS, Item, export, magento, shopify

NAMES, TOO_TALL = ("Bracket", "Cap", "Hinge", "Impeller", "Lid"), 900
BETWEEN_STEPS = timedelta(hours=9)


@dataclass
class Truth:
    items: dict = field(default_factory=dict)  # by id, as the others
    told: dict = field(default_factory=dict)  # the item and its order's status, as the shop last saw them
    held: set = field(default_factory=set)  # orders, as the next
    void: set = field(default_factory=set)
    made: Counter = field(default_factory=Counter)
    running: Counter = field(default_factory=Counter)
    failed: set = field(default_factory=set)  # an item and the number of its copy, until that is started again
    item_of: dict = field(default_factory=dict)  # by the shop's line

    def status(self, order):
        is_done = not any(item.open for item in self.items.values() if item.order == order)
        return "cancelled" if order in self.void else "held" if order in self.held else "done" if is_done else "open"

    def account(self, key):
        (item, status), made = self.told[key], self.made[key]
        owed = self.running[key] + sum(each == key for each, _ in self.failed)
        left = max(item.ordered - item.from_stock - made - owed, 0)
        cancelled = left if status == "cancelled" else min(item.cancelled, left)
        held = left - cancelled if status == "held" else 0
        coming = owed + left - cancelled - held
        cannot = coming if item.height == TOO_TALL else 0
        return item.ordered, coming - cannot, made, item.from_stock, cancelled, held, cannot


class Week:
    """Every other one is awkward: its orders get further call-offs, and its quotes are revised."""

    def __init__(self, seed):
        self.rng, self.truth, self.file, self.now = Random(seed), Truth(), ShopFile(), datetime(2027, 3, 1, 7)
        self.layout, self.is_awkward = LAYOUTS[seed // 2 % 4], seed % 2 == 1
        self.scope = self.rng.choice(["all", "open", "new", *["changed"] * self.is_awkward])
        self.imports = self.asking = self.steps = 0
        self.sheet = None

    def play(self):
        self.step(self.morning)
        actions = [self.morning] * 4 + [self.work] * 6 + [self.fail] * 2 + [self.quote, self.again]
        for action in self.rng.sample(actions, len(actions)):
            self.now += BETWEEN_STEPS
            before, sheet, last = deepcopy(self.truth), self.sheet, self.file.next_steps()[0]
            steps = self.step(action)
            if steps and last and self.rng.random() < 0.15:
                for _ in range(steps):
                    self.file.undo()
                self.truth, self.sheet = before, sheet
                self.step(lambda _: "")
        return self

    def step(self, action):
        """With the answers to its questions. Returns the number of steps that this came to."""
        steps = bool(self.file.update(action))
        while asked := self.check():
            steps += bool(self.file.update(lambda records: self.answer(records, asked[0])))
        return steps

    def quick_plan(self, records, task):
        earlier = earlier_plan(records, task.backlog, str(self.now))
        return carried_over(task, earlier.start if earlier else Start())

    def check(self):
        """Returns the lines that are asked about."""
        self.steps += 1
        records, _ = self.file.everything(self.file.read())
        accounts = account.accounts(records, backlog := backlog_at(records, str(self.now)))
        assert all(min(each) >= 0 and each.ordered == sum(each[1:]) for each in accounts.values())
        on_machines = sum(len(build.spots) for build in records.with_status(STARTED))
        assert account.total(accounts.values()).to_build == len(backlog.parts) + on_machines
        if not (asked := list(mending.questions(records, backlog.calendar))):
            found, true = defaultdict(list), defaultdict(list)
            for key, each in accounts.items():
                found[records.lines[key].part].append(each)
            for key, (item, _) in self.truth.told.items():
                true[item.name].append(self.truth.account(key))
            for name in {*found, *true}:
                assert account.total(found[name]) == account.total(true[name]), name
        return asked

    def answer(self, records, key):
        is_same = self.truth.item_of[key] == self.truth.item_of[records.lines[key].maybe[0]]
        return mending.answer(records, key, mending.SAME if is_same else mending.NEW)

    def source(self, records, text):
        opened, now = open_files(unpack(text.encode(), "export.csv"), {}), str(self.now)
        orders = read_orders(opened, shop_at(records, now), answers_for(records, opened, {}, now))
        return source_of("export", orders, calendar_of(records, now))

    def due(self):
        """No two items have the same."""
        taken = {item.due for item in (*self.truth.items.values(), *(item for item, _ in self.truth.told.values()))}
        days = (self.now.date() + timedelta(days) for days in self.rng.sample(range(2, 200), 198))
        return next(day for day in days if day not in taken)

    def add(self, order, like=None, **changes):
        rng, key = self.rng, len(self.truth.items) + 1
        height = TOO_TALL if key > 1 and rng.random() < 0.04 else rng.randint(10, 60)
        item = like or Item(key, order, rng.choice(NAMES), rng.choice(["316L", "Ti64"]), height, self.due(), 1)
        ordered = like.ordered if like and rng.random() < 0.6 else rng.randint(1, 6)
        stock = rng.randrange(ordered) if self.layout is not shopify and order and rng.random() < 0.15 else 0
        item = replace(item, id=key, ordered=ordered, from_stock=stock, shipped=stock, cancelled=0, **changes)
        self.truth.items[key] = item
        return item

    def trade(self):
        """What customers and the shipping desk do overnight."""
        rng, truth = self.rng, self.truth
        for item in [item for item in truth.items.values() if item.order not in truth.void]:
            chance, untried = rng.random(), item.open - truth.made[item.id] - truth.running[item.id]
            if not item.order:
                if chance < 0.6:
                    item.order, item.due = 10_000 + item.id, self.due()
                    item.height += 2 * (self.is_awkward and chance < 0.3)
            elif chance < 0.6 and item.order not in truth.held:
                item.shipped = max(item.shipped, min(item.from_stock + truth.made[item.id], item.shipped + item.open))
            elif chance < 0.65 and untried > 0 and self.layout in (magento, shopify):
                is_whole = self.layout is shopify and not item.shipped
                item.cancelled += item.open if is_whole else rng.randint(1, untried) * (self.layout is magento)
            elif chance < 0.69 and untried > 0:
                item.due = self.due()
            elif chance < 0.72 and untried > 0 and not item.cancelled:
                item.ordered += rng.randint(1, 3)
            elif chance < 0.74 and not any(each.shipped for each in truth.items.values() if each.order == item.order):
                truth.void.add(item.order)
            elif chance < 0.77 and self.layout is not shopify and untried > 0:
                truth.held ^= {item.order}
            elif self.is_awkward and chance < 0.87:
                self.add(item.order, item, due=self.due())
            elif self.is_awkward and chance < 0.92 and item.open:
                item.due = self.due()
        for _ in range(rng.randint(0, 2) if truth.items else 4):
            first = self.add(order := 100 + len(truth.items))
            if (chance := rng.random()) < 0.25:  # a call-off
                self.add(order, first, due=self.due())
            elif chance < 0.4:  # a twin
                self.add(order, first, material="IN718")
            elif chance < 0.7:
                self.add(order)

    def morning(self, records):
        self.trade()
        truth = self.truth
        items = sorted((item for item in truth.items.values() if item.order), key=lambda item: item.order)
        known = {item.order for item, _ in truth.told.values()}
        is_listed = {
            "all": lambda item: True,
            "open": lambda item: truth.status(item.order) != "done",
            "new": lambda item: item.order not in known,
            "changed": lambda item: truth.told.get(item.id) != (item, truth.status(item.order)),
        }[self.scope]
        listed = deepcopy(list(filter(is_listed, items)))
        self.sheet = export(self.layout, listed, truth.status), [(item, truth.status(item.order)) for item in listed]
        return self.again(records)

    def again(self, records):
        text, listed = self.sheet
        imported = importing.import_orders(records, [self.source(records, text)], str(self.now))
        self.truth.told |= {item.id: (item, status) for item, status in listed}
        self.truth.item_of |= {key: listed[row.number - 2][0].id for key, [row] in imported.rows.items()}
        assert len(imported.rows) == len(listed)
        self.imports, self.asking = self.imports + 1, self.asking + bool(imported.asked)
        return "Imported." * imported.is_change

    def copies(self, build):
        return [(self.truth.item_of[line], number) for line, number in build.copies]

    def work(self, records):
        truth, words = self.truth, ""
        for build in records.with_status(STARTED):
            words = marks.finish(records, build.id, str(self.now))
            truth.made.update(key for key, _ in self.copies(build))
            truth.running.clear()
        planning.record(records, self.quick_plan(records, task_of(records, backlog_at(records, str(self.now)))))
        for build in self.rng.sample(planned := records.with_status(PLANNED), min(len(planned), 1)):
            words = marks.start(records, build.id, str(self.now))
            truth.running.update(key for key, _ in self.copies(build))
            truth.failed -= set(self.copies(build))
        return words

    def fail(self, records):
        """On the machine, or at an inspection, which may come after the sheet has called the part shipped."""
        if not (builds := records.with_status(STARTED) + records.with_status(DONE)):
            return ""
        truth, good = self.truth, marks.copies_by_name(records, build := self.rng.choice(builds))
        names = [self.rng.choice([name for name in good if "#" in name] or [""])] * (self.rng.random() < 0.6)
        words = marks.fail(records, build.id, str(self.now), list(filter(None, names)))
        lost = [
            (truth.item_of[line], n) for line, n in records.builds[build.id].failed if (line, n) not in build.failed
        ]
        if build.status == STARTED:
            truth.made.update(key for key, _ in self.copies(build))
            truth.running.clear()
        truth.made.subtract(key for key, _ in lost)
        truth.failed |= set(lost)
        return words

    def quote(self, records):
        item = self.add(0, name=f"Rush {len(self.truth.items)}", height=40)
        text = f"Part,Material,Length,Width,Height,Qty\n{item.name},{item.material},70,60,40,{item.ordered}"
        order, backlog = self.source(records, text), backlog_at(records, str(self.now))
        plan = self.quick_plan(records, planning.quoted_task(records, task_of(records, backlog), order, None))
        _, words = planning.accept(records, order, Offer(plan=plan, ready=plan.builds[-1].done, cost=0.0, delays=()))
        self.truth.told[item.id], self.truth.item_of[records.last_line] = (deepcopy(item), "open"), item.id
        return words
