"""The plan itself: its calendar, its builds, what is late, and the downloads."""

from functools import partial

import streamlit as st

from amcore.base.words import count, duration
from amcore.charts.calendar import MOST_DAYS, calendar, days_of
from amcore.charts.colours import PART_COLOURS
from amcore.charts.fleet import DAYS, fleet_calendar
from amcore.model.part import Part
from amcore.model.state import Build
from amcore.planning.advice import Advice
from amcore.planning.backlog import line_of, lines
from amcore.planning.downloads import plan_file
from amcore.planning.risk import SMALL_OVERRUN
from amcore.shopfile.export import shop_download
from amcore.ui.plan import marks, source
from amcore.ui.plan.current import Shown
from amcore.ui.shell import display
from amcore.ui.shell.display import plain
from amcore.ui.shell.parts import plate_panel


def headline(advice: Advice) -> None:
    example = f":violet-badge[{advice.title}] " if advice.backlog.is_example else ""
    if not (advice.builds or advice.running or advice.left_out):
        st.info("**There is nothing to build.** Describe the shop in the sidebar, and upload a sheet of orders below.")
        return
    actions = [f"**{plain(action)}**" for action in advice.next_actions]
    first = actions[0] if len(actions) == 1 else "".join(f"\n- {action}" for action in actions)
    st.info(f"{example}{first}\n\n{plain(' '.join(filter(None, (advice.summary, advice.staffing, advice.outlook))))}")


def builds_panel(shown: Shown) -> None:
    advice = shown.advice
    builds = dict(zip(map(str, advice.ids), advice.builds))
    numbers = list(builds)
    left, right = st.columns([1.9, 1], gap="medium")
    with right:
        clicked = display.picked("calendar") if display.picked("calendar") in numbers else numbers[0]
        words = {n: f"Build {n}" + f" on {advice.machine(b)}" * bool(advice.machine(b)) for n, b in builds.items()}
        key = f"shown-build-{clicked}-{hash(tuple(words.values()))}"
        number = st.selectbox(
            "Build", numbers, numbers.index(clicked), words.__getitem__, key=key, label_visibility="collapsed"
        )
        build = builds[number]
        order = {name: at for at, name in enumerate(dict.fromkeys(map(line_of, build.parts)))}
        colours = {part.id: PART_COLOURS[order[line_of(part)] % len(PART_COLOURS)] for part in build.parts}
        plate_panel(advice.shop_of(build), build.layout, colours)
        marks.start_instead(shown, int(number))
    with left:
        _calendar(advice, int(number))
    rows = [
        {
            "Build": number,
            "Machine": advice.machine(build),
            "Manual work": advice.manual_work(build),
            "Printing ends": advice.clock(build.end),
            "Unloading": advice.clock(build.done),
            "Material": build.material + (", changed" if build.changeover else ""),
            "Parts": advice.contents(build.parts),
        }
        for number, build in builds.items()
    ]
    with st.expander(f"The parts of build {number}", key="build-parts"):
        _without_empty_columns(_part_rows(advice, build))
    with st.container(key="builds"):
        _without_empty_columns(rows)


def _calendar(advice: Advice, shown: int) -> None:
    machines, builds = advice.backlog.machines, dict(zip(advice.ids, advice.builds))
    running = {each.machine: each.id for each in advice.running}
    if machines[0].name:
        lanes = [{n: build for n, build in builds.items() if advice.machine(build) == each.name} for each in machines]
        figure = fleet_calendar(machines, lanes, shown, running)
        alt = "Each machine has a lane, and each build a bar in it."
        is_cut, cut = (
            max(build.done for build in advice.builds) > 24 * DAYS,
            "The calendar shows two weeks at a time, and follows the build that you pick.",
        )
    else:
        figure = calendar(advice.backlog.shop, builds, running.get(0))
        alt = "Each day is a row, and each build a bar in it."
        is_cut, cut = (
            days_of(advice.backlog.shop, advice.builds) > MOST_DAYS,
            f"Only the first {MOST_DAYS} days are drawn.",
        )
    display.draw(figure, "calendar", f"Calendar. {alt}", clickable=True)
    st.caption(f"Click a build to see its plate and its parts. {cut * is_cut}")


def _part_rows(advice: Advice, build: Build) -> list[dict[str, str]]:
    """Copies that are turned alike share a row."""
    alike: dict[tuple[str, float | None], list[Part]] = {}
    for spot in build.layout:
        alike.setdefault((line_of(spot.part), advice.turn(spot)), []).append(spot.part)
    rows = []
    for (_, turn), parts in alike.items():
        details, due = advice.backlog.details_of(parts[0]), advice.backlog.due(parts[0])
        rows.append(
            {
                "Part": lines(parts)[0],
                "Order no": details.order,
                "Customer": details.customer,
                "File": details.file,
                "Turn the mesh by": "" if turn is None else _turning(turn),
                "Ready": advice.clock(build.done + advice.backlog.post_hours(parts[0])),
                "Due": "" if due is None else advice.due(due),
            }
        )
    return rows


def _turning(degrees: float) -> str:
    return f"{abs(degrees):g}° {'clockwise' if degrees < 0 else 'counter-clockwise'}" if degrees else "0°"


def _without_empty_columns(rows: list[dict[str, str]]) -> None:
    used = [name for name in rows[0] if any(row[name] for row in rows)]
    display.text_table([{name: row[name] for name in used} for row in rows])


def troubles(advice: Advice) -> None:
    if advice.plan.builds or advice.late:
        late = sum(len(each.parts) for each in advice.late)
        display.heading(f"Late: {count(late, 'part')}" if late else "No order is late")
    rows = [
        {
            "Order": each.label,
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
    reserve = f"A reserve of {SMALL_OVERRUN:g}% in the sidebar allows for that."
    for key, title, sentences in (
        ("at-risk", "Dates that a small overrun would break", advice.at_risk and [*advice.at_risk, reserve]),
        ("splits", "Lines whose copies are in several builds", advice.splits),
    ):
        with st.container(key=key):
            if sentences:
                display.heading(title)
                st.markdown("\n".join(f"- {plain(sentence)}" for sentence in sentences))
    with st.container(key="left-out"):
        if advice.left_out:
            display.heading("Not in the plan")
            display.text_table([{"Order": name, "Why": why} for name, why in advice.left_out])


def downloads(shown: Shown) -> None:
    prefix, file = "example-" * shown.advice.backlog.is_example, source.shop_file()
    contents = partial(shop_download, file, shown.records) if file and shown.records else plan_file
    with st.container(horizontal=True):
        for label, name in (
            ("Workbook", "plan.xlsx"),
            ("Calendar", "plan.ics"),
            ("Build sheets to print", "builds.html"),
        ):
            if (
                shown.advice.builds
                or name == "plan.xlsx"
                or (name == "plan.ics" and shown.records and shown.records.events)
            ):
                display.download(label, partial(contents, shown.advice, name, source.browser_zone()), prefix + name)
