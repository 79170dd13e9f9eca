"""Units and currencies, and how people spell them."""

import re
import unicodedata

from amcore.model.part import SIDES

# The first of each is the default.
LENGTHS = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "inch": 25.4, "ft": 304.8, "μm": 0.001}
VOLUMES = {"mm3": 1.0, "cm3": 1000.0, "m3": 1e9, "inch3": 25.4**3, "l": 1e6}
TIMES = {"hours": 1.0, "days": 24.0, "minutes": 1 / 60, "weeks": 168.0}
UNITS = dict.fromkeys(SIDES, LENGTHS) | {"volume": VOLUMES, "support": VOLUMES, "arrival": TIMES, "due": TIMES}

_SPELLINGS = {
    "mm": "millimetre millimetres millimeter millimeters 毫米",
    "cm": "centimetre centimetres centimeter centimeters zentimeter 厘米",
    "m": "metre metres meter meters",
    "inch": "in inches \" '' ′′ ” zoll 英寸",
    "ft": "foot feet",
    "μm": "um micron microns",
    "mm3": "cubicmm cumm cubicmillimetres cubicmillimeters",
    "cm3": "cc ccm ml cubiccm cucm cubiccentimetres cubiccentimeters",
    "inch3": "in3 cuin cubicin cubicinch cubicinches inches3",
    "l": "litre litres liter liters dm3",
    "hours": "h hr hrs hour std stunden 小时",
    "days": "d day tage 天",
    "minutes": "min mins minute",
    "weeks": "week wk wks wochen",
}
UNIT_OF = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
UNIT_OF |= {unit: unit for units in UNITS.values() for unit in units}

_CODES = "aed aud brl cad chf cny czk dkk eur gbp hkd huf ils inr jpy krw mxn nok nzd pln ron rub sek sgd twd usd zar"
_SIGNS = {
    "€": "eur",
    "euro": "eur",
    "euros": "eur",
    "£": "gbp",
    "$": "usd aud cad hkd mxn nzd sgd twd",
    "us$": "usd",
    "¥": "cny jpy",
    "元": "cny",
    "rmb": "cny",
    "yuan": "cny",
    "₹": "inr",
    "₩": "krw",
    "₽": "rub",
    "kr": "dkk nok sek",
    "zł": "pln",
    "kč": "czk",
    "fr": "chf",
}


def tidy_unit(text: str) -> str:
    word = re.sub(r"[\s^.]", "", unicodedata.normalize("NFKC", text).lower())
    return UNIT_OF.get(word, word)


def is_unit(cell: object) -> bool:
    return tidy_unit(str(cell).strip("()[]")) in UNIT_OF


def units_in(title: str) -> set[str]:
    """Those that a sentence states, as in "Sizes in inches". A "2 inch pipe" states none, nor does "in March"."""
    text = unicodedata.normalize("NFKC", title).lower().replace("^", "")
    text = re.sub(r"\bcu(?:bic|\.) *", "cubic", text)
    found = set()
    for match in re.finditer(r"(?<![\w])(?:[a-zμ]+3?(?!\w)|\"(?=[)\]]))|毫米|厘米|英寸", text):
        before, after, unit = text[: match.start()].rstrip(" -"), text[match.end() :].lstrip(), UNIT_OF.get(match[0])
        announced = re.search(r"(\bin|\ben|\bare|\bunits?|[:=(\[])$", before)
        if not unit or before[-1:].isdigit():
            continue
        short = match[0] in ("in", "m", "l", "h", "d", "um", "min", "cc", "ml", "std", "ft", "foot", "feet", '"')
        if (short or unit in TIMES or unit == "m") and not (announced and not re.match(r"\d", after)):
            continue
        if not (short and after[:1].isalnum()):
            found.add(unit)
    return found


def is_currency(label: str, any_code: bool = False) -> bool:
    """Beside a number, any three letters will do for a code."""
    is_sign = len(label) <= 3 and any(unicodedata.category(sign) == "Sc" for sign in label)
    is_code = bool(re.fullmatch("[a-z]{3}", label)) if any_code else label in _CODES.split()
    return is_sign or is_code or label in _SIGNS


def currencies_in(text: str) -> set[str]:
    words = re.findall(r"[^\W\d_]+|[^\w\s]", unicodedata.normalize("NFKC", text).lower())
    return {word for word in words if word not in ("fr", "kr", "ron") and is_currency(word)}


def same_currency(one: str, other: str) -> bool:
    first, second = (set(_SIGNS.get(label, label).split()) for label in (tidy_unit(one), tidy_unit(other)))
    return bool(first & second)
