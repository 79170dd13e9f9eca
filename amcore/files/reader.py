"""Any order file to a scenario. The pages and the command line both read through here."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from amcore.base import limits
from amcore.base.limits import InputError
from amcore.files import authors, saved
from amcore.files.errors import Answers
from amcore.files.sheets import tables
from amcore.files.sheets.orders import Orders, estimate, read_table
from amcore.files.sheets.text import decode
from amcore.model.demand import PATTERNS
from amcore.model.part import Part
from amcore.model.scenario import Scenario
from amcore.model.settings import make_shop, settings_of
from amcore.model.shop import Shop

PAPER_HORIZONS = (36, 72, 144)


@dataclass(frozen=True)
class Opened:
    """A file whose kind is known: a table of orders, or a saved scenario."""

    table: tables.Table | None
    settings: dict[str, Any]  # what the file or its name says about the shop
    saved: Scenario | None = None
    seed: int | None = None


@dataclass(frozen=True)
class Loaded:
    scenario: Scenario
    seed: int | None
    notes: tuple[str, ...]


def open_file(data: bytes, name: str, answers: Answers) -> Opened:
    if len(data) > limits.MAX_FILE_BYTES:
        raise InputError(f"The file is larger than the limit of {limits.MAX_FILE_BYTES / 1e6:g} MB")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("This is an old or password-protected Excel file; save it as XLSX or CSV")
    settings: dict[str, Any] = {}
    if pattern := re.search("|".join(PATTERNS), name.lower()):
        settings["pattern"] = pattern[0]
    if named := re.search(r"(?:^|_)H(\d{1,4})-", name):
        settings["horizon"] = float(named[1])
    if data.startswith(b"PK\x03\x04"):
        return Opened(tables.from_workbook(data, answers), settings)
    text, encoding = decode(data, answers)
    if text.lstrip().startswith("{") or name.lower().endswith(".json"):
        scenario, seed = saved.loads(text)
        return Opened(None, settings_of(scenario.shop), scenario, seed)
    if authors.is_layout(text):
        table, horizon = authors.parse(text, encoding)
        return Opened(table, settings | ({"horizon": horizon} if horizon else {}))
    return Opened(tables.from_text(text, encoding), settings)


def load(data: bytes, name: str, settings: Mapping[str, Any], answers: Answers) -> Loaded:
    """The scenario, in the shop that the file describes as changed by `settings`."""
    opened, notes = open_file(data, name, answers), list[str]()
    if opened.saved:
        shop = make_shop(settings, opened.saved.shop)
        parts = opened.saved.parts if shop == opened.saved.shop else estimate(opened.saved.parts, shop)
    else:
        shop = make_shop(opened.settings | dict(settings))
        orders = read_orders(opened, shop, answers)
        parts, notes = orders.parts, list(orders.notes)
        if opened.table and opened.table.source.startswith(("Windows", "GB")) and not answers.get("encoding"):
            notes.append(f"Read as {opened.table.source}.")
        if "horizon" not in opened.settings and "horizon" not in settings:
            shop = replace(shop, horizon=covering_horizon(parts))
            notes.append(f"The file gives no horizon, so {shop.horizon:g} h is used.")
    scenario = Scenario(shop, parts)
    return Loaded(scenario, opened.seed, (*notes, *horizon_notes(scenario)))


def read_orders(opened: Opened, shop: Shop, answers: Answers) -> Orders:
    if opened.table is not None:
        return read_table(opened.table, shop, answers)
    assert opened.saved is not None
    return Orders(opened.saved.parts, {}, len(opened.saved.parts), ())


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(limits.MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"The file cannot be opened: {error.strerror}") from None


def read_scenario(path: str | Path, shop: Shop | None = None) -> Scenario:
    """Read an order file or a saved scenario. A `shop` replaces whatever the file says of its own."""
    data, name = read_bytes(Path(path)), Path(path).name
    if shop is None:
        return load(data, name, {}, {}).scenario
    return Scenario(shop, estimate(read_orders(open_file(data, name, {}), shop, {}).parts, shop))


def covering_horizon(parts: tuple[Part, ...]) -> float:
    """The shortest of the paper's horizons that holds every arrival, or else whole days."""
    last = max((part.arrival for part in parts), default=0.0)
    if not last:
        return Shop.horizon
    whole_days = min(24 * math.ceil(last / 24), limits.HORIZON.high)
    return float(next((hours for hours in PAPER_HORIZONS if last <= hours), whole_days))


def horizon_notes(scenario: Scenario) -> list[str]:
    late = limits.listing(part.id for part in scenario.beyond_horizon)
    return (
        [f"These parts arrive after the {scenario.shop.horizon:g} h horizon and are never built: {late}."]
        if late
        else []
    )
