"""What was assumed in reading a file, for its user to check."""

from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

DOUBT, ASSUMED, DETAIL = range(3)  # how likely the user is to disagree


class Offer(NamedTuple):
    """The answer that would have the file read the other way."""

    label: str
    key: str
    answer: str


class Note(NamedTuple):
    rank: int
    text: str
    offer: Offer | None = None


def most_doubtful_first(notes: Iterable[Note]) -> tuple[Note, ...]:
    return tuple(sorted(dict.fromkeys(notes), key=lambda note: note.rank))


def rows_named(numbers: Iterable[int]) -> str:
    """As in "rows 3, 7 to 12"."""
    every, spans = sorted(set(numbers)), []
    for _, group in groupby(enumerate(every), lambda pair: pair[1] - pair[0]):
        run = [str(number) for _, number in group]
        spans += run if len(run) < 4 else [f"{run[0]} to {run[-1]}"]
    return f"row{'s' if len(every) > 1 else ''} {', '.join(spans)}"
