"""The names of the files in a zip.

Only some programs say that they are UTF-8. macOS writes UTF-8 without saying so, with accents as separate characters.
Windows writes its own code page, and does not say which.
"""

import contextlib
import re
import struct
import unicodedata
import zipfile
import zlib

IS_UTF8, UNICODE_PATH = 0x800, 0x7075  # a flag, and the extra field in which some programs repeat the name
# Each code page with the two-byte codes of its everyday characters.
_ASIAN = {
    "cp949": rb"(?:[\0-\x7f]*[\xb0-\xc8][\xa1-\xfe]){4,}[\0-\x7f]*",  # fewer syllables would pass for Chinese too
    "gbk": rb"(?:[\0-\x7f]|[\xa1-\xa3\xb0-\xd7][\xa1-\xfe])*",
    "cp932": rb"(?:[\0-\x7f]|\x81[\x40-\x7e]|\x82[\x4f-\xf1]|\x83[\x40-\x96]|[\x88-\x97][\x40-\xfc])*",
    "cp950": rb"(?:[\0-\x7f]|[\xa4-\xc6][\x40-\x7e\xa1-\xfe])*",
}
_OTHERS = ("cp850", "cp437", "cp852", "cp866", "cp857", "cp737", "cp775", "cp862", "cp720", "cp874", "cp1252", "cp1251")


def comparable(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def spellings(entry: zipfile.ZipInfo) -> list[str]:
    """What the name could be, the likeliest first. A sheet that names the file settles it."""
    if entry.flag_bits & IS_UTF8:
        return [_tidy(entry.orig_filename)]
    raw = entry.orig_filename.encode("cp437")
    with contextlib.suppress(UnicodeDecodeError):
        return [_tidy((_unicode_path(entry.extra, raw) or raw).decode())]
    found = []
    for code_page in (_likeliest(raw), *_ASIAN, *_OTHERS):
        with contextlib.suppress(UnicodeDecodeError):
            found.append(_tidy(raw.decode(code_page)))
    return list(dict.fromkeys(found))


def _tidy(name: str) -> str:
    return unicodedata.normalize("NFC", name.partition("\0")[0]).replace("\\", "/")


def _unicode_path(extra: bytes, raw: bytes) -> bytes:
    while len(extra) >= 4:
        kind, size = struct.unpack_from("<HH", extra)
        if kind == UNICODE_PATH and extra[5:9] == struct.pack("<I", zlib.crc32(raw)):
            return extra[9 : 4 + size]
        extra = extra[4 + size :]
    return b""


def _likeliest(raw: bytes) -> str:
    """In a Western word, letters with accents are the fewer. In a Russian one, no letter is Latin."""
    words = [word for word in re.findall(rb"[A-Za-z\x80-\xff]+", raw) if not word.isascii()]
    foreign = [bytes(byte for byte in word if byte > 127) for word in words]
    in_pairs = any(re.search(rb"[\xa1-\xfe]{2}", word) for word in words)
    if not in_pairs and all(
        2 * len(some) < len(word) and some.decode("cp850").isalpha() for some, word in zip(foreign, words)
    ):
        return "cp850"
    if foreign == words and all(re.fullmatch("[А-ЯЁ]+|[А-ЯЁ]?[а-яё]+", word.decode("cp866")) for word in words):
        return "cp866"
    return next((code_page for code_page, usual in _ASIAN.items() if re.fullmatch(usual, raw)), "cp850")
