"""The plan itself: its calendar, its builds, what is late, and the downloads."""

from functools import partial

import streamlit as st

from amcore.base.words import count, duration
from amcore.charts.calendar import MOST_DAYS, calendar, days_of
from amcore.charts.colours import PART_COLOURS
from amcore.files.notes import DOUBT
from amcore.files.reader import Opened
from amcore.files.sheets.orders import Orders
from amcore.planning.advice import Advice
from amcore.planning.backlog import line_of
from amcore.planning.downloads import plan_file
from amcore.ui.plan import source
from amcore.ui.shell import controls, display, session
from amcore.ui.shell.display import plain
from amcore.ui.shell.parts import plate_panel
from amcore.ui.uploads import upload
from amcore.ui.uploads.drop import Upload


def _use(file: Upload, opened: Opened, orders: Orders) -> bool:
    if not st.button("Plan these orders", type="primary"):
        return False
    if not session.update(opened.settings if opened.saved else {}):
        st.rerun()  # to show why not
    source.plan_from(file)
    return True


def orders_panel() -> None:
    left, right = st.columns([1, 3.2])
    with left:
        controls.show("now", controls.control("now", source.now()))
    with right:
        label = "Your backlog: a sheet (CSV, XLSX) with length, width and height, or STL and 3MF meshes"
        upload.uploader("backlog", label, _use, session.get("now") or source.present())


def about(planned: source.Planned) -> None:
    rules = planned.backlog.shop.rules
    facts = [f"shifts {rules.shifts}" if rules.shifts else "someone is there at all hours"]
    facts += [f"closed {rules.closed}"] if rules.closed else []
    facts += [f"busy until {rules.calendar.words(rules.busy_hours)}"] if rules.busy_hours else []
    facts += [f"a changeover takes {duration(rules.changeover)}"] if rules.changeover else []
    facts += [f"{rules.loaded} is loaded"] if rules.loaded else []
    orders = f"Your orders from {plain(planned.name)}" if planned.name else ":violet-badge[Example] A made-up backlog"
    st.caption(f"{orders}, under these shop rules: {plain('; '.join(facts))}.")
    for note in planned.notes:
        if note.rank == DOUBT:
            st.warning(plain(note.text), icon=":material/warning:")


def builds_panel(advice: Advice) -> None:
    builds, shop = advice.plan.builds, advice.backlog.shop
    numbers = [str(number) for number in range(1, len(builds) + 1)]
    left, right = st.columns([1.9, 1], gap="medium")
    with right:
        clicked = display.picked("calendar") if display.picked("calendar") in numbers else "1"
        key = f"shown-build-{clicked}-{len(builds)}"
        number = st.selectbox(
            "Build", numbers, int(clicked) - 1, "Build {}".format, key=key, label_visibility="collapsed"
        )
        build = builds[int(number) - 1]
        order = {name: at for at, name in enumerate(dict.fromkeys(map(line_of, build.parts)))}
        colours = {part.id: PART_COLOURS[order[line_of(part)] % len(PART_COLOURS)] for part in build.parts}
        plate_panel(shop, build.layout, colours)
    with left:
        display.draw(
            calendar(shop, builds),
            "calendar",
            "Calendar. Each day is a row, and each build a bar in it.",
            clickable=True,
        )
        cut = f" Only the first {MOST_DAYS} days are drawn." if days_of(shop, builds) > MOST_DAYS else ""
        st.caption(f"Click a build for its plate. Grey: nobody is there. Thin line: waiting to be unloaded.{cut}")
    rows = [
        {
            "Build": str(number),
            "Start": advice.clock(build.start),
            "End": advice.clock(build.end),
            "Unloading": advice.clock(build.done),
            "Material": build.material + (", changed" if build.changeover else ""),
            "Parts": advice.contents(build),
        }
        for number, build in enumerate(builds, 1)
    ]
    with st.container(key="builds"):
        used = [name for name in rows[0] if any(row[name] for row in rows)]
        display.text_table([{name: row[name] for name in used} for row in rows])


def troubles(advice: Advice) -> None:
    if advice.plan.builds:
        late = sum(len(each.parts) for each in advice.late)
        display.heading(f"Late: {count(late, 'part')}" if late else "No order is late")
    rows = [
        {
            "Order": each.name,
            "Due": advice.due(each.due),
            "Late by": duration(each.hours),
            "Build": str(each.build),
            "Why": each.why,
        }
        for each in advice.late
    ]
    with st.container(key="late"):
        if rows:
            display.text_table(rows)
    with st.container(key="left-out"):
        if advice.left_out:
            display.heading("Not in the plan")
            display.text_table([{"Order": name, "Why": why} for name, why in advice.left_out])


def downloads(advice: Advice) -> None:
    with st.container(horizontal=True):
        for label, name in (
            ("Workbook", "plan.xlsx"),
            ("Calendar", "plan.ics"),
            ("Build sheets to print", "builds.html"),
        ):
            display.download(label, partial(plan_file, advice, name), name)
