"""Numbers and names as plain text."""

import re
from collections.abc import Sequence


def count(number: int, noun: str) -> str:
    plural = "es" if noun.endswith(("batch", "search")) else "s"
    return f"{number:,} {noun}{'' if number == 1 else plural}"


def amount(value: float) -> str:
    """Whole, with a true minus sign."""
    return f"{round(value):,}".replace("-", "−")


def money(value: float, currency: str) -> str:
    return f"{amount(value)} {currency}"


def duration(hours: float) -> str:
    if hours < 1:
        return f"{max(round(60 * hours), 1)} min"
    return f"{round(hours, 1):g} h" if hours < 72 else f"{round(hours / 24, 1):,g} days"


def printable(text: str) -> str:
    """Without the control characters that would break a file or steer a terminal."""
    return re.sub("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)


def short(text: str, most: int) -> str:
    """Cut in the middle, since ids tend to differ at their ends."""
    tail = max(most // 3, 1)
    return text if len(text) <= most else f"{text[: most - tail - 1]}…{text[-tail:]}"


def some_of(names: Sequence[str], most: int = 3, letters: int = 20) -> str:
    """As in "A, B and 4 more"."""
    shown = [short(name, letters) for name in names[:most]]
    if len(names) > most:
        shown.append(f"{len(names) - most} more")
    return " and ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))
