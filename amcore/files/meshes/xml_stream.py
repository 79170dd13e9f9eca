"""Reading the XML files of a 3MF a piece at a time, so that none can fill the memory."""

import unicodedata
import zipfile
from collections.abc import Callable
from urllib.parse import unquote
from xml.parsers import expat

from amcore.base.limits import InputError
from amcore.base.pacing import checkpoint
from amcore.files.zip_names import spellings

PIECE = 200_000  # bytes
LONGEST_TAG = 5_000_000  # bytes
DEEPEST = 20_000  # elements within each other

Values = dict[str, str]


def path_key(target: str) -> str:
    """A file's name as a reference and the archive may each write it: in any case, and percent-encoded or not."""
    return unicodedata.normalize("NFC", unquote(target)).replace("\\", "/").lower().lstrip("/")


def entries(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    return {path_key(spellings(entry)[0]): entry for entry in archive.infolist()}


def new_parser() -> expat.XMLParserType:
    """It gives an element's or attribute's name as its namespace, a space, and its own name."""

    def refuse(*_: object) -> None:
        raise InputError("The 3MF has a document type declaration, which the format forbids")

    parser = expat.ParserCreate(namespace_separator=" ")
    parser.StartDoctypeDeclHandler = refuse
    return parser


def stream(
    archive: zipfile.ZipFile,
    entry: zipfile.ZipInfo,
    parser: expat.XMLParserType,
    start: Callable[[str, Values], None],
    check: Callable[[], None],
) -> None:
    """Call `start` for each element, and `check` after each piece."""
    tags = depth = since_tag = 0

    def counting(name: str, values: Values) -> None:
        nonlocal tags
        tags += 1
        start(name, values)

    parser.StartElementHandler = counting
    with archive.open(entry) as file:
        while piece := file.read(PIECE):
            checkpoint()
            before = tags
            parser.Parse(piece)
            since_tag = 0 if tags > before else since_tag + len(piece)
            depth += tags - before - piece.count(b"/>") - piece.count(b"</")
            check()
            if since_tag > LONGEST_TAG or depth > DEEPEST:
                raise ValueError("expat would have to hold too much")
    parser.Parse(b"", True)
