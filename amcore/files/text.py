"""Bytes to text, in whatever encoding the file was saved."""

import codecs
import re

from amcore.files.errors import Ambiguous, Answers
from amcore.limits import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF8, "UTF-8"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
)
_WESTERN_SIGNS = "€£¥°²³µ×–—‘’“”„«»…®©™±·§Ø\xa0"


def decode(data: bytes, answers: Answers) -> tuple[str, str]:
    """The text and the name of its encoding."""
    encoding = answers.get("encoding") or _detect(data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"Unknown encoding {encoding[:40]!r}") from None
    except UnicodeError:
        raise InputError(f"The file is not valid {encoding} text; save it again as UTF-8") from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if re.search(r"[\x00-\x08]", text):
        raise InputError("This is not a text file; save the orders as CSV or XLSX")
    return text, encoding


def _detect(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > len(data[:2000]) / 8:
        return "UTF-16-LE" if odd > even else "UTF-16-BE"
    if _try(data, "utf-8") is not None or 0 in data:
        return "UTF-8"
    western, chinese = _try(data, "cp1252"), _try(data, "gb18030")
    is_western = western is not None and _looks_western(western)
    # Common Chinese lies within GB2312. An accent before a plain letter decodes only as a rare character.
    is_chinese = chinese is not None and (_try(data, "gb2312") is not None or not is_western)
    if is_western != is_chinese:
        return "Windows-1252" if is_western else "GB18030"
    readings = {"Windows-1252": western, "GB18030": chinese}
    choices = {name: f"{name}: “{_sample(text)}”" for name, text in readings.items() if text}
    raise Ambiguous(f"The file does not say its encoding. {' or '.join(choices.values())}".strip(), "encoding", choices)


def _try(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return None


def _looks_western(text: str) -> bool:
    """Accents come a few at a time and beside plain letters; signs may stand alone."""
    for run in re.finditer(r"[^\x00-\x7f]+", text):
        letters = [c for c in run[0] if c not in _WESTERN_SIGNS]
        beside = text[max(run.start() - 1, 0) : run.start()] + text[run.end() : run.end() + 1]
        if len(letters) > 3 or not all(map(str.isalpha, letters)):
            return False
        if len(run[0]) > 1 and letters and not any(map(str.isalpha, beside)):
            return False
    return True


def _sample(text: str) -> str:
    found = re.search(r"[A-Za-z]{0,10}[^\x00-\x7f]{1,10}[A-Za-z]{0,10}", text)
    return found[0] if found else ""
