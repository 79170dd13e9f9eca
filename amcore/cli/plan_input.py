"""The flags of `amcore plan`, and the files that they name."""

import os
from argparse import ArgumentParser, Namespace
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path

from amcore.base import limits
from amcore.base.limits import InputError
from amcore.cli import options
from amcore.files.bundle import from_path
from amcore.files.errors import NOW
from amcore.files.machines import MachineRow, open_machines, read_machines
from amcore.files.reader import Opened, open_files, read_orders
from amcore.files.typed import as_iso, next_moment
from amcore.model.calendar import moment_text, parse_moment, parse_zone
from amcore.model.demand import Demand
from amcore.model.settings import as_text
from amcore.planning.quote import Quote
from amcore.planning.settings import PLAN_SETTINGS
from amcore.shopfile.downloads import FORMATS
from amcore.shopfile.mending import ANSWERS
from amcore.shopfile.records import Records
from amcore.shopfile.settings import KEPT_SETTINGS, OWN_HISTORY, calendar_of, saved_settings, shop_at
from amcore.shopfile.sources import Source, answers_for, source_of
from amcore.shopfile.store import ShopFile

AFRESH = "afresh"


def add_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="*", type=Path, metavar="FILE", help="together they are one backlog")
    add("--shop", type=Path, metavar="FILE", help="keep orders, settings and the plan in this file, from call to call")
    add("--now", metavar="DATETIME", help="such as '2026-12-18 08:00' [the present]")
    add("--machines", type=Path, metavar="FILE", help="a table with a row for each; empty cells take the settings")
    add("--machines-sheet", metavar="NAME", help="that table's sheet, if it is not clear")
    add("--pin", action="append", default=[], metavar="PART", help="put it in the next build")
    add("--hold", action="append", default=[], metavar="PART", help="keep it out of the next build")
    add("--unpin", action="store_true", help="forget what was pinned and held back")
    add("--drop", action="append", default=[], metavar="NAME", help="take a line or an order out")
    about = "is an unclear line the same as an earlier one, or new? Name its row or its line, or answer for all"
    add("--match", action="append", default=[], metavar=f"[ROW=]{'|'.join(ANSWERS)}", help=about)
    add("--quote", type=Path, metavar="FILE", help="a new order: when is it ready, at what cost?")
    add("--afresh", action="store_true", help="say what starting over would save")
    add("--accept", choices=(*Quote._fields, AFRESH), help="take that offer of the quote, or the fresh plan")
    for name in (*PLAN_SETTINGS, OWN_HISTORY):
        about = f"{KEPT_SETTINGS[name].label}. {KEPT_SETTINGS[name].help}".replace("%", "%%")
        add(f"--{name}", dest=name, metavar="yes|no" if name == OWN_HISTORY else "VALUE", help=about)
    add("--seed", type=str, default="0", help="of the search; another gives another plan of about the same cost [0]")
    add("--time-limit", metavar="SECONDS", help="end a search by the clock after so long [300, times the effort]")
    about = "write a workbook (.xlsx), a calendar (.ics) or build sheets (.html); may be repeated"
    add("-o", "--output", action="append", default=[], type=Path, metavar="FILE", help=about)
    add("--json", action="store_true")
    options.add_settings(parser)
    options.add_reading(parser)


def check_flags(args: Namespace) -> None:
    """Refuse what would otherwise fail only after the search."""
    inputs = [path.resolve() for path in (*args.files, args.quote, args.history, args.machines, args.shop) if path]
    for path in args.output:
        if path.suffix.lower() not in FORMATS:
            raise InputError(f"-o takes a name that ends in {', '.join(FORMATS)}, not {path.name!r}")
        if path.resolve() in inputs:
            raise InputError(f"-o {path} would overwrite a file of orders, the machines or the shop file")
        if not path.parent.is_dir():
            raise InputError(f"-o {path} cannot be written: there is no folder {path.parent}")
        if path.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
            raise InputError(f"-o {path} cannot be written: it is a folder, or read-only")
    if args.shop and not args.shop.parent.is_dir():
        raise InputError(f"{args.shop} cannot be made; check that its folder exists")
    if args.accept in Quote._fields and not args.quote:
        raise InputError("--accept needs the order to quote: name its file with --quote")
    if not (args.files or args.shop):
        raise InputError("Name a file of orders, or a shop file with --shop")
    args.match = dict(text.rpartition("=")[::2] for text in args.match)
    if not {*args.match.values()} <= {*ANSWERS}:
        raise InputError(f"--match takes {', '.join(ANSWERS)}, alone or as in 7=same")
    args.seed = int(limits.SEED.parse(args.seed))
    args.time_limit = args.time_limit and limits.TIME_LIMIT.parse(args.time_limit)


def existing(path: Path) -> ShopFile:
    if not (file := ShopFile(path)).read().revision:
        problem = f"{path} is empty" if path.exists() else f"There is no shop file {path}"
        raise InputError(f"{problem}. To make one, give orders: amcore plan orders.csv --shop {path}")
    return file


def now_of(args: Namespace, settings: Mapping[str, str]) -> str:
    present = datetime.now(parse_zone(settings.get("timezone", ""))).replace(second=0, microsecond=0)
    typed = args.now and next_moment(as_iso("now", args.now, args.dates or ""), present)
    return moment_text(parse_moment(typed, "--now") if typed else present)


def opened(args: Namespace, path: Path) -> Opened:
    with options.naming(path):
        return open_files(from_path(path), options.answers(args))


def setting_texts(args: Namespace, files: list[Opened]) -> dict[str, str]:
    given = options.settings(args)
    if "horizon" in given or given.get("ending") == "horizon":
        raise InputError("A plan has no horizon: its ending is always finish")
    given |= {name: text for name in (*PLAN_SETTINGS, OWN_HISTORY) if (text := vars(args)[name]) is not None}
    saved = next((saved_settings(file.saved.shop) for file in files if file.saved), {})
    return {name: as_text(value) for name, value in (saved | given).items() if name in KEPT_SETTINGS}


def source(args: Namespace, path: Path, file: Opened, records: Records, now: str) -> Source:
    with options.naming(path):
        start = options.settings(args).get("start", "")
        answers = answers_for(records, file, options.answers(args), now) | {"start": start}
        orders = read_orders(file, shop_at(records, now), answers)
    args.tell(path, orders.notes)
    return source_of(path.stem, orders, calendar_of(records, now), start)


def machines(args: Namespace, now: str) -> tuple[MachineRow, ...]:
    if str(args.machines) == "none":
        return ()
    answers = options.answers(args) | {"machines-sheet": args.machines_sheet or "", NOW: now}
    with options.naming(args.machines):
        rows, notes = read_machines(open_machines(from_path(args.machines), answers), answers)
    args.tell(args.machines, notes)
    return rows


def history(args: Namespace, files: list[Opened], records: Records, now: str) -> Demand | None:
    """That of `--history`, or else a saved scenario's, unless a pattern is named."""
    if args.history:
        fitted, notes = options.fitted_history(args, shop_at(records, now), ())
        args.tell(args.history, tuple(notes))
        return fitted
    saved = (file.saved.shop.demand for file in files if file.saved and not (args.pattern or args.rates))
    return next((demand for demand in saved if demand.history), None)
