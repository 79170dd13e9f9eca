"""A plan as files. Whatever a user typed stays text in each."""

from pathlib import Path

from amcore.base.words import duration, printable
from amcore.planning.advice import Advice
from amcore.shopfile.records import Records
from amcore.shopfile.store import ShopFile

FORMATS = (".xlsx", ".ics", ".html")


def download(file: ShopFile, records: Records, advice: Advice, name: str, zone: str = "") -> bytes:
    """In the format that the name ends in. A calendar takes the time `zone` where the shop has none."""
    from amcore.shopfile.downloads import ics, workbook  # their libraries are slow to import

    if name.lower().endswith(".html"):
        return _build_sheets(advice).encode()
    return ics.ics(records, advice, zone) if name.lower().endswith(".ics") else workbook.workbook(file, records, advice)


def _build_sheets(advice: Advice) -> str:
    """A page to print for each build, with the plate to scale. As HTML, any browser prints it in any script."""
    from jinja2 import Environment

    environment = Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {"mm": lambda value: f"{round(value, 2):g}", "text": printable, "duration": duration}
    environment.filters["terms"] = lambda part: advice.backlog.terms[part.id]
    text = Path(__file__).with_name("sheets.html").read_text(encoding="utf-8")
    return environment.from_string(text).render(advice=advice)
