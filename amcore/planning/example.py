"""A made-up backlog, for a visitor without a file."""

from dataclasses import replace
from pathlib import Path

from amcore.files.bundle import from_path
from amcore.files.reader import open_files, read_orders
from amcore.files.sheets import dates
from amcore.model.calendar import moment_text, parse_calendar, parse_moment
from amcore.model.rules import Rules
from amcore.model.shop import Shop
from amcore.planning.backlog import Source

FILE = Path(__file__).with_name("example.csv")
NOW = "2027-03-04 08:00"
RULES = {"shifts": "Mon-Fri 08:00-17:00", "changeover": 3.0, "loaded": "316L"}  # unless the visitor sets others


def orders(shop: Shop) -> Source:
    """Their dates move along with the shop's hour 0, so that they are always waiting."""
    read = read_orders(open_files(from_path(FILE), {}), replace(shop, rules=Rules()), {dates.NOW: NOW})
    first = parse_calendar(NOW, "").hours(parse_moment(read.start, "The start"))
    return Source("example", read.parts, moment_text(shop.rules.calendar.at(first)), read.details)
