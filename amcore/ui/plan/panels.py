"""The plan itself: what to do next, its calendar, what is late, the downloads, and the details that are folded."""

from functools import partial

import streamlit as st

from amcore.base.words import count, duration
from amcore.charts.calendar import MOST_DAYS, calendar, days_of
from amcore.charts.colours import PART_COLOURS
from amcore.charts.fleet import DAYS, fleet_calendar
from amcore.model.part import Part
from amcore.planning.advice import Advice
from amcore.planning.backlog import line_of, lines
from amcore.planning.lateness import SMALL_OVERRUN
from amcore.planning.plan import FleetBuild
from amcore.shopfile import example
from amcore.shopfile.backup import backup_of
from amcore.shopfile.downloads import download
from amcore.ui.plan import clock, desk, marks
from amcore.ui.plan.desk import View
from amcore.ui.shell import display
from amcore.ui.shell.display import bullets, plain
from amcore.ui.shell.parts import plate_panel

NOT_KEPT = "Orders and marks go with this tab. To keep them, install this app and run `amcore app --shop shop.db`."


def headline(advice: Advice) -> None:
    if not (advice.builds or advice.running or advice.left_out):
        st.info("**There is nothing to build.** Describe the shop in the sidebar, and upload a sheet of orders below.")
        return
    badge = f":violet-badge[{advice.title}] " if advice.is_example else ""
    actions = [f"**{plain(action)}**" for action in advice.next_actions]
    first = actions[0] if len(actions) == 1 else "".join(f"\n- {action}" for action in actions)
    st.info(f"{badge}{first}\n\n{plain(f'{advice.summary} {advice.pins}')}")


def calendar_and_plate(shown: View) -> FleetBuild:
    """Returns the build whose plate is drawn: the one picked, or else the first, which may be running."""
    advice = shown.advice
    builds = {str(build.id): build for build in advice.running + advice.builds}
    words = {key: f"{build.name}, running" if build.is_running else build.name for key, build in builds.items()}
    clicked = list(builds).index(picked) if (picked := display.picked("calendar")) in builds else 0
    left, right = st.columns([1.9, 1], gap="medium")
    with right:
        key = f"shown-build-{clicked}-{hash(tuple(words.values()))}"
        build = builds[st.selectbox("Build", builds, clicked, words.__getitem__, key, label_visibility="collapsed")]
        order = {name: at for at, name in enumerate(dict.fromkeys(map(line_of, build.parts)))}
        colours = {part.id: PART_COLOURS[order[line_of(part)] % len(PART_COLOURS)] for part in build.parts}
        letters = {part.id: _letter(order[line_of(part)]) for part in build.parts}  # names would be cut short
        legend = ", ".join(f"**{_letter(at)}**\u00a0{plain(name)}" for at, name in enumerate(lines(build.parts)))
        plate_panel(advice.shop_of(build), build.layout, colours, f"{legend}\n\n", letters)
        marks.start_instead(shown, build)
    if advice.builds:
        with left:
            _calendar(advice, build.id)
    return build


def _letter(at: int) -> str:
    return chr(ord("A") + at % 26) + str(at // 26 or "")


def _calendar(advice: Advice, shown: int) -> None:
    machines, shop = advice.backlog.as_listed, advice.backlog.shop
    lanes = [{build.id: build for build in advice.on(machine) if not build.is_running} for machine in machines]
    running = {build.machine.place: build.id for build in advice.running}
    if machines[0].name:
        figure, alt = fleet_calendar(machines, lanes, shown, running), "Each machine has a lane"
        is_cut = max(build.done for build in advice.builds) > 24 * DAYS
        cut = "The calendar shows two weeks at a time, and follows the build that you pick."
    else:
        figure, alt = calendar(shop, lanes[0], running.get(0)), "Each day is a row"
        is_cut, cut = days_of(shop, advice.builds) > MOST_DAYS, f"Only the first {MOST_DAYS} days are drawn."
    display.draw(figure, "calendar", f"Calendar. {alt}, and each build a bar in it.", clickable=True)
    st.caption(f"Click a build to see its plate. {cut if is_cut else ''}")


def troubles(advice: Advice) -> None:
    rows = [
        {
            "Order": advice.labels(each.parts)[0],
            "Due": advice.due(each.parts[0]),
            "Late by": duration(each.hours),
            "Build": str(each.build.id),
            "Why": each.why,
        }
        for each in advice.late
    ]
    late = f"Late: {count(sum(len(each.parts) for each in advice.late), 'part')}"
    for key, title, table in (("late", late, rows), ("left-out", "Not in the plan", advice.left_out)):
        with st.container(key=key):
            if table:
                display.heading(title)
                display.text_table(table)
            elif key == "late" and advice.builds:
                display.heading("No order is late")


def downloads(shown: View) -> None:
    def contents(name: str, zone: str) -> bytes:
        desk.keep(shown)  # what is printed or sent to a calendar has to be what the file knows
        return download(shown.file, shown.records, shown.advice, name, zone)

    def backup() -> bytes:
        desk.keep(shown)
        return backup_of(shown.file)

    prefix = "example-" if shown.advice.is_example else ""
    with st.container(horizontal=True):
        for label, name, is_there in (
            ("Workbook", "plan.xlsx", shown.records.last_line),
            ("Calendar", "plan.ics", shown.records.events),
            ("Build sheets to print", "builds.html", shown.advice.builds + shown.advice.running),
        ):
            if is_there:
                display.download(label, partial(contents, name, clock.browser_zone()), prefix + name)
        if shown.records.revision and not shown.advice.is_example:
            display.download("Backup", backup, "shop-backup.db")


def not_kept(shown: View) -> None:
    with display.row("not-kept"):
        if not shown.file.path:
            st.caption(NOT_KEPT, width="content")
            if shown.records.revision and (shown.is_kept or not shown.advice.is_example):
                st.button("Forget them", on_click=desk.forget, type="tertiary")


def details(advice: Advice, shown: FleetBuild) -> None:
    with st.expander(f"The parts of build {shown.id}", key="build-parts"):
        _without_empty_columns(_part_rows(advice, shown))
    with st.expander("All builds", key="builds"):
        _without_empty_columns([_build_row(advice, build) for build in advice.running + advice.builds])
    with st.expander("How good and how safe the plan is", key="remarks"):
        st.markdown(bullets([*advice.remarks, *([example.ABOUT] if advice.is_example else ())]))
        reserve = [f"A reserve of {SMALL_OVERRUN:g}% in the sidebar allows for that."] if advice.at_risk else []
        for title, sentences in (
            ("Dates that a small overrun would break", advice.at_risk + reserve),
            ("Lines whose copies are in several builds", advice.splits),
        ):
            if sentences:
                st.markdown(f"**{title}**\n{bullets(sentences)}")


def _build_row(advice: Advice, build: FleetBuild) -> dict[str, str]:
    return {
        "Build": str(build.id),
        "Machine": build.machine.name,
        "Manual work": advice.manual_work(build),
        "Printing ends": advice.clock(build.end),
        "Unloading": advice.clock(build.done),
        "Material": build.material + (", changed" if build.changeover else ""),
        "Parts": advice.contents(build.parts),
    }


def _part_rows(advice: Advice, build: FleetBuild) -> list[dict[str, str]]:
    """Copies that are turned alike share a row."""
    alike: dict[tuple[str, float | None], list[Part]] = {}
    for spot in build.layout:
        alike.setdefault((line_of(spot.part), advice.turn(spot)), []).append(spot.part)
    return [
        {
            "Part": lines(parts)[0],
            "Order no": (terms := advice.backlog.terms[parts[0].id]).order,
            "Customer": terms.customer,
            "File": terms.file,
            "Turn the mesh by": "" if turn is None else f"{turn:g}° counter-clockwise" if turn else "0°",
            "Ready": advice.clock(terms.ready(build.done)),
            "Due": advice.due(parts[0]),
        }
        for (_, turn), parts in alike.items()
    ]


def _without_empty_columns(rows: list[dict[str, str]]) -> None:
    used = [name for name in rows[0] if any(row[name] for row in rows)]
    display.text_table([{name: row[name] for name in used} for row in rows])
