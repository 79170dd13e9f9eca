"""Any order file to a scenario. The pages and the command line both read through here."""

import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from amcore.base import limits
from amcore.base.limits import InputError
from amcore.files import authors, saved
from amcore.files.bundle import Bundle, from_path
from amcore.files.errors import Answers, BadValues
from amcore.files.estimates import estimate
from amcore.files.horizon import covering_horizon, horizon_notes
from amcore.files.library import Library
from amcore.files.meshes.solid import Solid, as_parts
from amcore.files.notes import ASSUMED, DOUBT, Note, most_doubtful_first
from amcore.files.rule_notes import rule_notes
from amcore.files.sheets import tables
from amcore.files.sheets.orders import MESHES_ALONE, Orders, numbered, read_table
from amcore.files.sheets.text import decode
from amcore.files.sheets.workbook import from_workbook
from amcore.model.demand import PATTERNS
from amcore.model.scenario import Scenario
from amcore.model.settings import DATED_SETTINGS, make_shop, settings_of, undated
from amcore.model.shop import Shop

MESH_COLUMNS = ("quantity", "due", "price", "unit", "material")  # what a mesh cannot say of its order


@dataclass(frozen=True)
class Opened:
    """Files whose kind is known: a table of orders, a saved scenario, or meshes alone."""

    bundle: Bundle
    settings: dict[str, Any]  # what the file or its name says about the shop
    table: tables.Table | None = None
    saved: Scenario | None = None
    seed: int | None = None


@dataclass(frozen=True)
class Loaded:
    scenario: Scenario
    seed: int | None
    notes: tuple[Note, ...]


def open_files(bundle: Bundle, answers: Answers) -> Opened:
    bundle = replace(bundle, meshes={name: as_parts(solids, answers) for name, solids in bundle.meshes.items()})
    if bundle.sheet is None:
        return Opened(bundle, {})
    name, data = bundle.sheet
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("This is an old or password-protected Excel file; save it as XLSX or CSV")
    settings: dict[str, Any] = {}
    if pattern := re.search("|".join(PATTERNS), name.lower()):
        settings["pattern"] = pattern[0]
    if named := re.search(r"(?:^|_)H(\d{1,4})-", name):
        settings["horizon"] = float(named[1])
    if data.startswith(b"PK\x03\x04"):
        return Opened(bundle, settings, from_workbook(data, answers))
    text, encoding = decode(data, answers)
    if text.lstrip().startswith("{") or name.lower().endswith(".json"):
        scenario, seed = saved.loads(text)
        return Opened(bundle, settings_of(scenario.shop), None, scenario, seed)
    if authors.is_layout(text):
        table, horizon = authors.parse(text, encoding)
        return Opened(bundle, settings | ({"horizon": horizon} if horizon else {}), table)
    table = tables.from_text(text, encoding)
    if encoding.startswith(("Windows", "GB")) and not answers.get("encoding"):
        table = replace(table, notes=(*table.notes, Note(ASSUMED, f"Read as {table.source}.")))
    return Opened(bundle, settings, table)


def mesh_lines(bundle: Bundle) -> dict[str, Solid]:
    """Each part of the meshes, by a name of its own."""
    solids = [solid for some in bundle.meshes.values() for solid in some]
    names = numbered([solid.name for solid in solids], [1] * len(solids))
    return {name: replace(solid, name=name) for name, solid in zip(names, solids)}


def read_orders(opened: Opened, shop: Shop, answers: Answers, typed: Mapping[str, list[Any]] | None = None) -> Orders:
    """For meshes alone, `typed` holds the user's MESH_COLUMNS by part."""
    bundle, library = opened.bundle, Library(opened.bundle, answers)
    if opened.saved:
        orders = Orders(
            opened.saved.parts, tuple(range(len(opened.saved.parts))), {}, (), opened.saved.shop.rules.start
        )
    elif opened.table:
        orders = read_table(opened.table, shop, answers, library.find)
    else:
        orders, library.unused = _mesh_orders(mesh_lines(bundle), shop, answers, typed or {}), {}
    notes = [*bundle.notes, *orders.notes]
    if library.unused:
        text = f"Left out, since no row names them in a column called file: {limits.listing(library.unused)}."
        notes.append(Note(DOUBT, text))
    return replace(orders, notes=most_doubtful_first(notes))


def _mesh_orders(solids: dict[str, Solid], shop: Shop, answers: Answers, typed: Mapping[str, list[Any]]) -> Orders:
    by_key = {f"{number}.stl": (solid,) for number, solid in enumerate(solids.values(), 1)}
    rows = [(number, [f"{number}.stl", *typed.get(name, ())]) for number, name in enumerate(solids, 1)]
    table = tables.Table(["file", *MESH_COLUMNS], rows, MESHES_ALONE)
    try:
        orders = read_table(table, shop, {**answers, "prices": "each", "blanks": ""}, by_key.__getitem__)
    except BadValues as bad:
        if bad.faults[0].column != "file":
            raise
        raise InputError(bad.faults[0].problem) from None
    notes = tuple(note for note in orders.notes if not (note.offer and note.offer.key == "blanks"))
    return replace(orders, columns={}, notes=notes)


def read_in_shop(opened: Opened, settings: Mapping[str, Any], answers: Answers) -> tuple[Shop, Orders]:
    """The shop gets the calendar of the file's dates, and only then the rules that need one."""
    base = opened.saved.shop if opened.saved else None
    shop = make_shop(undated(settings if base else opened.settings | dict(settings)), base)
    orders = read_orders(opened, shop, answers)
    dated = {name: settings[name] for name in DATED_SETTINGS if name in settings}
    return make_shop(dated | ({"start": orders.start} if orders.start and not base else {}), shop), orders


def load(bundle: Bundle, settings: Mapping[str, Any], answers: Answers) -> Loaded:
    """The scenario, in the shop that the file describes as changed by `settings`."""
    opened = open_files(bundle, answers)
    shop, orders = read_in_shop(opened, settings, answers)
    parts, notes = orders.parts, list(orders.notes)
    if opened.saved and replace(shop, rules=opened.saved.shop.rules) != opened.saved.shop:
        parts = estimate(parts, shop)
    if "horizon" not in opened.settings and "horizon" not in settings:
        hours, doubts = covering_horizon(parts, shop)
        shop = replace(shop, horizon=hours)
        notes += [*doubts, Note(ASSUMED, f"The file gives no horizon, so {hours:g} h is used.")]
    scenario = Scenario(shop, parts)
    return Loaded(
        scenario, opened.seed, most_doubtful_first((*horizon_notes(scenario), *rule_notes(shop, parts), *notes))
    )


def read_scenario(path: str | Path, shop: Shop | None = None, *, unit: str | None = None) -> Scenario:
    """Read an order file, a saved scenario, a mesh, or a zip of meshes.

    A `shop` replaces whatever the file says of its own. `unit` is that of an STL, and of sizes that state none.
    What is doubtful in the reading is given as a UserWarning.
    """
    bundle, answers = from_path(Path(path)), {"unit": unit} if unit else {}
    if shop is None:
        loaded = load(bundle, {}, answers)
        scenario, about_horizon = loaded.scenario, horizon_notes(loaded.scenario)
        notes = [note for note in loaded.notes if note not in about_horizon]
    else:
        orders = read_orders(open_files(bundle, answers), shop, answers | {"start": shop.rules.start})
        if orders.start and (shop.rules.in_force or len(shop.demand.profile) > 1):  # only they follow the calendar
            shop = make_shop({"start": orders.start}, shop)
        scenario, notes = Scenario(shop, estimate(orders.parts, shop)), [*rule_notes(shop, orders.parts), *orders.notes]
    for note in notes:
        if note.rank == DOUBT:
            warnings.warn(f"{Path(path).name}: {note.text}", stacklevel=2)
    return scenario
