"""`amcore plan --shop`, `amcore mark` and `amcore undo`."""

import re
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

from amcore.base.limits import InputError
from amcore.base.words import printable, some_of
from amcore.cli import options, plan_input, plan_output
from amcore.files.export import clock_times
from amcore.files.reader import Opened
from amcore.files.sheets.dates import DATE_ORDERS
from amcore.model.settings import as_text
from amcore.planning.advice import Advice
from amcore.planning.quote import Quote, quote
from amcore.planning.settings import PLAN_SETTINGS
from amcore.shopfile import importing, marks, planning
from amcore.shopfile.backlog import backlog_at
from amcore.shopfile.changes import Changes, changes_since, snapshot
from amcore.shopfile.export import shop_download
from amcore.shopfile.notes import shop_notes
from amcore.shopfile.records import STARTED, Records
from amcore.shopfile.settings import KEPT_SETTINGS, OWN_HISTORY, change_machines, change_settings, fleet_at, values_of
from amcore.shopfile.store import ShopFile

AFRESH = "afresh"
MARKS: dict[str, Callable[..., str]] = {
    "started": marks.start,
    "done": marks.finish,
    "failed": marks.fail,
    "not-yet": marks.not_yet,
}


def add_flags(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("with a shop file, which keeps orders, settings and the plan between calls")
    group.add_argument("--shop", type=Path, metavar="FILE", help="it is made if it is not there")
    about = f"say what starting over would save; --accept {AFRESH} takes that plan"
    group.add_argument("--afresh", action="store_true", help=about)
    group.add_argument("--drop", action="append", default=[], metavar="NAME", help="take a line or an order out")
    group.add_argument("--unpin", action="store_true", help="forget what was pinned and held back")
    about = "expect orders like those that were made, so that the next build may wait for them [no]"
    group.add_argument(f"--{OWN_HISTORY}", dest=OWN_HISTORY, choices=("yes", "no"), help=about)


def refuse_flags(args: Namespace) -> None:
    given = [f"--{name}" for name in (AFRESH, "drop", "unpin", OWN_HISTORY, "move-saving") if vars(args)[name]]
    if given or args.accept == AFRESH:
        raise InputError(f"{given[0] if given else '--accept afresh'} needs a shop file: name one with --shop")


def add_marks(subparsers: Any) -> None:
    parser = subparsers.add_parser("mark", help="note in a shop file what has happened to a build")
    parser.add_argument("what", choices=MARKS)
    parser.add_argument("build", metavar="BUILD", help="its id")
    parser.add_argument("--shop", type=Path, required=True, metavar="FILE")
    parser.add_argument("--now", metavar="DATETIME", help="when it happened [the present]")
    parser.add_argument("--dates", choices=DATE_ORDERS)
    about = "with failed: only this line, or one copy such as Clip#2; may be repeated"
    parser.add_argument("--part", action="append", default=[], metavar="PART", help=about)
    parser.set_defaults(action=_mark)
    parser = subparsers.add_parser("undo", help="take back the latest change to a shop file")
    parser.add_argument("--shop", type=Path, required=True, metavar="FILE")
    parser.set_defaults(action=lambda args: print(printable(f"Undone: {_existing(args.shop)[0].undo()}")))


def _existing(path: Path) -> tuple[ShopFile, Records]:
    file = ShopFile(path)
    if not (records := file.read()).revision:
        problem = f"{path} is empty" if path.exists() else f"There is no shop file {path}"
        raise InputError(f"{problem}. To make one, give orders: amcore plan orders.csv --shop {path}")
    return file, records


def _mark(args: Namespace) -> None:
    if not (number := re.fullmatch(r"(?i)(?:build ?|b|#)?([0-9]{1,15})", args.build.strip())):
        raise InputError(f"A build is named by its id, such as 7, not {args.build[:40]!r}")
    if args.part and args.what != "failed":
        raise InputError("--part goes only with failed")
    file, records = _existing(args.shop)
    now, said = plan_input.now(args, values_of(records).get("timezone", "")), []

    def change(records: Records) -> str:
        said.append(MARKS[args.what](records, int(number[1]), now, *([args.part] if args.part else [])))
        return said[-1]

    file.update(change, now)
    print(printable(said[-1]))


@dataclass
class _Outcome:
    advice: Advice
    changes: Changes
    imported: importing.Imported | None
    quoted: tuple[Advice, Quote] | None
    afresh: dict[str, Any]
    dropped: list[str]


def plan(args: Namespace) -> None:
    """All that the flags ask for is one step: it is written whole, or not at all."""
    files = [plan_input.opened(args, path) for path in args.files]
    file, texts = ShopFile(args.shop), _setting_texts(args, files)
    records = file.read() if files or texts or args.machines else _existing(args.shop)[1]
    now, outcomes = plan_input.now(args, texts.get("timezone", values_of(records).get("timezone", ""))), []

    def change(records: Records) -> str:
        outcome, steps = _plan_on(records, args, files, texts, now)
        outcomes.append(outcome)
        return " ".join(steps)

    records = file.update(change, now)
    _show(args, records, outcomes[-1], now)
    plan_output.write(args, partial(shop_download, file, records, outcomes[-1].advice))


def _setting_texts(args: Namespace, files: list[Opened]) -> dict[str, str]:
    """A saved scenario brings its shop, but as everywhere in plans, not its demand."""
    saved = next((opened.settings for opened in files if opened.saved), {})
    given = {name: value for name, value in saved.items() if name not in ("pattern", "rates", "rate-scale")}
    given |= plan_input.settings(args) | {
        name: text for name in (*PLAN_SETTINGS, OWN_HISTORY) if (text := vars(args)[name]) is not None
    }
    return {name: as_text(value) for name, value in given.items() if name in KEPT_SETTINGS}


def _plan_on(
    records: Records, args: Namespace, files: list[Opened], texts: dict[str, str], now: str
) -> tuple[_Outcome, list[str]]:
    """With the words for each thing that the planner changed."""
    before, steps, imported, demand = snapshot(records), [], None, None
    if changed := change_settings(records, texts, now):
        steps.append(f"Settings changed: {some_of(changed, 20)}.")
    if args.machines and change_machines(records, plan_input.machines(args), now):
        steps.append("The machines changed.")
    shop = fleet_at(records, now)[0][0].shop
    if files:
        sources = []
        for path, opened in zip(args.files, files):
            recalled = importing.recalled(records, opened)
            sources.append(plan_input.source(args, path, opened, shop, recalled))
            importing.remember(records, opened, recalled | options.answers(args))
        imported = importing.import_orders(records, sources, now)
        steps += [f"Imported {some_of([path.name for path in args.files], 3, 60)}."] * imported.is_change
    if dropped := importing.lines_named(records, args.drop):
        importing.drop(records, dropped)
        steps.append(f"Took out {some_of([records.lines[line].name for line in dropped], 12, 40)}.")
    if args.history:
        with_history, doubts = options.history_shop(args, shop, ())
        options.tell(args.history, tuple(doubts))
        demand = with_history.demand.scaled(1 / (options.settings(args).get("rate-scale") or 1))
    if (args.pin or args.hold or args.unpin) and planning.change_pins(
        records, backlog_at(records, now), args.pin, args.hold
    ):
        steps.append("The pins changed.")
    task = planning.task_at(records, now, demand)
    options.tell(Path("amcore"), shop_notes(records, task.backlog))
    new = args.quote and plan_input.new_orders(args, task.backlog)
    plan_input.compile_for(task.backlog)
    planned, afresh = planning.next_plan(task), {}
    if args.afresh or args.accept == AFRESH:
        fresh = planning.afresh(task)
        saving, words = max(planned.plan.cost - fresh.plan.cost, 0.0), planning.afresh_words(planned, fresh)
        if args.accept == AFRESH and saving >= 0.5:
            planned, words = fresh, f"Planned afresh, which saves {fresh.advice.money(saving)}."
            steps.append(words)
        afresh = {"cost": fresh.plan.cost, "saves": saving, "words": words}
    advice = planning.record(records, planned, now)
    quoted = (advice, quote(planned.plan, new, task.pinned, task.held)) if new else None
    if quoted and args.accept in Quote._fields:
        advice, words = planning.accept(records, getattr(quoted[1], args.accept) or quoted[1].cheapest, now)
        steps.append(words)
    changes = changes_since(before, records, task.backlog.calendar)
    return _Outcome(advice, changes, imported, quoted, afresh, [records.lines[line].name for line in dropped]), steps


def _show(args: Namespace, records: Records, outcome: _Outcome, now: str) -> None:
    advice, changes, imported, asked = outcome.advice, outcome.changes, outcome.imported, marks.questions(records, now)
    backlog, vanished = advice.backlog, importing.vanished_words(records)
    answers = {True: "done|failed|not-yet", False: "started|done|not-yet"}
    news = {
        "To answer": [f"{words} (amcore mark {answers[build.status == STARTED]} {build.id})" for build, words in asked]
        + [marks.UNTIL_ANSWERED] * bool(marks.overdue_starts(records, now)),
        "Orders": (imported.sentences if imported else [])
        + [f"Taken out: {some_of(outcome.dropped, 12, 40)}."] * bool(outcome.dropped)
        + [f"{vanished} (--drop NAME takes one out)"] * bool(vanished),
        "Promised dates that slipped": changes.slips(backlog.calendar),
        f"Changes. {advice.steadiness}"[:-1]: changes.sentences,
        "Starting over": [outcome.afresh["words"]] if outcome.afresh else [],
    }
    running = [
        {
            "id": each.id,
            "machine": backlog.names[each.machine] or None,
            "end": each.end,
            **clock_times(backlog.shop, end=each.end),
            "parts": list(marks.copies_by_name(records, records.builds[each.id])),
        }
        for each in advice.running
    ]
    more = {
        "running": running,
        "questions": [{"build": build.id, "status": build.status, "question": words} for build, words in asked],
        "imported": imported and asdict(imported),
        "vanished": [line.name for line in importing.vanished(records)],
        "changes": changes.as_json(),
        "move_saving": backlog.least_move_saving,
        "afresh": {name: outcome.afresh[name] for name in ("cost", "saves")} if outcome.afresh else None,
    }
    plan_output.show(args, advice, outcome.quoted, news, more)
