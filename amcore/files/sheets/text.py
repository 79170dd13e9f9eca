"""Bytes to text, in whatever encoding the file was saved."""

import codecs
import re
from collections.abc import Callable

from amcore.base.limits import InputError
from amcore.files.errors import Ambiguous, Answers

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
    text = re.sub(r"\r\n?", "\n", text.lstrip("\ufeff").rstrip("\x00\x1a"))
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
    readings = {name: text for name in _LEGACY if (text := _try(data, name)) is not None}
    likely = [name for name, text in readings.items() if _LEGACY[name](text)]
    # A few Chinese characters may be valid Korean by chance. More hardly are.
    korean = "CP949" in likely and len(set(re.findall("[가-힣]", readings["CP949"]))) > 4
    if "GB18030" in likely and "Windows-1252" not in likely and not korean:
        return "GB18030"
    if likely[:1] == ["Windows-1252"] and "GB18030" not in likely:
        return "Windows-1252"
    if not likely and "GB18030" in readings:
        return "GB18030"
    choices = {name: f"{name}: “{_sample(readings[name])}”" for name in (likely if len(likely) > 1 else readings)}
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


def _looks_chinese(text: str) -> bool:
    """Mostly GB2312. An accent before a plain letter decodes only as a rare character."""
    foreign = re.sub(r"[\x00-\x7f]", "", text)
    codes = [character.encode("gb2312", "ignore") for character in foreign]
    everyday = sum(code[:1] not in (b"", *(bytes([lead]) for lead in range(0xD8, 0xF8))) for code in codes)
    return everyday >= 0.6 * len(codes) or (len(codes) == 1 and all(codes))


def _written_in(script: str) -> Callable[[str], bool]:
    """Whether all that is not ASCII lies in this script, in words of their own."""
    return lambda text: not re.search(rf"[^\x00-\x7f{script}]|[A-Za-z][{script}]|[{script}][A-Za-z]", text)


# The first two are taken where they are plausible. The others are only ever offered.
_LEGACY = {
    "Windows-1252": _looks_western,
    "GB18030": _looks_chinese,
    "Windows-1251": _written_in("Ё-ё№"),
    "CP932": _written_in("\u3000-\u30ff\u4e00-\u9fff"),
    "CP949": _written_in("가-힣"),
}


def _sample(text: str) -> str:
    found = re.search(r"[A-Za-z]{0,10}[^\x00-\x7f]{1,10}[A-Za-z]{0,10}", text)
    return found[0] if found else ""
