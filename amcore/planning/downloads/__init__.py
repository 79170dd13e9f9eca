"""A plan as files. Whatever a user typed stays text in each."""

from amcore.planning.advice import Advice

FORMATS = (".xlsx", ".ics", ".html")


def plan_file(advice: Advice, name: str, zone: str = "") -> bytes:
    """In the format that the name ends in. A calendar takes the time `zone` where the shop has none."""
    from amcore.planning.downloads import ics, sheets, workbook  # their libraries are slow to import

    if name.lower().endswith(".html"):
        return sheets.build_sheets(advice).encode()
    return ics.ics(advice, zone) if name.lower().endswith(".ics") else workbook.workbook(advice)
