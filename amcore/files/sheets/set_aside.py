"""The lines that a sheet lists, but not as waiting. A shop file needs to know which of its own they are."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from amcore.base.limits import InputError
from amcore.files.sheets import rows
from amcore.files.sheets.dates import read_dates
from amcore.files.sheets.details import Details, read_details
from amcore.files.sheets.materials import read_materials
from amcore.files.sheets.reading import Reading
from amcore.files.sheets.scales import Scales
from amcore.files.sheets.values import read_numbers
from amcore.model.part import SIDES


class SetAside(NamedTuple):
    row: int
    details: Details
    material: str
    values: dict[str, float]  # its sides and times, as far as they can be read
    start: str  # the date of hour 0
    dated: list[str]  # the fields that hold dates


def read_set_aside(reading: Reading, zone: str) -> tuple[SetAside, ...]:
    """Nothing is built from these rows, so no fault in them refuses the file."""
    waiting, dated = {number for number, _ in reading.rows}, list[str]()
    if not (others := dict.fromkeys(row for row in reading.tallies if row not in waiting)):
        return ()
    rows.take(aside := replace(reading, notes=[], faults=[], units={}, unstated=set(), consulted=set()), others)
    with suppress(InputError):
        dated = read_dates(aside, zone)
    with suppress(InputError):
        numeric = [name for name in (*SIDES, "arrival", "due") if aside.cells.get(name) and name not in dated]
        read_numbers(aside, numeric, Scales(aside, numeric))
    materials, details = read_materials(aside), read_details(aside)
    return tuple(SetAside(r, details[r], materials.get(r, ""), aside.values[r], aside.start, dated) for r in others)
