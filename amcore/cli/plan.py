"""`amcore plan`."""

import json
from argparse import Namespace
from datetime import datetime
from pathlib import Path
from typing import Any

from amcore.base.limits import InputError
from amcore.base.words import duration, printable
from amcore.cli import options
from amcore.files.bundle import from_path
from amcore.files.reader import Opened, open_files, read_orders
from amcore.files.rule_notes import rule_notes
from amcore.files.sheets.dates import NOW
from amcore.model.calendar import moment_text, parse_moment, parse_zone
from amcore.model.rules import STAFFED
from amcore.model.settings import make_shop
from amcore.model.shop import Shop
from amcore.offline import compile_methods
from amcore.planning.advice import Advice, advise
from amcore.planning.backlog import Backlog, Source, backlog_of, plan_shop, shop_at
from amcore.planning.downloads import FORMATS, plan_file
from amcore.planning.downloads.tables import as_json
from amcore.planning.quote import quote
from amcore.planning.solve import best_plan, check_pins


def add_plan(subparsers: Any) -> None:
    parser = subparsers.add_parser("plan", help="plan a backlog: what to start next, and every build after it")
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="together they are one backlog")
    parser.add_argument("--now", metavar="DATETIME", help="such as '2026-12-18 08:00' [the present]")
    parser.add_argument("--pin", action="append", default=[], metavar="PART", help="put it in the next build")
    parser.add_argument("--hold", action="append", default=[], metavar="PART", help="keep it out of the next build")
    parser.add_argument("--quote", type=Path, metavar="FILE", help="a new order: when is it ready, at what cost?")
    about = "write a workbook (.xlsx), a calendar (.ics) or build sheets (.html); may be repeated"
    parser.add_argument("-o", "--output", action="append", default=[], type=Path, metavar="FILE", help=about)
    parser.add_argument("--json", action="store_true")
    options.add_settings(parser)
    options.add_reading(parser)
    parser.set_defaults(action=_plan)


def _plan(args: Namespace) -> None:
    for path in args.output:
        if path.suffix.lower() not in FORMATS:
            raise InputError(f"-o takes a name that ends in {', '.join(FORMATS)}, not {path.name!r}")
        if path.resolve() in [each.resolve() for each in (*args.files, args.quote, args.history) if each]:
            raise InputError(f"-o {path} would overwrite a file of orders")
    backlog = _backlog(args)
    new = args.quote and backlog_of(backlog.shop, [_source(args, args.quote, _open(args, args.quote), backlog.shop)])
    if new and not (new.parts or new.too_large):
        raise InputError(f"{args.quote}: it holds no order that has come by now")
    check_pins(backlog, args.pin, args.hold)
    compile_methods()
    pins = tuple(args.pin), tuple(args.hold)
    advice = advise(plan := best_plan(backlog), *pins)
    offer = new and quote(advice.plan if any(pins) else plan, new.parts + new.too_large, *pins)
    if args.json:
        offers = {"quote": {name: each and each._asdict() for name, each in offer._asdict().items()}} if offer else {}
        print(json.dumps(as_json(advice) | offers))
    else:
        print(
            *map(printable, _lines(advice) + (["", f"{args.quote}: {advice.about(offer)}"] if offer else [])), sep="\n"
        )
    for path in args.output:
        path.write_bytes(plan_file(advice, path.name))


def _open(args: Namespace, path: Path) -> Opened:
    with options.naming(path):
        return open_files(from_path(path), options.answers(args))


def _source(args: Namespace, path: Path, opened: Opened, shop: Shop) -> Source:
    with options.naming(path):
        given = options.settings(args).get("start", "")
        orders = read_orders(opened, shop, options.answers(args) | {NOW: shop.rules.start, "start": given})
    options.tell(path, orders.notes)
    return Source(path.stem, orders.parts, orders.start or given)


def _backlog(args: Namespace) -> Backlog:
    given = options.settings(args)
    if "horizon" in given or given.get("ending") == "horizon":
        raise InputError("A plan has no horizon: its ending is always finish")
    files = [_open(args, path) for path in args.files]
    base = next((opened.saved.shop for opened in files if opened.saved), Shop())
    zone = parse_zone(given.get("timezone", base.rules.timezone))
    now = parse_moment(args.now, "--now") if args.now else datetime.now(zone).replace(second=0, microsecond=0)
    shop = make_shop({"manual-work": STAFFED} | given | {"start": moment_text(now)}, shop_at(base, moment_text(now)))
    if args.history:
        shop, doubts = options.history_shop(args, shop, ())
        options.tell(args.history, tuple(doubts))
    shop = plan_shop(shop, shop.demand if shop.demand.history or given.keys() & {"pattern", "rates"} else None)
    backlog = backlog_of(shop, [_source(args, path, opened, shop) for path, opened in zip(args.files, files)])
    options.tell(Path("amcore"), tuple(rule_notes(shop, backlog.parts + backlog.too_large + backlog.later, True)))
    return backlog


def _lines(advice: Advice) -> list[str]:
    text = [line for line in (advice.next_action, advice.summary, advice.outlook) if line]
    text += [f"Pinned or held back: {advice.pins.lower()}"] if advice.pins else []
    for number, build in enumerate(advice.plan.builds, 1):
        times = f"start {advice.clock(build.start)}, end {advice.clock(build.end)}, unload {advice.clock(build.done)}"
        material = build.material + (" after a changeover" if build.changeover else "")
        text += ["", f"Build {number}: {times}" + (f"; {material}" if material else ""), f"  {advice.contents(build)}"]
    text += ["", "Late:"] if advice.late else ["", "No order is late."] if advice.plan.builds else []
    text += [f"  {each.name}, by {duration(each.hours)} (build {each.build}). {each.why}" for each in advice.late]
    return text + (["", "Left out:"] if advice.left_out else []) + [f"  {name}. {why}" for name, why in advice.left_out]
