"""The links between the pages, and the named scenarios."""

from amcore.teaching.lessons import LESSONS
from amcore.ui.shell import controls
from amcore.ui.shell.options import lesson_options

PATHS = {"Simulator": "", **{name: name for name in ("Search", "Compare", "Play", "Study", "Orders", "Plan", "Learn")}}
WITH_LESSONS = ("Simulator", "Search", "Compare")  # a named scenario that is chosen on these stays there


def links(current: str) -> None:
    pages = (controls.link(name, controls.target(path), current=name == current) for name, path in PATHS.items())
    controls.show("links", *pages, width="content", fallback="This page's controls and player have not started.")


def to_lesson(name: str, page: str = "") -> controls.Spec:
    """The visitor's own orders are set aside, not lost: the Orders page still holds them."""
    stay = [] if page else [PATHS[each] for each in WITH_LESSONS]
    return controls.target(PATHS[page or "Simulator"], lesson_options(name), keep=["presenter"]) | {"stay": stay}


def lesson_menu() -> controls.Spec:
    return {
        "kind": "menu",
        "label": "Named scenarios",
        "items": [{"label": each, "to": to_lesson(each)} for each in LESSONS],
    }
