"""The flags that several commands share, and reading the files that they name."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from amcore.base.limits import InputError
from amcore.files.errors import Ambiguous
from amcore.files.reader import Loaded, load, open_file, read_bytes, read_orders
from amcore.files.sheets.headers import FIELDS
from amcore.files.sheets.values import DATE_ORDERS, DECIMALS
from amcore.model.demand import Demand
from amcore.model.settings import SETTINGS, as_text, make_shop

_ANSWERS = ("encoding", "sheet", "decimal", "dates", "start")


def add_settings(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("settings (defaults are the paper's, or the file's own)")
    for name, setting in SETTINGS.items():
        is_choice = type(setting.allowed) is tuple
        group.add_argument(
            f"--{name}",
            dest=name,
            metavar="|".join(map(str, setting.allowed or ())) if is_choice else "VALUE",
            help=f"{setting.label} [{as_text(setting.default)}]. {setting.help}".replace("θ", "theta"),
        )


def add_reading(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("reading files (needed only where a file is ambiguous)")
    group.add_argument("--encoding", help="such as windows-1252 or gbk")
    group.add_argument("--sheet", help="the workbook's sheet")
    group.add_argument("--decimal", choices=DECIMALS)
    group.add_argument("--dates", choices=DATE_ORDERS)
    group.add_argument(
        "--start", metavar="DATE", help="hour 0, such as '2026-03-02 08:00', or 'latest' if all orders are here now"
    )
    group.add_argument("--column", action="append", default=[], metavar="FIELD=HEADER")
    group.add_argument("--unit", action="append", default=[], metavar="FIELD=UNIT")
    parser.add_argument("--history", type=Path, metavar="FILE", help="past orders to estimate demand from")


def settings(args: Namespace) -> dict[str, Any]:
    return {name: setting.parse(text) for name, setting in SETTINGS.items() if (text := vars(args)[name]) is not None}


def answers(args: Namespace) -> dict[str, str]:
    found = {key: value for key in _ANSWERS if (value := getattr(args, key))}
    for flag in ("column", "unit"):
        for field, _, value in (pair.partition("=") for pair in getattr(args, flag)):
            if field not in FIELDS or not value:
                raise InputError(f"--{flag} takes FIELD=VALUE, with a field from {', '.join(FIELDS)}")
            found[f"{flag}:{field}"] = value
    return found


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name before any complaint, and the flag that settles an ambiguity after it."""
    try:
        yield
    except Ambiguous as doubt:
        flag, _, field = doubt.key.partition(":")
        choices = "|".join(doubt.choices) if 0 < len(doubt.choices) < 6 else "VALUE"
        raise InputError(f"{path}: {doubt} Say which with --{flag} {field + '=' if field else ''}{choices}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def load_files(args: Namespace, paths: list[Path]) -> list[Loaded]:
    """Read every file before any is run, so that a bad one costs no time."""
    given, chosen, loaded = settings(args), answers(args), []
    make_shop(given)
    for path in paths:
        with naming(path):
            one = load(read_bytes(path), path.name, given, chosen)
        loaded.append(_with_history(one, args) if args.history else one)
    for path, one in zip(paths, loaded):
        for note in one.notes:
            print(f"{path}: {note}", file=sys.stderr)
    return loaded


def _with_history(loaded: Loaded, args: Namespace) -> Loaded:
    shop = loaded.scenario.shop
    with naming(args.history):
        opened = open_file(read_bytes(args.history), args.history.name, answers(args))
        past = read_orders(opened, shop, answers(args) | {"start": ""}).parts
        demand = Demand.from_history(past, loaded.scenario.parts).scaled(settings(args).get("rate-scale", 1))
        shop = replace(shop, demand=replace(shop.demand, rates=demand.rates, history=demand.history))
    return replace(loaded, scenario=replace(loaded.scenario, shop=shop))
