"""The buttons that say what has happened at each machine, and those that take a step back or forth."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from amcore.base.words import short
from amcore.planning.plan import FleetBuild
from amcore.shopfile import marks
from amcore.shopfile.backlog import GRACE, overdue_starts
from amcore.shopfile.records import DONE, KeptBuild, Records
from amcore.shopfile.settings import hours_of
from amcore.shopfile.store import RECENT
from amcore.ui.plan import clock, desk
from amcore.ui.plan.desk import View
from amcore.ui.shell import display
from amcore.ui.shell.display import plain

Mark = Callable[[Records, int, str], str]


def panel(shown: View) -> None:
    asked = marks.questions(shown.records, shown.now)
    for machine in shown.advice.backlog.as_listed:
        for build in shown.advice.on(machine)[:1]:
            about = plain(f"{build.name} is {'running' if build.is_running else 'next'}.")
            with display.row(f"mark-{machine.place}"):
                question = asked.get(build.id)
                st.markdown(f":orange-badge[To answer] {plain(question)}" if question else about, width="content")
                (_running if build.is_running else _next)(shown, shown.records.builds[build.id], bool(question))
    if overdue_starts(shown.records, shown.now):
        st.caption(marks.UNTIL_ANSWERED)


def _button(shown: View, label: str, mark: Mark, number: int, at: str = "", primary: bool = False) -> None:
    """The mark is for the moment `at`, or else for that of the click."""

    def click() -> None:
        clock.read_again()
        now = at or clock.now(shown.advice.backlog.shop.rules.timezone, shown.advice.is_example)
        desk.step(lambda records, _: mark(records, number, now), shown)

    st.button(label, f"{label}-{number}", on_click=click, type="primary" if primary else "secondary")


def _next(shown: View, build: KeptBuild, is_asked: bool) -> None:
    if is_asked:
        _button(shown, "Started as planned", marks.start, build.id, build.expected, primary=True)
        _button(shown, "Started now", marks.start, build.id)
        _button(shown, "Not yet", marks.not_yet, build.id)
    else:
        _button(shown, "Started", marks.start, build.id, primary=True)


def _running(shown: View, build: KeptBuild, is_asked: bool) -> None:
    _button(shown, "Done", marks.finish, build.id, primary=True)
    if hours_of(shown.advice.backlog.calendar, build.done) < -GRACE:
        _button(shown, "Done as planned", marks.finish, build.id, build.done)
    if is_asked:
        _button(shown, "Needs another hour", marks.not_yet, build.id)
    _button(shown, "Failed", marks.fail, build.id)
    _some_failed(shown, build)


def _some_failed(shown: View, build: KeptBuild) -> None:
    key = f"some-failed-{build.id}-{len(build.failed)}"
    with st.popover("Some failed", key=key, on_change="rerun") as popover:
        if popover.open:  # only then are a finished build's lines read from the file
            good = marks.copies_by_name(shown.file.read(), build)
            if names := st.multiselect("The parts that failed", good, key=f"{key}-parts"):
                _button(shown, "Return them to the queue", partial(marks.fail, names=names), build.id)


def start_instead(shown: View, build: FleetBuild) -> None:
    """For a build that is not the next on its machine, if that is free."""
    if (first := shown.advice.on(build.machine)[0]).id != build.id and not first.is_running:
        _button(shown, "This one started instead", marks.start, build.id)


def finished(shown: View) -> None:
    """The latest finished builds, since inspection may find a fault after unloading."""
    if builds := sorted((each for each in shown.records.builds.values() if each.marked), key=lambda b: -b.marked):
        with st.expander("Finished builds", key="finished"):
            for build in builds[:RECENT]:
                when = shown.advice.clock(hours_of(shown.advice.backlog.calendar, build.done))
                failed = f", of which {len(build.failed)} failed" if build.failed and build.status == DONE else ""
                with display.row(f"finished-{build.id}"):
                    words = f"Build {build.id}, {build.status} on {when}: {short(build.contents, 90)}{failed}."
                    st.markdown(plain(words), width="content")
                    if build.status == DONE:
                        _some_failed(shown, build)
            st.caption("The workbook lists all of them.")


def last_step() -> None:
    """What became of the latest click, with the buttons that undo and redo."""
    if problem := desk.desk().problem:
        st.error(plain(problem))
    with display.row("last-step"):
        for name, step in zip(("Undo", "Redo"), desk.desk().file.next_steps()):
            if step:
                args, icon = (step.id, name == "Redo"), f":material/{name.lower()}:"
                st.button(name, f"{name}-{step.id}", on_click=desk.undo, args=args, icon=icon, type="tertiary")
                st.caption(plain(step.words), width="content")
