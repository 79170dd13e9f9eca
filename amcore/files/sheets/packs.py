"""Quantities in dozens, boxes or sets: how many pieces one of a row's units is."""

import re
from collections.abc import Collection, Mapping

from amcore.files.errors import Ambiguous
from amcore.files.notes import ASSUMED
from amcore.files.sheets import cells
from amcore.files.sheets.headers import own_words, words_of
from amcore.files.sheets.reading import Reading
from amcore.files.sheets.tables import column_of
from amcore.files.sheets.values import PIECE
from amcore.files.units import is_currency, is_unit, tidy_unit

_HEADER = re.compile(
    "(sales|order|qty|quantity)?(units?|uom|um|unitof(measure(ment)?|sale|issue))|(mengen)?einheit|me|vpe|unite|单位"
)
_SIZES = {f"{PIECE}|stuck|pce|items?|u|numbers?|qty|c62|h87": 1, "pairs?|prs?|paar": 2, "dozens?|doz|dzn?|dutzend": 12}
_SIZES |= {"gross": 144, "hundreds?": 100, "thousands?": 1000}
_PACK = "(box(es)?|bx|packs?|pk|packets?|bags?|cases?|cartons?|sets?|kits?|lots?|satz)"
_OF_SO_MANY = re.compile(
    rf"{_PACK}(of|a|x)?(?P<after>[1-9]\d{{0,3}})({PIECE})?|(?P<before>[1-9]\d{{0,3}})({_PACK}|{PIECE})"
)


def pieces_per_unit(
    reading: Reading, rows: Collection[int], live: Collection[int], given: Mapping[int, float]
) -> dict[int, float]:
    """By row. `given` is a column of such numbers. Only the units of `live` rows are asked about."""
    labels = {row: cells.label_of(cell) for row, cell in reading.cells.get("quantity", {}).items()}  # as in "2 doz"
    units, found = _units(reading) | {row: it for row, it in labels.items() if _is_pack(it)}, dict[int, float]()
    for row in rows:
        unit = units.get(row, "")
        size = given.get(row) or _size(unit) or cells.plain_number(reading.answers.get(_key(unit), "")) or 0
        if size <= 0 and row in live:
            raise Ambiguous(
                f"Row {row} is ordered by the unit “{unit}”. How many pieces is one of those?", _key(unit), {}
            )
        found[row] = size if size > 0 else 1
    for unit, size in dict.fromkeys((units.get(row) or "A unit", found[row]) for row in live if found[row] != 1):
        alike = (row for row in live if (units.get(row) or "A unit", found[row]) == (unit, size))
        reading.note(ASSUMED, f"“{unit}” counts as {size:g} pieces", alike)
    return found


def _key(unit: str) -> str:
    return f"pieces:{unit.casefold()}"


def _size(unit: str) -> int:
    """0 where the unit does not say. A length or a currency is the unit of another column."""
    word = "".join(words_of(unit.replace("(s)", "")))
    if not word or is_unit(unit) or is_currency(tidy_unit(unit)):
        return 1
    if counted := _OF_SO_MANY.fullmatch(word):
        return int(counted["after"] or counted["before"])
    return next((size for names, size in _SIZES.items() if re.fullmatch(names, word)), 0)


def _is_pack(unit: str) -> bool:
    return _size(unit) > 1 or bool(re.fullmatch(_PACK, unit))


def _units(reading: Reading) -> dict[int, str]:
    """From a column of units, or else from the quantity's header, as in "Qty (dozens)"."""
    quantity, columns = reading.columns.get("quantity"), {}
    for at in reading.spare():
        column = {row: cells.label_text(cell)[:30] for row, cell in column_of(reading.table.rows, at).items()}
        texts = {text for text in column.values() if not (cells.is_placeholder(text) or is_unit(text))}
        has_pieces = any(re.fullmatch(PIECE, text.lower()) and len(text) > 2 for text in texts)
        is_named = _HEADER.fullmatch("".join(own_words(reading.table.header[at])))
        if texts and (is_named or (has_pieces and all(_size(it) or re.fullmatch(_PACK, it.lower()) for it in texts))):
            columns[at] = {row: text for row, text in column.items() if text in texts}
    if not columns:
        return dict.fromkeys(reading.first_lines, quantity.unit) if quantity and _is_pack(quantity.unit) else {}
    reading.consulted.update(columns)
    here = quantity.position if quantity else 0
    return columns[min(columns, key=lambda at: (at < here, abs(at - here)))]  # the next to the quantity's right
