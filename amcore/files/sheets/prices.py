"""Whether a price is for a piece or for its line, and in which currency."""

import re
from collections import Counter, defaultdict
from math import isclose

from amcore.files.errors import Ambiguous
from amcore.files.notes import ASSUMED, DOUBT, Offer
from amcore.files.sheets import cells
from amcore.files.sheets.columns import is_per_line
from amcore.files.sheets.headers import words_of
from amcore.files.sheets.reading import Reading
from amcore.files.sheets.tables import column_of
from amcore.files.sheets.values import currency_of
from amcore.files.units import currencies_in, same_currency, tidy_unit
from amcore.model.part import SIDES

EACH, LINE = BASES = ("each", "line")
_PER_PIECE = {"unit", "each", "ea", "piece", "pc", "part", "lineitem", "unitaire", "unitario", "单价"}
_PER_PIECE |= {"einzelpreis", "stuckpreis", "stueckpreis"}


def settle_prices(reading: Reading, currency: str) -> None:
    """Leave the price of one piece in `values`."""
    if not (prices := reading.column("price")):
        return
    _check_currency(reading, currency)
    at, header, _ = reading.columns["price"]
    copies = {row: max(reading.values[row].get("quantity", 1), 1) for row in prices}
    if per := re.search(r"(?i)(?:per|/|je) ?([1-9]\d{0,5})\b", header):
        divisors = dict.fromkeys(prices, float(per[1]))
        reading.note(ASSUMED, f"{header} was divided by {per[1]}.")
    elif _basis(reading, copies) == LINE:
        line = {row: reading.table.merged.get((row, at), row) for row in prices}  # a merged total is shared
        pieces = Counter[int]()
        for row in prices:
            pieces[line[row]] += int(copies[row])
        divisors = {row: pieces[line[row]] for row in prices}
        if max(divisors.values()) > 1:
            offer = Offer("Read as the price of one", "prices", EACH)
            reading.note(ASSUMED, f"{header} was read as each line's total, and shared among its copies.", offer=offer)
    else:
        return
    for row, price in prices.items():
        reading.values[row]["price"] = price / divisors[row]


def _basis(reading: Reading, copies: dict[int, float]) -> str:
    header = reading.columns["price"].header
    words, quantity = set(words_of(header)), reading.columns.get("quantity")
    amazons = "item" in words and quantity is not None and "purchased" in quantity.header.lower()
    if answer := reading.answers.get("prices"):
        return answer
    if is_per_line(header) or amazons:
        return LINE
    several = [row for row, count in copies.items() if count > 1]
    if not several or words & _PER_PIECE or _beside(reading, several, copies):
        return EACH
    if (
        "revenue" in words
        or _beside(reading, several, dict.fromkeys(copies, 1.0))
        or _grow_with_copies(reading, copies)
    ):
        row = several[0]
        price = reading.values[row]["price"]
        question = f"Is {header} for each piece, or for the whole line? Row {row} has {price:,g} for {copies[row]:g}."
        raise Ambiguous(question, "prices", {EACH: "For each piece", LINE: "For the whole line"})
    offer = Offer("Read as line totals", "prices", LINE)
    reading.note(ASSUMED, f"{header} was read as the price of one piece.", offer=offer)
    return EACH


def _beside(reading: Reading, rows: list[int], factors: dict[int, float]) -> bool:
    """Whether a column of totals holds this multiple of each price."""
    for at in reading.spare():
        column = column_of(reading.rows, at)
        totals = {row: cells.plain_number(column.get(row)) or 0.0 for row in rows}
        agree = all(isclose(totals[row], reading.values[row]["price"] * factors[row], rel_tol=0.001) for row in rows)
        if agree and is_per_line(reading.table.header[at]):
            return True
    return False


def _grow_with_copies(reading: Reading, copies: dict[int, float]) -> bool:
    """More copies of a part hardly cost more each, so such prices look like totals."""
    by_size = defaultdict(list)
    for row, count in copies.items():
        size = tuple(reading.cells.get(name, {}).get(row) for name in (*SIDES, "file"))
        by_size[size].append((count, reading.values[row]["price"]))
    ends = [(min(lines), max(lines)) for lines in by_size.values() if min(lines)[0] < max(lines)[0]]
    return bool(ends) and all(many[1] > 1.3 * few[1] for few, many in ends)


def _check_currency(reading: Reading, currency: str) -> None:
    marked = {row: label for row, cell in reading.cells["price"].items() if (label := currency_of(cell))}
    for column in reading.helpers("currency"):
        marked |= {row: tidy_unit(str(column[row])[:20]) for row in reading.cells["price"] if row in column}
    named = currencies_in(reading.columns["price"].header) or currencies_in(" ".join(reading.titles))
    first = next(iter(marked.values()), min(named, default=""))
    for row, label in marked.items():
        if not same_currency(label, first):
            reading.fault(row, "price", f"the prices mix currencies: {first.upper()} and {label.upper()}")
    if first and not same_currency(first, currency):
        warning = f"The prices are in {first.upper()}, but the costs are in {currency}. Nothing is converted"
        reading.note(DOUBT, f"{warning}: set the costs, the fine and the currency to match.")
