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
from amcore.files.machines import MachineRow, open_machines, read_machines
from amcore.files.reader import Opened, open_files, read_orders
from amcore.files.sheets.dates import NOW
from amcore.files.typed import as_iso, next_moment
from amcore.model.calendar import moment_text, parse_moment, parse_zone
from amcore.model.shop import Shop
from amcore.planning.advice import Advice, advise
from amcore.planning.backlog import Backlog, Source, backlog_of
from amcore.planning.downloads import FORMATS, plan_file
from amcore.planning.downloads.tables import as_json, quote_json
from amcore.planning.machines import fleet_of
from amcore.planning.notes import plan_notes
from amcore.planning.pins import check_pins
from amcore.planning.quote import Quote, quote
from amcore.planning.settings import PLAN_SETTINGS, PlanSettings, shop_now
from amcore.planning.solve import best_plan, is_plain
from amcore.server.stages import STAGES


def add_plan(subparsers: Any) -> None:
    parser = subparsers.add_parser("plan", help="plan a backlog: what to start next, and every build after it")
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="together they are one backlog")
    parser.add_argument("--now", metavar="DATETIME", help="such as '2026-12-18 08:00' [the present]")
    about = "a table with a row for each machine; what it leaves empty is taken from the settings"
    parser.add_argument("--machines", type=Path, metavar="FILE", help=about)
    parser.add_argument("--machines-sheet", metavar="NAME", help="that table's sheet, if it is not clear")
    parser.add_argument("--pin", action="append", default=[], metavar="PART", help="put it in the next build")
    parser.add_argument("--hold", action="append", default=[], metavar="PART", help="keep it out of the next build")
    parser.add_argument("--quote", type=Path, metavar="FILE", help="a new order: when is it ready, at what cost?")
    parser.add_argument("--accept", choices=Quote._fields, help="give the plan with that offer of the quote")
    for name, setting in PLAN_SETTINGS.items():
        about = f"{setting.label}. {setting.help}".replace("%", "%%")
        parser.add_argument(f"--{name}", dest=name, metavar="VALUE", help=about)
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
        if path.resolve() in [
            each.resolve() for each in (*args.files, args.quote, args.history, args.machines) if each
        ]:
            raise InputError(f"-o {path} would overwrite a file of orders")
    if args.accept and not args.quote:
        raise InputError("--accept needs the order to quote: name its file with --quote")
    backlog = _backlog(args)
    new = args.quote and _new_orders(args, backlog)
    check_pins(backlog, args.pin, args.hold)
    # Compiling must not use up the search's time.
    STAGES["offline" if is_plain(backlog) else "localsearch"].compile()
    pins = tuple(args.pin), tuple(args.hold)
    advice = before = advise(plan := best_plan(backlog), *pins)
    offers = quote(advice.plan if any(pins) else plan, new, *pins) if new else None
    if offers and args.accept:  # without a sooner offer, the cheapest is the soonest too
        advice = Advice((getattr(offers, args.accept) or offers.cheapest).plan)
    if args.json:
        print(json.dumps(as_json(advice) | (quote_json(offers) if offers else {})))
    else:
        print(*map(printable, _lines(advice) + (_quote_lines(args, before, offers) if offers else [])), sep="\n")
    for path in sorted(args.output, key=lambda path: path.suffix.lower() == ".ics"):  # which alone may be refused
        path.write_bytes(plan_file(advice, path.name))


def _new_orders(args: Namespace, backlog: Backlog) -> Backlog:
    new = backlog.of_others(_source(args, args.quote, _open(args, args.quote), backlog.shop))
    new.require_takers()
    if not new.parts:
        raise InputError(f"{args.quote}: it holds no order that has come by now")
    return new


def _open(args: Namespace, path: Path) -> Opened:
    with options.naming(path):
        return open_files(from_path(path), options.answers(args))


def _source(args: Namespace, path: Path, opened: Opened, shop: Shop) -> Source:
    with options.naming(path):
        given = options.settings(args).get("start", "")
        orders = read_orders(opened, shop, options.answers(args) | {NOW: shop.rules.start, "start": given})
    options.tell(path, orders.notes)
    return Source(path.stem, orders.parts, orders.start or given, orders.details)


def _machines(args: Namespace) -> tuple[MachineRow, ...]:
    answers = options.answers(args) | {"machines-sheet": args.machines_sheet or ""}
    with options.naming(args.machines):
        rows, notes = read_machines(open_machines(from_path(args.machines), answers), answers)
    options.tell(args.machines, notes)
    return rows


def _backlog(args: Namespace) -> Backlog:
    given = options.settings(args)
    if "horizon" in given or given.get("ending") == "horizon":
        raise InputError("A plan has no horizon: its ending is always finish")
    machines = _machines(args) if args.machines else ()
    files = [_open(args, path) for path in args.files]
    base = next((opened.saved.shop for opened in files if opened.saved), Shop())
    zone = parse_zone(given.get("timezone", base.rules.timezone))
    present = datetime.now(zone).replace(second=0, microsecond=0)
    typed = args.now and next_moment(as_iso("now", args.now, args.dates or ""), present)
    shop = shop_now(given, moment_text(parse_moment(typed, "--now") if typed else present), base)
    typed_settings = {name: each.parse(vars(args)[name]) for name, each in PLAN_SETTINGS.items() if vars(args)[name]}
    settings = PlanSettings.of(typed_settings)
    if args.history:
        shop, doubts = options.history_shop(args, shop, ())
        options.tell(args.history, tuple(doubts))
    expects = shop.demand.history or given.keys() & {"pattern", "rates"}
    fleet = fleet_of(machines, shop, shop.demand if expects else None, settings)
    sources = [_source(args, path, opened, fleet[0].shop) for path, opened in zip(args.files, files)]
    backlog = backlog_of(fleet, sources, settings)
    options.tell(Path("amcore"), plan_notes(backlog))
    return backlog


def _lines(advice: Advice) -> list[str]:
    text = [line for line in (*advice.next_actions, advice.summary, advice.staffing, advice.outlook) if line]
    text += [f"Pinned or held back: {advice.pins.lower()}"] if advice.pins else []
    for number, build in zip(advice.ids, advice.builds):
        times = f"start {advice.clock(build.start)}, end {advice.clock(build.end)}, unload {advice.clock(build.done)}"
        material = build.material + (" after a changeover" if build.changeover else "")
        where = f" on {advice.machine(build)}" * bool(advice.machine(build))
        text += ["", f"Build {number}{where}: {times}" + (f"; {material}" if material else "")]
        text += [f"  {advice.contents(build.parts)}", f"  Manual work: {advice.manual_work(build)}"]
    text += ["", "No order is late."] if advice.builds and not advice.late else []
    sections = {
        "Late": [
            f"{advice.labels(each.parts)[0]}, by {duration(each.hours)} (build {advice.ids[each.build]}). {each.why}"
            for each in advice.late
        ],
        "Dates that a small overrun would break (--reserve 5 allows for it)": advice.at_risk,
        "Split lines": advice.splits,
        "Left out": [f"{name}. {why}" for name, why in advice.left_out],
    }
    for title, some in sections.items():
        text += ["", f"{title}:", *(f"  {line}" for line in some)] if some else []
    return text


def _quote_lines(args: Namespace, advice: Advice, offers: Quote) -> list[str]:
    said, text = advice.offers(offers), ["", f"{args.quote}{' is in this plan' if args.accept else ''}:"]
    for name in [args.accept if args.accept in said else "cheapest"] if args.accept else said:
        text += [f"  {said[name]}" + ("" if args.accept else f" (--accept {name})")]
        delays = advice.delays(getattr(offers, name))
        text += ["    {Order}: {Later by} later, and {Then}".format_map(row) for row in delays]
    return text
