"""A made-up backlog, for a visitor without a file."""

from dataclasses import replace
from pathlib import Path

from amcore.files import errors
from amcore.files.bundle import from_path
from amcore.files.reader import open_files, read_orders
from amcore.model.calendar import Calendar, moment_text, parse_calendar
from amcore.model.shop import Shop
from amcore.shopfile.settings import hours_of
from amcore.shopfile.sources import Source, source_of

NOW = "2027-03-04 08:00"
RULES = {"shifts": "Mon-Fri 08:00-17:00", "changeover": 3.0, "loaded": "316L"}  # unless the visitor sets others
ABOUT = "Unless you set others, it has shifts on weekdays from 8 to 17, a changeover of 3 h, and 316L loaded."


def orders(calendar: Calendar) -> Source:
    """Their dates move along with the calendar's hour 0, so that they are always waiting."""
    read = read_orders(open_files(from_path(Path(__file__).with_name("example.csv")), {}), Shop(), {errors.NOW: NOW})
    start = moment_text(calendar.at(hours_of(parse_calendar(NOW, ""), read.start)))
    return source_of("example", replace(read, start=start), calendar)
