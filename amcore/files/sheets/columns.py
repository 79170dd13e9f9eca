"""Which column holds which field, in which unit."""

import re
from typing import NamedTuple

from amcore.base.limits import InputError
from amcore.files.errors import Ambiguous, Answers
from amcore.files.sheets.headers import FIELDS, UNITS, recognise, tidy_unit
from amcore.model.part import SIDES

NO_COLUMN = "none"


class Column(NamedTuple):
    position: int
    header: str
    unit: str  # as the header or the user gives it; empty if neither does


def assign(header: list[str], answers: Answers) -> dict[str, Column]:
    recognised = [recognise(re.sub(r" #\d+$", "", name)) for name in header]
    taken = {name for key, name in answers.items() if key.startswith("column:")}
    columns = {}
    for field in FIELDS:
        found = [name for name, known in zip(header, recognised) if known.field == field and name not in taken]
        if field == "id" and not found:
            found = [name for name, known in zip(header, recognised) if known.field == "name" and name not in taken]
        if field == "id" and len(found) > 1:
            found = [name for name in found if name.lower() == "id"] or found
        if (answer := answers.get(f"column:{field}")) is not None:
            if answer not in (*header, NO_COLUMN):
                raise InputError(f"There is no column {answer!r}; the file has {', '.join(header)}")
            found = [answer] if answer in header else []
        if len(found) > 1 or (not found and field in SIDES):
            options = found or header
            problem = "More than one column could be" if found else "No column was recognised as"
            question = f"{problem} the {field}. Which is it: {', '.join(options)}?"
            raise Ambiguous(question, f"column:{field}", {name: name for name in options})
        if found:
            position = header.index(found[0])
            unit = tidy_unit(answers.get(f"unit:{field}", "")) or recognised[position].unit
            columns[field] = Column(position, found[0], unit)
    return columns


def unit_of(field: str, columns: dict[str, Column]) -> str:
    """A column without a unit takes the default, unless its neighbours suggest another."""
    column, units = columns[field], UNITS[field]
    if column.unit in units:
        return column.unit
    kin = ("arrival", "due") if field in ("arrival", "due") else (*SIDES, "volume", "support")
    unusual = [c for name, c in columns.items() if name in kin and c.unit in list(UNITS[name])[1:]]
    if column.unit or unusual:
        cause = f"an unknown unit, {column.unit!r}" if column.unit else f"no unit, while {unusual[0].header} has one"
        question = f"Column {column.header} has {cause}. Is it in {', '.join(units)}?"
        raise Ambiguous(question, f"unit:{field}", {unit: unit for unit in units})
    return next(iter(units))
