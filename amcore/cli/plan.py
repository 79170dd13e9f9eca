"""`amcore plan` and `amcore.plan`: from the flags to the records, and on through a search to the advice."""

import warnings
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from amcore.base.limits import InputError
from amcore.base.pacing import interruptibly
from amcore.base.words import some_of
from amcore.cli import options, plan_input
from amcore.cli.plan_input import AFRESH
from amcore.cli.plan_output import Outcome, as_json, show
from amcore.files.notes import DOUBT, Note
from amcore.files.reader import Opened
from amcore.planning.backlog import Task
from amcore.planning.quote import Quote, quote
from amcore.planning.solve import Stop
from amcore.planning.steady import next_plan
from amcore.shopfile import importing, mending, planning
from amcore.shopfile.backlog import backlog_at, earlier_plan, task_of
from amcore.shopfile.changes import changes_since, snapshot
from amcore.shopfile.downloads import download
from amcore.shopfile.notes import doubts
from amcore.shopfile.records import Records
from amcore.shopfile.settings import calendar_of, change_machines, change_settings
from amcore.shopfile.store import Outdated, ShopFile


def add_plan(subparsers: Any) -> None:
    parser = subparsers.add_parser("plan", help="plan a backlog: what to start next, and every build after it")
    plan_input.add_flags(parser)
    parser.set_defaults(tell=options.tell, action=lambda args: interruptibly(partial(_run, args, show)))


def from_python(parser: ArgumentParser, files: tuple[object, ...], flags: Mapping[str, Any]) -> dict[str, Any]:
    """Each keyword is a flag, True stands for a switch, and a list repeats its flag."""
    words, notes = [], list[tuple[Path, tuple[Note, ...]]]()
    for name, given in flags.items():
        flag, values = f"--{name.replace('_', '-')}", given if isinstance(given, list | tuple) else [given]
        words += [flag if it is True else f"{flag}={it}" for it in values if it is not None and it is not False]
    plan_input.add_flags(parser)
    args = parser.parse_args([*words, "--", *map(str, files)] if files else words)
    args.json, args.tell = True, lambda *said: notes.append(said)
    outcome = interruptibly(partial(_run, args, lambda *_: None))
    for path, note in ((path, note) for path, some in notes for note in some if note.rank == DOUBT):
        warnings.warn(f"{path.name}: {note.text}", stacklevel=3)
    return as_json(outcome)


def _run(args: Namespace, show: Callable[[Namespace, Outcome], None]) -> Outcome:
    """All that the flags ask for is one step: it is written whole, or not at all."""
    plan_input.check_flags(args)
    files = [plan_input.opened(args, path) for path in args.files]
    texts = plan_input.setting_texts(args, files)
    file = ShopFile(args.shop) if files or texts or args.machines else plan_input.existing(args.shop)
    while True:
        with suppress(Outdated):  # someone else has written meanwhile, so it starts again from their records
            outcome, words = _plan(args, files, texts, records := file.read())
            file.write(records, words, outcome.now)
            if args.json:
                outcome = outcome._replace(records=file.everything(records)[0])  # for the account
            break
    show(args, outcome)
    for path in sorted(args.output, key=lambda path: path.suffix.lower() == ".ics"):  # which alone may be refused
        path.write_bytes(download(file, records, outcome.advice, path.name))
    return outcome


def _plan(args: Namespace, files: list[Opened], texts: dict[str, str], records: Records) -> tuple[Outcome, str]:
    """Returns the words for all that the planner has changed too."""
    now, before, imported = plan_input.now_of(args, records.facts.settings | texts), snapshot(records), None
    steps = [change_settings(records, texts, now)]
    if args.machines:
        steps.append(change_machines(records, plan_input.machines(args, now), now))
    if sources := [plan_input.source(args, path, file, records, now) for path, file in zip(args.files, files)]:
        imported = importing.import_orders(records, sources, now, args.match)
        steps.append(f"Imported {some_of([path.name for path in args.files], 3, 60)}." if imported.is_change else "")
    steps += _settle_lines(records, imported, args.match, now)
    steps.append(taken_out := mending.take_out(records, args.drop))

    backlog = backlog_at(records, now, history := plan_input.history(args, files, records, now))
    if args.pin or args.hold or args.unpin:
        steps.append(
            planning.change_pins(records, Task(backlog, _lines(records, args.pin), _lines(records, args.hold)))
        )
    task, search = task_of(records, backlog), (Stop(backlog.settings.effort, args.time_limit), args.seed)
    args.tell(Path("amcore"), tuple(Note(DOUBT, text) for text in doubts(records, backlog)))
    if args.quote:  # a bad order is refused before any search
        order = plan_input.source(args, args.quote, plan_input.opened(args, args.quote), records, now)
        with options.naming(args.quote):
            with_order = planning.quoted_task(records, task, order, history)

    advice = planning.record(records, next_plan(task, earlier := earlier_plan(records, backlog, now), *search))
    afresh = quoted = None
    if args.afresh or args.accept == AFRESH:
        fresh = next_plan(task, None, *search) if earlier else advice.plan
        saving, words = planning.afresh_saving(advice, fresh)
        if args.accept == AFRESH and saving >= planning.WORTH_STARTING_OVER:
            advice, words = planning.record(records, fresh), f"Planned afresh, which saves {advice.money(saving)}."
            steps.append(words)
        afresh = fresh.without_waits().cost, saving, words
    if args.quote:
        quoted = advice, (offers := quote(with_order, advice.plan, *search))
        if args.accept in Quote._fields:  # without a sooner offer, the cheapest is the soonest too
            advice, words = planning.accept(records, order, getattr(offers, args.accept) or offers.cheapest)
            steps.append(words)
    changes = changes_since(before, records, backlog.calendar)
    return Outcome(records, now, advice, changes, imported, taken_out, quoted, afresh), " ".join(filter(None, steps))


def _lines(records: Records, names: list[str]) -> tuple[str, ...]:
    """An order number stands for its lines."""
    return tuple(each for name in names for each in [line.name for line in mending.named(records, name)] or [name])


def _settle_lines(
    records: Records, imported: importing.Imported | None, answers: dict[str, str], now: str
) -> list[str]:
    """Answer the questions that were left open. One that this import raises stops the command."""
    asked = mending.questions(records, calendar_of(records, now))
    by_line = {key: answers.get(records.lines[key].name) or answers.get("", "") for key in asked}
    if imported and (keys := [key for key in imported.asked if not by_line[key]]):
        said = [f"{row.file}, row {row.number}: {asked[key]}" for key in keys[:5] for row in imported.rows[key][:1]]
        more, first = f" There are {len(keys) - 5} more." if keys[5:] else "", imported.rows[keys[0]][0].number
        how = f"Say which with --match same|new, or for one row as in --match {first}=new. --match later keeps both"
        raise InputError(f"{' '.join(said)}{more} {how}")
    return [mending.answer(records, key, choice, True) for key, choice in by_line.items() if records.lines[key].maybe]
