"""The flags that several commands share, and reading the files that they name."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import replace
from pathlib import Path
from typing import Any

from amcore.base.limits import InputError
from amcore.base.words import printable
from amcore.files.bundle import MESHES, from_path
from amcore.files.errors import Ambiguous
from amcore.files.meshes.solid import BODIES
from amcore.files.notes import DOUBT, Note
from amcore.files.reader import Loaded, load, open_files, read_orders
from amcore.files.sheets.counts import MEANINGS
from amcore.files.sheets.dates import DATE_ORDERS, LATEST
from amcore.files.sheets.headers import FIELDS
from amcore.files.sheets.orders import FROM_NAME
from amcore.files.sheets.prices import BASES
from amcore.files.sheets.reading import IGNORE
from amcore.files.sheets.rows import ABOVE, TAKE
from amcore.files.sheets.scales import size_unit
from amcore.files.sheets.statuses import OF_LINE, OF_ORDER
from amcore.files.sheets.values import DECIMALS
from amcore.files.typed import as_iso
from amcore.model.calendar import hour_of_week
from amcore.model.demand import Demand
from amcore.model.part import Part
from amcore.model.rhythm import in_words
from amcore.model.settings import SETTINGS, as_text, make_shop, undated
from amcore.model.shop import Shop
from amcore.policies import add_own, make_policy
from amcore.policies.own.source import PolicyFile, is_file_spec

_ANSWERS = (
    "encoding",
    "sheet",
    "decimal",
    "dates",
    "start",
    "prices",
    "hidden",
    "blanks",
    "bodies",
    "copies",
    "finished",
)
_MEANINGS = (*MEANINGS, OF_LINE, OF_ORDER)


def add_settings(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("settings (defaults are the paper's, or the file's own)")
    for name, setting in SETTINGS.items():
        is_choice = type(setting.allowed) is tuple
        more = f" With {LATEST}, all its orders are here at once." if name == "start" else ""
        group.add_argument(
            f"--{name}",
            dest=name,
            metavar="|".join(map(str, setting.allowed or ())) if is_choice else "VALUE",
            help=f"{setting.label} [{as_text(setting.default)}]. {setting.help}{more}".replace("θ", "theta"),
        )


def add_reading(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("reading files (needed only where a file is ambiguous)")
    group.add_argument("--encoding", help="such as windows-1252 or gbk")
    group.add_argument("--sheet", help="the workbook's sheet")
    group.add_argument("--decimal", choices=DECIMALS)
    group.add_argument("--dates", choices=DATE_ORDERS)
    group.add_argument("--column", action="append", default=[], metavar="FIELD=HEADER")
    about = "of a column; without FIELD, of STL files and of all sizes that state none"
    group.add_argument("--unit", action="append", default=[], metavar="[FIELD=]UNIT", help=about)
    group.add_argument("--prices", choices=BASES, help="whether a price is for each piece or for its line")
    group.add_argument("--hidden", choices=(TAKE,), help="take a workbook's hidden rows too")
    group.add_argument("--blanks", choices=(ABOVE,), help="take an empty date from the line above")
    group.add_argument("--bodies", choices=BODIES, help="whether a 3MF's bodies that touch are one part")
    group.add_argument("--copies", choices=(FROM_NAME,), help="take the number of copies from a name like clip_x10.stl")
    group.add_argument("--finished", choices=(TAKE,), help="plan the lines that are done, running or on hold too")
    about = f"what a column means for a plan's count: {', '.join(_MEANINGS)}; ignore alone leaves out all in doubt"
    group.add_argument("--count", action="append", default=[], metavar="[HEADER=]MEANING", help=about)
    group.add_argument("--pieces", action="append", default=[], metavar="UNIT=N", help="in a unit such as a box")
    parser.add_argument("--history", type=Path, metavar="FILE", help="past orders to estimate demand from")


def load_policies(specs: Iterable[str]) -> None:
    """Check the names of built-in ones, and run the files."""
    for spec in specs:
        if is_file_spec(spec):
            with redirect_stdout(sys.stderr):
                add_own(PolicyFile.read(spec))
        else:
            make_policy(spec)


def settings(args: Namespace) -> dict[str, Any]:
    given = {name: text for name in SETTINGS if (text := vars(args)[name]) is not None}
    found = {
        name: SETTINGS[name].parse(as_iso(name, text, vars(args).get("dates") or "")) for name, text in given.items()
    }
    return {name: value for name, value in found.items() if (name, value) != ("start", LATEST)}


def answers(args: Namespace) -> dict[str, str]:
    found = {key: value for key in _ANSWERS if (value := getattr(args, key))}
    found |= {"start": as_iso("start", args.start, args.dates or "")} if args.start else {}
    for flag in ("column", "unit"):
        for field, equals, value in (pair.partition("=") for pair in getattr(args, flag)):
            if flag == "unit" and not equals:
                found["unit"] = size_unit({"unit": field})
            elif field in FIELDS and value:
                found[f"{flag}:{field}"] = value
            else:
                raise InputError(f"--{flag} takes FIELD=VALUE, with a field from {', '.join(FIELDS)}")
    for header, _, meaning in (pair.rpartition("=") for pair in args.count):
        if meaning not in (_MEANINGS if header else [IGNORE]):
            raise InputError(f"--count takes HEADER=MEANING, with a meaning from {', '.join(_MEANINGS)}")
        found[f"count:{header}" if header else "count"] = meaning
    for unit, _, number in (pair.rpartition("=") for pair in args.pieces):
        if not (unit and number.isdecimal() and int(number)):
            raise InputError("--pieces takes a unit and a whole number, as in box=10")
        found[f"pieces:{unit.casefold()}"] = number
    return found


def _flag(key: str, answer: str) -> str:
    flag, _, field = key.partition(":")
    value = f"{field}={answer}" if field else answer
    return f'--{flag} "{value}"' if " " in field else f"--{flag} {value}"


def tell(path: Path, notes: tuple[Note, ...]) -> None:
    for _, text, offer in notes:
        print(
            f"{printable(str(path))}: {text}" + (f" ({offer.label}: {_flag(*offer[1:])})" if offer else ""),
            file=sys.stderr,
        )


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name before any complaint, and the flag that settles an ambiguity after it."""
    try:
        yield
    except Ambiguous as doubt:
        choices = "|".join(doubt.choices) if 0 < len(doubt.choices) < 7 else "VALUE"
        raise InputError(f"{path}: {doubt} Say which with {_flag(doubt.key, choices)}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def load_files(args: Namespace, paths: list[Path]) -> list[Loaded]:
    """Read every file before any is run, so that a bad one costs no time."""
    given, chosen, loaded = settings(args), answers(args), []
    make_shop(undated(given))
    for path in paths:
        with naming(path):
            one = load(from_path(path), given, chosen)
        loaded.append(_with_history(one, args) if args.history else one)
    for path, one in zip(paths, loaded):
        tell(path, one.notes)
    if sum(path.suffix.lower() in MESHES for path in paths) > 1:
        print(
            "amcore: each file is a scenario of its own; to print meshes together, name a zip of them", file=sys.stderr
        )
    return loaded


def fitted_history(args: Namespace, shop: Shop, future: tuple[Part, ...]) -> tuple[Demand, list[Note]]:
    """The demand in the file of `--history`, before any setting changes it."""
    with naming(args.history):
        opened = open_files(from_path(args.history), answers(args))
        past = read_orders(opened, shop, answers(args) | {"start": ""})
        fitted = Demand.from_history(past.parts, future, hour_of_week(past.start))
    notes = [note._replace(text=f"In the history: {note.text}") for note in past.notes if note.rank == DOUBT]
    profile = shop.demand.profile if "profile" in settings(args) else fitted.with_profile_of(shop.demand).profile
    if (profile, fitted.burst) != ((1.0,), 1.0):
        notes.append(Note(DOUBT, f"From the history: {in_words(profile, fitted.burst)}"))
    return replace(fitted, profile=profile), notes


def history_shop(args: Namespace, shop: Shop, future: tuple[Part, ...]) -> tuple[Shop, list[Note]]:
    """The shop with the demand of `--history`."""
    fitted, notes = fitted_history(args, shop, future)
    with naming(args.history):
        demand = replace(fitted, looseness=shop.demand.looseness).scaled(settings(args).get("rate-scale", 1))
        return replace(shop, demand=demand), notes


def _with_history(loaded: Loaded, args: Namespace) -> Loaded:
    shop, doubts = history_shop(args, loaded.scenario.shop, loaded.scenario.parts)
    return replace(loaded, scenario=replace(loaded.scenario, shop=shop), notes=(*doubts, *loaded.notes))
