"""The HTML file: its steps, the app's own scripts and styles, and the Vega and the font that Streamlit ships."""

import base64
import html
import json
import re
import zlib
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from string import Template
from typing import Any, NamedTuple

import streamlit

from amcore.base.words import printable
from amcore.server.jobs import Job, Visitor
from amcore.teaching.lessons import Step
from amcore.teaching.scenarios import NAMED
from amcore.ui.browser import elements
from amcore.ui.saving.views import Recorder, can_be_saved
from amcore.ui.shell import links
from amcore.ui.shell.options import DEFAULTS, PATHS
from amcore.ui.shell.page import STYLE
from amcore.ui.shell.visit import Visit

_HERE = Path(__file__).parent
_STREAMLITS = Path(streamlit.__file__).with_name("static") / "static"
_SCRIPTS = (
    "messages dom route saved-address controls marks steady frames stage player text figures saved-elements saved"
)
_IMPORTED = re.compile(r'(?:from|import)"\./([\w.-]+\.js)"')


class Saved(NamedTuple):
    """What differs from file to file, which is all that a server keeps of one."""

    title: str
    name: str  # for the file, without its ending
    packed: str

    def html(self) -> str:
        return _template().substitute(title=html.escape(printable(self.title)), steps=self.packed, **_shared())


def save(job: Job, title: str, steps: Sequence[Step], uploads: Visit, most_bytes: float) -> None:
    """A job's work. With a `title` the steps are a lesson. `uploads` has the orders that the addresses may refer to."""
    uploads.visitor, uploads.admitted, done = Visitor(lambda: bool(job.audience())), True, list[dict[str, Any]]()

    def progress(share: float) -> None:
        job.progress = max(job.progress, (len(done) + share) / len(steps))

    recorder = Recorder(uploads, progress, most_bytes)
    for step in steps:
        app, page, query = step.address
        words = {"title": step.heading, "note": step.note}
        if (
            not any(words.values())
            and (named := query.get("lesson"))
            and page in (NAMED[named].address.page, "Compare")
        ):
            words = {"title": named, "note": NAMED[named].point}
        held: dict[str, Any] = {"page": page, "params": query | words, "usual": {}, "about": "", "views": []}
        if can_be_saved(page, DEFAULTS | links.options_of(step.address)):
            held = recorder.record(page, query | words)
        done.append(held | words | {"app": app, "name": next(name for name in PATHS if PATHS[name] == page)})
    rest = json.dumps(
        {"title": title, "steps": done, "reels": recorder.reels, "style": recorder.pool.add(STYLE)},
        separators=(",", ":"),
    )
    packed = _packed(f'{rest[:-1]},"nodes":[{",".join(recorder.pool.texts)}]}}')
    scenario = done[0]["about"].partition(". Money")[0]
    heading = title or ": ".join(filter(None, (done[0]["title"] or done[0]["name"], scenario)))
    name = "-".join(re.findall(r"\w+", heading.lower()))[:100] or "view"
    job.result = Saved(f"{heading} · Print or Wait", name, packed)


def _packed(text: str) -> str:
    """In base 64, so that no name or note can end the element that holds it."""
    return base64.b64encode(zlib.compress(text.encode(), 6)).decode()


@cache
def _template() -> Template:
    return Template((_HERE / "page.html").read_text(encoding="utf-8"))


@cache
def _shared() -> dict[str, str]:
    [font] = _STREAMLITS.glob("media/SourceSansVF-Upright*.woff2")
    return {
        "font": base64.b64encode(font.read_bytes()).decode(),
        "style": (_HERE / "saved.css").read_text(encoding="utf-8"),
        "vega": _packed(json.dumps(list(_vega_modules().items()))),
        "script": elements.as_one_module(_SCRIPTS),
    }


def _vega_modules() -> dict[str, str]:
    """The very Vega that draws the live pages. Each module comes after those that it imports."""
    modules: dict[str, str] = {}

    def add(name: str) -> None:
        text = (_STREAMLITS / "js" / name).read_text(encoding="utf-8")
        for imported in _IMPORTED.findall(text):
            if imported not in modules:
                add(imported)
        modules[name] = text

    [vega_embed] = _STREAMLITS.glob("js/embed.*.js")
    add(vega_embed.name)
    return modules
