"""The files and flags that `amcore plan` reads, with a shop file or without."""

from argparse import Namespace
from datetime import datetime
from pathlib import Path
from typing import Any

from amcore.base.limits import InputError
from amcore.cli import options
from amcore.files.bundle import from_path
from amcore.files.errors import Answers
from amcore.files.machines import MachineRow, open_machines, read_machines
from amcore.files.reader import Opened, open_files, read_orders
from amcore.files.sheets.dates import NOW
from amcore.files.typed import as_iso, next_moment
from amcore.model.calendar import moment_text, parse_moment, parse_zone
from amcore.model.shop import Shop
from amcore.planning.backlog import Backlog, Source
from amcore.planning.solve import is_plain
from amcore.server.stages import STAGES


def now(args: Namespace, zone: str) -> str:
    present = datetime.now(parse_zone(zone)).replace(second=0, microsecond=0)
    typed = args.now and next_moment(as_iso("now", args.now, args.dates or ""), present)
    return moment_text(parse_moment(typed, "--now") if typed else present)


def settings(args: Namespace) -> dict[str, Any]:
    given = options.settings(args)
    if "horizon" in given or given.get("ending") == "horizon":
        raise InputError("A plan has no horizon: its ending is always finish")
    return given


def opened(args: Namespace, path: Path) -> Opened:
    with options.naming(path):
        return open_files(from_path(path), options.answers(args))


def source(args: Namespace, path: Path, file: Opened, shop: Shop, recalled: Answers | None = None) -> Source:
    with options.naming(path):
        given = options.settings(args).get("start", "")
        answers = dict(recalled or {}) | options.answers(args) | {NOW: shop.rules.start, "start": given}
        orders = read_orders(file, shop, answers)
    options.tell(path, orders.notes)
    return Source.of(path.stem, orders, given)


def new_orders(args: Namespace, backlog: Backlog) -> Backlog:
    new = backlog.of_others(source(args, args.quote, opened(args, args.quote), backlog.shop))
    new.require_takers()
    if not new.parts:
        raise InputError(f"{args.quote}: it holds no order that has come by now")
    return new


def machines(args: Namespace) -> tuple[MachineRow, ...]:
    if not args.machines or (args.shop and str(args.machines) == "none"):
        return ()
    answers = options.answers(args) | {"machines-sheet": args.machines_sheet or ""}
    with options.naming(args.machines):
        rows, notes = read_machines(open_machines(from_path(args.machines), answers), answers)
    options.tell(args.machines, notes)
    return rows


def compile_for(backlog: Backlog) -> None:
    """Or compiling would use up the search's time."""
    STAGES["offline" if is_plain(backlog) else "localsearch"].compile()
