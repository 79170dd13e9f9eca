"""The words above a view: a link's own note, a step of the lesson, or a named scenario's point."""

from typing import NamedTuple

from amcore.teaching import presented
from amcore.teaching.scenarios import NAMED
from amcore.ui.browser import elements
from amcore.ui.shell import controls, links, session
from amcore.ui.shell.options import NOTES
from amcore.ui.shell.visit import visit


class Note(NamedTuple):
    title: str
    text: str


def current() -> Note | None:
    """A step's note and a scenario's point speak of one page, and stay behind when the visitor leaves it."""
    page, number, name = visit().page, session.get("lesson-step"), session.get("lesson")
    if session.get("title") or session.get("note"):
        return Note(session.get("title"), session.get("note"))
    if name and page in (NAMED[name].address.page, "Compare") and not _is_the_steps_own(name):
        return Note(name, NAMED[name].point)
    if number and (step := presented.lesson().steps[number - 1]).address.page == page:
        return Note(step.heading, step.note)
    return None


def _is_the_steps_own(scenario: str) -> bool:
    number = session.get("lesson-step")
    return bool(number) and presented.lesson().steps[number - 1].address.query.get("lesson") == scenario


def show(note: Note) -> None:
    """Its words reach the page as text nodes, so they are never markup."""
    elements.place("am-note", "note", note._asdict())


def to_step(number: int) -> controls.Spec:
    address = presented.lesson().steps[number - 1].address
    options = links.options_of(address) | dict.fromkeys(NOTES) | {"lesson-step": number}
    return controls.target(address.page, options, keep=["presenter"])


def opening_step() -> controls.Spec | None:
    """Where a link leads that names a step and no view, as a bare one does under `amcore app --lesson`."""
    state, number = visit(), session.get("lesson-step")
    if state.request or not (state.sent or {}).keys() <= {"lesson-step", "presenter"}:
        return None
    return to_step(number or 1) if number or (presented.GIVEN and not state.page) else None


def steps() -> list[controls.Spec]:
    """The way through the lesson, while the address names one of its steps."""
    if not (number := session.get("lesson-step")):
        return []
    lesson = presented.lesson()
    items = [{"label": f"{i}. {step.heading}", "to": to_step(i)} for i, step in enumerate(lesson.steps, 1)]
    leave = {"label": "Leave the lesson", "to": controls.target(None, {"lesson-step": None})}
    return [
        controls.button("←", to_step(max(number - 1, 1)), help="Previous step", disabled=number == 1),
        controls.menu(f"Step {number} of {len(items)}", [*items, leave], heading=lesson.title, width="auto"),
        controls.button("Next step →", to_step(min(number + 1, len(items))), disabled=number == len(items)),
    ]
