"""What the plan is made from: the time, the upload, and what was understood of both."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from amcore.base.words import count, duration
from amcore.files.notes import DOUBT
from amcore.files.reader import Opened
from amcore.files.sheets.orders import Orders
from amcore.model.calendar import moment_text
from amcore.ui.plan import source
from amcore.ui.shell import controls, fragments, session
from amcore.ui.shell.display import plain
from amcore.ui.uploads import upload
from amcore.ui.uploads.drop import Upload

WATCH = 60  # seconds between two looks at the clock


def _use(file: Upload, opened: Opened, orders: Orders) -> bool:
    if not st.button("Plan these orders", type="primary"):
        return False
    if not session.update(opened.settings if opened.saved else {}):
        st.rerun()  # to show why not
    source.plan_from(file)
    return True


def orders_panel() -> bool:
    """Returns whether files wait to be planned."""
    left, right = st.columns([1, 3.2])
    with left:
        untyped = "The example's own" if source.is_example() else f"The clock: {source.present():%a %H:%M}"
        controls.show("now", controls.control("now", placeholder=untyped))
    with right:
        label = "Your backlog: a sheet (CSV, XLSX) with length, width and height, or STL and 3MF meshes"
        return upload.uploader("backlog", label, _use, session.get("now") or moment_text(source.present()))


def follow_the_clock() -> None:
    def watch() -> None:
        if source.clock_has_moved():
            st.rerun()

    if not source.is_example():
        fragments.repeat("clock", WATCH, watch)


def about(planned: source.Planned) -> None:
    backlog = planned.backlog
    rules, settings = backlog.shop.rules, backlog.settings
    facts = [f"shifts {rules.shifts}" if rules.shifts else "someone is there at all hours"]
    facts += [f"closed {rules.closed}"] if rules.closed else []
    facts += ["manual work goes on unattended"] if rules.spans and not rules.work_pauses else []
    if len(backlog.machines) == 1:
        facts += [f"busy until {rules.calendar.words(rules.busy_hours)}"] if rules.busy_hours else []
        facts += [f"a changeover takes {duration(rules.changeover)}"] if rules.changeover else []
        facts += [f"{rules.loaded} is loaded"] if rules.loaded else []
        facts += [f"down {backlog.shop.span(*span)}" for span in backlog.machines[0].downtime[:3]]
    facts += [f"a reserve of {settings.reserve:g}% on printing"] if settings.reserve else []
    facts += [f"{settings.post_days:g} days after each build"] if settings.post_days else []
    facts += [f"{settings.edge_margin:g} mm free at the edge"] if settings.edge_margin else []
    orders = "A made-up backlog" if backlog.is_example else f"Your orders from {plain(planned.name)}"
    st.caption(f"{orders}, as of {rules.calendar.words(0)}, under these shop rules: {plain('; '.join(facts))}.")
    if hours := source.hours_stale():
        with _row("stale"):
            st.warning(f"“Now” was typed, and lies {duration(hours)} in the past.", icon=":material/schedule:")
            controls.show(
                "follow", controls.button("Follow the clock", controls.target(None, {"now": ""})), width="content"
            )
    if accepted := source.accepted():
        with _row("accepted"):
            st.success(
                f"The plan includes {count(len(accepted), 'accepted quote')}. Add them to your sheet, as nothing is "
                "kept here."
            )
            st.button("Take them out", on_click=source.forget_accepted)
    for i, (rank, text, offer) in enumerate(planned.notes):
        if rank == DOUBT:
            with _row(f"note-{i}"):
                st.warning(plain(text), icon=":material/warning:")
                if offer:
                    st.button(plain(offer.label), f"plan-offer-{i}", on_click=source.answer, args=(offer,))


def _row(key: str) -> DeltaGenerator:
    return st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key=key)
