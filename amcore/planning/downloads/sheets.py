"""A page to print for each build, with the plate drawn to scale. As HTML, any browser prints it in any script."""

from pathlib import Path

from jinja2 import Environment

from amcore.base.words import duration, printable
from amcore.planning.advice import Advice


def build_sheets(advice: Advice) -> str:
    text = Path(__file__).with_name("sheets.html").read_text(encoding="utf-8")
    environment = Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {"mm": lambda value: f"{round(value, 2):g}", "text": printable, "duration": duration}
    environment.filters["details"] = advice.backlog.details_of
    return environment.from_string(text).render(advice=advice)
