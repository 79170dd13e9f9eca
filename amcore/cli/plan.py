"""`amcore plan`: its flags, and a plan that is made once and kept nowhere."""

from argparse import Namespace
from functools import partial
from pathlib import Path
from typing import Any

from amcore.base.limits import InputError
from amcore.cli import options, plan_input, plan_output, shop_file
from amcore.model.shop import Shop
from amcore.planning.advice import Advice, advise
from amcore.planning.backlog import Backlog, backlog_of
from amcore.planning.downloads import FORMATS, plan_file
from amcore.planning.machines import fleet_of
from amcore.planning.notes import plan_notes
from amcore.planning.pins import check_pins
from amcore.planning.quote import Quote, quote
from amcore.planning.settings import PLAN_SETTINGS, PlanSettings, shop_now
from amcore.planning.solve import best_plan


def add_plan(subparsers: Any) -> None:
    parser = subparsers.add_parser("plan", help="plan a backlog: what to start next, and every build after it")
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="together they are one backlog")
    parser.add_argument("--now", metavar="DATETIME", help="such as '2026-12-18 08:00' [the present]")
    about = "a table with a row for each machine; what it leaves empty is taken from the settings"
    parser.add_argument("--machines", type=Path, metavar="FILE", help=about)
    parser.add_argument("--machines-sheet", metavar="NAME", help="that table's sheet, if it is not clear")
    parser.add_argument("--pin", action="append", default=[], metavar="PART", help="put it in the next build")
    parser.add_argument("--hold", action="append", default=[], metavar="PART", help="keep it out of the next build")
    parser.add_argument("--quote", type=Path, metavar="FILE", help="a new order: when is it ready, at what cost?")
    parser.add_argument(
        "--accept", choices=(*Quote._fields, shop_file.AFRESH), help="give the plan with that offer of the quote"
    )
    for name, setting in PLAN_SETTINGS.items():
        about = f"{setting.label}. {setting.help}".replace("%", "%%")
        parser.add_argument(f"--{name}", dest=name, metavar="VALUE", help=about)
    about = "write a workbook (.xlsx), a calendar (.ics) or build sheets (.html); may be repeated"
    parser.add_argument("-o", "--output", action="append", default=[], type=Path, metavar="FILE", help=about)
    parser.add_argument("--json", action="store_true")
    shop_file.add_flags(parser)
    options.add_settings(parser)
    options.add_reading(parser)
    parser.set_defaults(action=_plan)


def _plan(args: Namespace) -> None:
    for path in args.output:
        if path.suffix.lower() not in FORMATS:
            raise InputError(f"-o takes a name that ends in {', '.join(FORMATS)}, not {path.name!r}")
        if path.resolve() in [
            each.resolve() for each in (*args.files, args.quote, args.history, args.machines, args.shop) if each
        ]:
            raise InputError(f"-o {path} would overwrite a file of orders, the machines or the shop file")
    if args.accept in Quote._fields and not args.quote:
        raise InputError("--accept needs the order to quote: name its file with --quote")
    if args.shop:
        shop_file.plan(args)
        return
    shop_file.refuse_flags(args)
    if not args.files:
        raise InputError("Name a file of orders, or a shop file with --shop")
    backlog = _backlog(args)
    new = args.quote and plan_input.new_orders(args, backlog)
    check_pins(backlog, args.pin, args.hold)
    plan_input.compile_for(backlog)
    pins = tuple(args.pin), tuple(args.hold)
    advice = before = advise(plan := best_plan(backlog), *pins)
    offers = quote(advice.plan if any(pins) else plan, new, *pins) if new else None
    if offers and args.accept:  # without a sooner offer, the cheapest is the soonest too
        advice = Advice((getattr(offers, args.accept) or offers.cheapest).plan)
    plan_output.show(args, advice, (before, offers) if offers else None)
    plan_output.write(args, partial(plan_file, advice))


def _backlog(args: Namespace) -> Backlog:
    given, machines = plan_input.settings(args), plan_input.machines(args)
    files = [plan_input.opened(args, path) for path in args.files]
    base = next((opened.saved.shop for opened in files if opened.saved), Shop())
    shop = shop_now(given, plan_input.now(args, given.get("timezone", base.rules.timezone)), base)
    typed_settings = {name: each.parse(vars(args)[name]) for name, each in PLAN_SETTINGS.items() if vars(args)[name]}
    settings = PlanSettings.of(typed_settings)
    if args.history:
        shop, doubts = options.history_shop(args, shop, ())
        options.tell(args.history, tuple(doubts))
    expects = shop.demand.history or given.keys() & {"pattern", "rates"}
    fleet = fleet_of(machines, shop, shop.demand if expects else None, settings)
    sources = [plan_input.source(args, path, opened, fleet[0].shop) for path, opened in zip(args.files, files)]
    backlog = backlog_of(fleet, sources, settings)
    options.tell(Path("amcore"), plan_notes(backlog))
    return backlog
