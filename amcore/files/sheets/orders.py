"""From a table to checked parts, with what is missing filled from the paper's formulas."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from amcore.base import limits
from amcore.base.limits import InputError
from amcore.files.errors import Answers, BadValues, Fault
from amcore.files.export import unguarded
from amcore.files.sheets.columns import Column, assign
from amcore.files.sheets.tables import Row, Table
from amcore.files.sheets.values import Values
from amcore.model.arrivals import FILL_HIGH, FILL_LOW, SUPPORT_HIGH
from amcore.model.formulas import part_records, quote, shop_record
from amcore.model.part import ESTIMABLE, SIDES, Part, faults
from amcore.model.shop import Shop

_NOT_AN_ORDER = re.compile(r"(?i)#|```|(grand |sub)?totals?\b|sum\b|合计|总计")
_TOTAL = re.compile(r"(?i)((grand |sub)?totals?|sum|合计|总计):?")


@dataclass(frozen=True)
class Orders:
    """The parts, and how the file was understood."""

    parts: tuple[Part, ...]
    columns: dict[str, Column]
    rows: int
    notes: tuple[str, ...]


def read_table(table: Table, shop: Shop, answers: Answers) -> Orders:
    columns = assign(table.header, answers)
    skipped = [number for number, row in table.rows if _is_remark(row, columns)]
    rows = [(number, row) for number, row in table.rows if not _is_remark(row, columns)]
    if not rows:
        raise InputError("The table holds no orders")
    if len(rows) > limits.MAX_PARTS:
        raise InputError(f"There are {len(rows):,} orders; the limit is {limits.MAX_PARTS:,} parts")
    values = Values(rows, columns, answers, table.source.endswith("comma-separated"))
    ids, found = _ids(rows, columns), list(values.faults)
    unreadable = {(fault.row, fault.column) for fault in found}
    first_use: dict[str, int] = {}
    for number, row in rows:
        problems = _row_faults(ids[number], values.by_row[number])
        if first_use.setdefault(ids[number], number) != number:
            problems["id"] = f"{ids[number]} repeats row {first_use[ids[number]]}"
        found += [
            Fault(number, columns[f].header, why)
            for f, why in problems.items()
            if (number, columns[f].header) not in unreadable
        ]
        if any(cell != "" for cell in row[len(table.header) :]):
            found.append(Fault(number, f"column {len(row)}", "lies beyond the header; is a delimiter unquoted?"))
    if found:
        raise BadValues(found)
    if (total := sum(row.get("quantity", 1) for row in values.by_row.values())) > limits.MAX_PARTS:
        raise InputError(f"The quantities add up to {total:,.0f} parts; the limit is {limits.MAX_PARTS:,}")
    parts = estimate((part for number, row in values.by_row.items() for part in _copies(ids[number], row)), shop)
    notes = [*values.notes, *_estimate_notes(parts)]
    if ignored := [name for i, name in enumerate(table.header) if i not in {c.position for c in columns.values()}]:
        notes.append(f"Columns not used: {limits.listing(ignored)}.")
    if skipped:
        notes.append(f"Rows skipped as totals or remarks: {limits.listing(map(str, skipped))}.")
    understood = {field: column._replace(unit=values.units.get(field, "")) for field, column in columns.items()}
    return Orders(parts, understood, len(rows), tuple(notes))


def estimate(parts: Iterable[Part], shop: Shop) -> tuple[Part, ...]:
    """Work out every estimated field afresh for this shop: Appendix D, with means for its random draws."""
    done = []
    for part in parts:
        if "volume" in part.estimated:
            part = replace(part, volume=part.area * part.height * (FILL_LOW + FILL_HIGH) / 2)
        if "support" in part.estimated:
            part = replace(part, support=part.volume * SUPPORT_HIGH / 2)
        if quoted := {"due", "price"}.intersection(part.estimated):
            record = part_records(shop, [part])[0]
            quote(shop_record(shop), record)
            part = replace(part, **{field: float(record[field]) for field in quoted})  # type: ignore[arg-type]
        done.append(part)
    return tuple(done)


def _is_remark(row: list[object], columns: dict[str, Column]) -> bool:
    first = next((str(cell) for cell in row if cell != ""), "")
    sides = (row[at] for side in SIDES if (at := columns[side].position) < len(row))
    sized = any(re.match(r"\d", str(cell)) for cell in sides)
    return bool(_TOTAL.fullmatch(first) if sized else _NOT_AN_ORDER.match(first))


def _ids(rows: list[Row], columns: dict[str, Column]) -> dict[int, str]:
    at = columns["id"].position if "id" in columns else None
    given = {number: _id_text(row[at]) for number, row in rows if at is not None and at < len(row)}
    taken = set(given.values())
    spare = (name for i in range(1, 2 * len(rows) + 1) if (name := f"P{i}") not in taken)
    return {number: given.get(number) or next(spare) for number, _ in rows}


def _id_text(cell: object) -> str:
    text = f"{cell:.15g}" if isinstance(cell, float) else " ".join(str(cell).split())
    return unguarded(text)


def _row_faults(name: str, row: dict[str, float]) -> dict[str, str]:
    problems = faults({field: value for field, value in row.items() if field != "quantity"})
    problems |= {side: "is missing" for side in SIDES if side not in row}
    if (quantity := row.get("quantity", 1)) < 1 or quantity % 1 != 0:
        problems["quantity"] = f"must be a whole number from 1, not {quantity:g}"
    if len(name) > limits.MAX_ID_LENGTH - 5 * (quantity > 1):
        problems["id"] = f"is too long; the limit is {limits.MAX_ID_LENGTH} characters"
    return problems


def _copies(name: str, row: dict[str, float]) -> list[Part]:
    arrival, quantity = row.get("arrival", 0.0), int(row.get("quantity", 1))
    numbers = {"arrival": arrival, "volume": 0.0, "support": 0.0, "due": arrival, "price": 0.0} | row
    numbers.pop("quantity", None)
    missing = tuple(field for field in ESTIMABLE if field not in row)
    names = [name] if quantity == 1 else [f"{name}#{copy + 1}" for copy in range(quantity)]
    return [Part(name, **numbers, estimated=missing) for name in names]


def _estimate_notes(parts: tuple[Part, ...]) -> list[str]:
    counts = {field: sum(field in part.estimated for part in parts) for field in ESTIMABLE}
    filled = [f"{field} ({count})" for field, count in counts.items() if count]
    return [f"Values estimated from the paper's formulas: {', '.join(filled)}."] if filled else []
