"""The buttons that say what has happened at each machine, and the one that takes a step back."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from amcore.base.limits import InputError
from amcore.base.words import short
from amcore.shopfile import marks, served
from amcore.shopfile.records import DONE, KeptBuild, Records
from amcore.shopfile.settings import hours_of
from amcore.shopfile.store import RECENT
from amcore.ui.plan import current, source
from amcore.ui.plan.current import Shown
from amcore.ui.shell import display
from amcore.ui.shell.display import plain

Mark = Callable[[Records, int, str], str]
NOT_KEPT = (
    "Your orders and marks are lost when you close this tab. To keep them from day to day, install this app "
    "and run `amcore app --shop shop.db`."
)


def panel(shown: Shown) -> None:
    own, advice, records = current.state(), shown.advice, shown.records
    if own.problem:
        st.error(plain(own.problem))
    own.problem, asked = (
        "",
        {build.id: words for build, words in marks.questions(records, shown.now)} if records else {},
    )
    for m, name in enumerate(advice.backlog.names):
        running = [each.id for each in advice.running if each.machine == m]
        planned = [number for number, build in zip(advice.ids, advice.builds) if advice.machine(build) == name]
        for number in running or planned[:1]:
            about = f"Build {number}{f' on {name}' * bool(name)} is {'running' if running else 'next'}."
            with display.row(f"mark-{m}"):
                st.markdown(
                    f":orange-badge[To answer] {plain(asked[number])}" if number in asked else plain(about),
                    width="content",
                )
                (_running if running else _next)(shown, number, number in asked)
    if records and marks.overdue_starts(records, shown.now):
        st.caption(marks.UNTIL_ANSWERED)
    _last_step()


def button(shown: Shown, label: str, mark: Mark, number: int, at: str = "", primary: bool = False) -> None:
    """It happened `at` that moment, or else at the click."""
    seen = shown.records.builds[number].copies if shown.records else None

    def change(records: Records, now: str) -> str:
        if seen is not None and marks.find(records, number).copies != seen:
            raise InputError(f"Build {number} has changed since this page was drawn")
        return mark(records, number, at or now)

    kind = "primary" if primary else "secondary"
    st.button(label, f"{label}-{number}", on_click=current.on_click, args=(change, True), type=kind)  # type: ignore[arg-type]


def _next(shown: Shown, number: int, is_asked: bool) -> None:
    if is_asked and shown.records:
        button(shown, "Started as planned", marks.start, number, shown.records.builds[number].expected, primary=True)
        button(shown, "Started now", marks.start, number)
        button(shown, "Not yet", marks.not_yet, number)
    else:
        button(shown, "Started", marks.start, number, primary=True)


def _running(shown: Shown, number: int, is_asked: bool) -> None:
    assert shown.records
    build = shown.records.builds[number]
    button(shown, "Done", marks.finish, number, primary=True)
    if hours_of(shown.advice.backlog.calendar, build.done) < -marks.GRACE:
        button(shown, "Done as planned", marks.finish, number, build.done)
    if is_asked:
        button(shown, "Needs another hour", marks.not_yet, number)
    button(shown, "Failed", marks.fail, number)
    _some_failed(shown, build)


def _some_failed(shown: Shown, build: KeptBuild) -> None:
    """A finished build's lines are read from the file only once this is opened."""
    assert shown.records
    key = f"some-failed-{build.id}-{len(build.failed)}"
    with st.popover("Some failed", key=key, on_change="rerun") as popover:
        if popover.open and (file := source.shop_file()):
            names = st.multiselect(
                "The parts that failed", marks.copies_by_name(file.read(), build), key=f"{key}-parts"
            )
            if names:
                button(shown, "Return them to the queue", partial(marks.fail, names=names), build.id)


def start_instead(shown: Shown, number: int) -> None:
    """For a build that is not the next on its machine, if that is free."""
    advice = shown.advice
    build = advice.builds[advice.ids.index(number)]
    m = advice.plan.machine_number(build)
    if build.start > advice.plan.runs[m].builds[0].start and all(each.machine != m for each in advice.running):
        button(shown, "This one started instead", marks.start, number)


def finished(shown: Shown) -> None:
    """The latest, since inspection may find a fault after unloading."""
    builds = (
        sorted((b for b in shown.records.builds.values() if b.marked), key=lambda b: -b.marked) if shown.records else []
    )
    if builds:
        with st.expander("Finished builds", key="finished"):
            for build in builds[:RECENT]:
                when = shown.advice.clock(hours_of(shown.advice.backlog.calendar, build.done))
                failed = f", of which {len(build.failed)} failed" * bool(build.failed and build.status == DONE)
                with display.row(f"finished-{build.id}"):
                    st.markdown(
                        plain(f"Build {build.id}, {build.status} on {when}: {short(build.contents, 90)}{failed}."),
                        width="content",
                    )
                    if build.status == DONE:
                        _some_failed(shown, build)
            st.caption("The workbook lists all of them.")


def _last_step() -> None:
    file = source.shop_file()
    with display.row("last-step"):
        if file and (step := file.last_step()):
            st.button("Undo", on_click=current.undo, args=(step[0],), icon=":material/undo:", type="tertiary")
            st.caption(plain(step[1]), width="content")
    if not served.FILE:
        with display.row("not-kept"):
            st.caption(NOT_KEPT, width="content")
            if file:
                st.button("Forget the marks", on_click=source.keep_in, args=(None,), type="tertiary")
