"""A plan as files. Whatever a user typed stays text in each."""

from collections.abc import Mapping, Sequence

from amcore.planning.advice import Advice
from amcore.planning.downloads.events import Event
from amcore.planning.downloads.tables import Rows

FORMATS = (".xlsx", ".ics", ".html")


def plan_file(
    advice: Advice, name: str, zone: str = "", more: Mapping[str, Rows] | None = None, events: Sequence[Event] = ()
) -> bytes:
    """In the format that the name ends in. A calendar takes the time `zone` where the shop has none.

    A shop file has `more` sheets for the workbook, and `events` of its own.
    """
    from amcore.planning.downloads import ics, sheets, workbook  # their libraries are slow to import

    if name.lower().endswith(".html"):
        return sheets.build_sheets(advice).encode()
    return ics.ics(advice, zone, events) if name.lower().endswith(".ics") else workbook.workbook(advice, more or {})
