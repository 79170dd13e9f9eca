"""Recognising a column, and its unit, by its header."""

import re
import unicodedata
from typing import NamedTuple

from amcore.model.part import SIDES

_NAMES = {
    "id": "id, part id, part, part no, part number, order id, order, order no, order number, 编号",
    "arrival": "arrival, arrival time, arrival date, arrived, arrives, order date, ordered, received, release, "
    "release date, release time, 到达时间",
    "length": "length, len, l, size x, part length, 长, 长度",
    "width": "width, w, size y, part width, 宽, 宽度",
    "height": "height, h, size z, part height, 高, 高度",
    "volume": "volume, vol, part volume, 体积",
    "support": "support, supports, support volume, 支撑",
    "due": "due, due date, due time, due by, deadline, delivery date, 交付期限",
    "price": "price, unit price, revenue, 价格",
    "quantity": "quantity, qty, copies, count, pieces, pcs, 数量",
}
FIELDS = tuple(_NAMES)
_FIELD_OF = {name.replace(" ", ""): field for field, names in _NAMES.items() for name in names.split(", ")}
_FIELD_OF |= dict.fromkeys(("name", "partname", "名称"), "name")  # the id, where there is no other

_LENGTHS = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "inch": 25.4}
_VOLUMES = {"mm3": 1.0, "cm3": 1000.0, "m3": 1e9, "inch3": 25.4**3, "l": 1e6}
_TIMES = {"hours": 1.0, "days": 24.0, "minutes": 1 / 60, "weeks": 168.0}
# The first unit of each is the default.
UNITS = dict.fromkeys(SIDES, _LENGTHS) | {
    "volume": _VOLUMES,
    "support": _VOLUMES,
    "arrival": _TIMES,
    "due": _TIMES,
}
_SPELLINGS = {
    "mm": "millimetre millimetres millimeter millimeters 毫米",
    "cm": "centimetre centimetres centimeter centimeters 厘米",
    "inch": 'in inches "',
    "cm3": "cc ccm ml",
    "inch3": "in3 cuin",
    "hours": "h hr hrs hour 小时",
    "days": "d day 天",
    "minutes": "min mins minute",
    "weeks": "week",
}
_UNIT_OF = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_UNIT_OF |= {unit: unit for units in UNITS.values() for unit in units}


class Header(NamedTuple):
    field: str | None
    unit: str  # as written, tidied; empty if none is given


def tidy_unit(text: str) -> str:
    word = re.sub(r"[\s^.]", "", unicodedata.normalize("NFKC", text).lower())
    return _UNIT_OF.get(word, word)


def is_unit(cell: object) -> bool:
    return tidy_unit(str(cell).strip("()[]")) in _UNIT_OF


def recognise(cell: object) -> Header:
    if not isinstance(cell, str) or len(cell) > 100:
        return Header(None, "")
    text, unit = unicodedata.normalize("NFKC", cell).lower(), ""
    if bracket := re.search(r"[(\[{]([^)\]}]*)[)\]}]", text):
        text, unit = text.replace(bracket[0], " "), tidy_unit(bracket[1].removeprefix("in "))
    words = re.findall(r"[^\W_]+", text.replace("^", ""))
    if field := _FIELD_OF.get("".join(words)):
        return Header(field, unit)
    if len(words) > 1 and not unit:
        field, last = (
            _FIELD_OF.get("".join(word for word in words[:-1] if word != "in")),
            tidy_unit(words[-1]),
        )
        if last in _UNIT_OF or (field == "price" and len(last) == 3):
            return Header(field, last)
    joined = "".join(words)  # as in lengthMm
    for word in _UNIT_OF:
        field = _FIELD_OF.get(joined.removesuffix(word), "")
        if len(joined) > len(word) + 2 and _UNIT_OF[word] in UNITS.get(field, ()):
            return Header(field, _UNIT_OF[word])
    return Header(None, unit)


def score(row: list[object]) -> int:
    """How much this row looks like the header. Three or more means that it names all three sides."""
    found = {recognise(cell).field for cell in row} - {None}
    return len(found) if found >= set(SIDES) else min(len(found), 2)
