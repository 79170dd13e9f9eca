"""Numbers and names as plain text."""

from collections.abc import Sequence


def count(number: int, noun: str) -> str:
    plural = "es" if noun.endswith(("batch", "search")) else "s"
    return f"{number:,} {noun}{'' if number == 1 else plural}"


def amount(value: float) -> str:
    """Whole, with a true minus sign."""
    return f"{round(value):,}".replace("-", "−")


def money(value: float, currency: str) -> str:
    return f"{amount(value)} {currency}"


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
