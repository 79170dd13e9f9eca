"""Text for the player, as a tree. Its strings reach the page as text nodes, so a part's name is never markup."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

Text: TypeAlias = str | list[Any]  # or [tag, class, background, *children]


def tag(name: str, *children: Text, style: str = "", colour: str = "") -> Text:
    return [name, style, colour, *children]


def line(*children: Text, style: str = "") -> Text:
    return tag("div", *children, style=style)


def sentence(*children: Text, style: str = "") -> Text:
    """The page's main statement, in a tinted box."""
    return line(line(*children), style=f"sentence {style}")


def bold(*children: Text) -> Text:
    return tag("b", *children)


def caption(*children: Text) -> Text:
    return line(*children, style="caption")


def key(colour: str) -> Text:
    """A legend's stroke."""
    return tag("span", style="key", colour=colour)


def heading(title: str, note: str = "", past: bool = False) -> Text:
    """`past` dims the chart under it."""
    return line(bold(title), tag("span", note, style="note"), style="heading past" if past else "heading")


def table(header: Sequence[str], rows: Iterable[Sequence[Text]]) -> Text:
    body = (tag("tr", *(tag("td", cell) for cell in row)) for row in rows)
    return line(tag("table", tag("tr", *(tag("th", name) for name in header)), *body), style="scroll")
