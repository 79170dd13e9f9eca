"""Lesson files: a title, and steps that each have a heading, a note and an address. docs/teaching.md has the format."""

import codecs
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

from amcore.base.limits import InputError
from amcore.base.words import short

OURS = {name: Path(__file__).with_name(f"{name}.md") for name in ("twenty-minutes", "named-scenarios")}
LONGEST_TITLE, LONGEST_NOTE = 100, 1000  # letters
MOST_STEPS, MOST_BYTES = 50, 500_000
_HEADING = re.compile(r"(#{1,2})(?![#\d])\s*(.*)")  # a note may begin with "#1"
# Bare, or as Markdown writes a link.
_ADDRESS = re.compile(r"(?:<|(\[.*\]\())?((?:https?://|localhost:|127\.0\.0\.1:|/)\S*?)(?(1)\)|>?)", re.IGNORECASE)
_BREAK = re.compile(r"\n\n+|\n(?=[-*•] |\d+[.)] )")  # before a paragraph, or an item of a list
_CLOUDS_FRAME = "/~/+"


class Address(NamedTuple):
    app: str  # such as https://example.org/, or empty where the address begins with a slash
    page: str  # its path, which is empty for the Simulator
    query: dict[str, str]

    @classmethod
    def parse(cls, text: str) -> "Address":
        text = text.strip()
        try:
            parts = urlsplit(f"http://{text}" if re.match(r"[\w.-]+:\d", text) else text)
        except ValueError as error:
            raise InputError(f"{short(text, 60)!r} is not an address: {error}") from None
        if parts.scheme not in ("", "http", "https") or bool(parts.scheme) != bool(parts.netloc):
            raise InputError(f"An address begins with http://, https:// or a slash, unlike {short(text, 60)!r}")
        # Only a page's name has a capital letter. What comes before it is the folder in which the app is served.
        folder, _, page = re.sub(r"(/[A-Z][a-z]+)/$", r"\1", parts.path).rpartition("/")
        app = f"{parts.scheme}://{parts.netloc}{folder.removesuffix(_CLOUDS_FRAME)}/" if parts.netloc else ""
        return cls(app, page, dict(parse_qsl(parts.query, keep_blank_values=True)))


class Step(NamedTuple):
    heading: str
    note: str  # plain text, with a line for each paragraph
    address: Address


class Lesson(NamedTuple):
    title: str
    steps: tuple[Step, ...]


class _Draft(NamedTuple):
    """A step as it is being read."""

    line: int
    heading: str
    note: list[str]
    addresses: list[Address]


class _Fault(InputError):
    def __init__(self, line: int, cause: object) -> None:
        super().__init__(f"line {line}: {cause}")


def read_lesson(source: str | Path, check: Callable[[Address], Address] = lambda address: address) -> Lesson:
    """`source` is a file, or the name of one of ours. `check` returns an address tidied, or raises its fault."""
    path = Path(source) if Path(source).is_file() else OURS.get(str(source), Path(source))
    try:
        with path.open("rb") as file:
            return _parse(_decoded(file.read(MOST_BYTES + 1)), check)
    except OSError as error:
        ours = " and ".join(OURS)
        raise InputError(
            f"{source}: The file cannot be opened ({error.strerror}). Our own lessons are {ours}"
        ) from None
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _decoded(data: bytes) -> str:
    """As any of the usual editors saves text."""
    if len(data) > MOST_BYTES:
        raise InputError(f"A lesson is a text file of at most {MOST_BYTES // 1000} kB")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    if b"\0" in data or data.startswith((b"%PDF", b"{\\rtf")):
        raise InputError("This is not plain text. Save the lesson as a .txt or .md file")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        raise _Fault(data.count(b"\n", 0, error.start) + 1, "The text is not in UTF-8. Save it as that") from None


def _parse(text: str, check: Callable[[Address], Address]) -> Lesson:
    title, drafts = "", list[_Draft]()
    for number, line in enumerate(map(str.strip, re.split(r"\r\n|\r|\n", text)), 1):
        if heading := _HEADING.fullmatch(line):
            if not 0 < len(heading[2]) <= LONGEST_TITLE:
                raise _Fault(number, f"A heading has 1 to {LONGEST_TITLE} letters after its {heading[1]}")
            if heading[1] == "#" and title:
                raise _Fault(number, "The lesson has its title already. A step's heading begins with ##")
            if heading[1] == "#":
                title = heading[2]
                continue
        if line and not title:
            raise _Fault(number, "A lesson begins with its title, as in: # Why wait?")
        if heading and len(drafts) == MOST_STEPS:
            raise _Fault(number, f"A lesson has at most {MOST_STEPS} steps")
        if heading:
            drafts.append(_Draft(number, heading[2], [], []))
        elif line and not drafts:
            raise _Fault(number, "This belongs to no step. A step begins with its heading, as in: ## The first build")
        elif address := _ADDRESS.fullmatch(line):
            if drafts[-1].addresses:
                advice = "Another step needs its ## line, and a link for reading goes within a sentence"
                raise _Fault(number, f"The step “{drafts[-1].heading}” has its address already. {advice}")
            try:
                drafts[-1].addresses.append(check(Address.parse(address[2])))
            except InputError as error:
                raise _Fault(number, error) from None
        elif drafts:
            drafts[-1].note.append(line)
    if not drafts:
        raise _Fault(number, "The lesson has no step. A step begins with its heading, as in: ## The first build")
    return Lesson(title, tuple(map(_finished, drafts)))


def _finished(draft: _Draft) -> Step:
    paragraphs = _BREAK.split("\n".join(draft.note).strip())
    note = "\n".join(paragraph.replace("\n", " ") for paragraph in paragraphs)
    if not draft.addresses:
        cause = "has no address. Copy one from the app onto a line of its own, without spaces"
        raise _Fault(draft.line, f"The step “{draft.heading}” {cause}")
    if len(note) > LONGEST_NOTE:
        raise _Fault(
            draft.line, f"The note of “{draft.heading}” has {len(note):,} letters, and may have {LONGEST_NOTE:,}"
        )
    return Step(draft.heading, note, draft.addresses[0])
