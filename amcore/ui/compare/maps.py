"""Two policy maps side by side, and the state behind the cell that is chosen."""

from collections.abc import Mapping, Sequence
from itertools import chain

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from amcore.base.words import amount, count, money
from amcore.charts.values import exact_option, values
from amcore.model.scenario import Scenario
from amcore.model.shop import Shop
from amcore.model.state import State
from amcore.offline import METHODS
from amcore.policies import OWN, POLICIES, built_in, source_of
from amcore.policies.baselines import WaitingBuffer
from amcore.policies.bellman.values import Valued, decisions_in
from amcore.server.jobs import Job
from amcore.server.stages import needed_by
from amcore.study.design import is_random
from amcore.study.names import plain_name, plain_names
from amcore.teaching import policy_map
from amcore.teaching.moments import why_no_start
from amcore.teaching.policy_map import Cell, Grid
from amcore.ui.shell import background, builder, controls, display, exact, options, session
from amcore.ui.shell.display import plain

MOMENT = 1.0  # seconds for which the page waits, before it draws what there is

Place = tuple[int, int]  # the queue's length, and its hours of slack
Map = dict[Place, Cell]


def map_view(scenario: Scenario, row: DeltaGenerator) -> None:
    """Its controls go into `row`."""
    shop = scenario.shop
    unsolved = exact.unsolved(Scenario(shop, ()))
    solved = not unsolved
    with row:
        pair = _pick_two(solved)
        grid = _pick_grid(shop)
        if "rule" in pair:
            with st.popover("Your rule"):
                builder.rule_builder()
    if unsolved and (shop.demand.textbook or "bellman" in session.get("map-policies").split(",")):
        st.info(plain(f"“{plain_name('bellman')}” has no map here, and no mistakes are marked. {unsolved}."))
    if (idle := grid.empty_state()).busy:
        st.info(plain(f"No build can start at this hour: {why_no_start(shop, idle)}. Choose another hour."))
        return
    states = {(n, slack): state for n in grid.lengths for slack in grid.slacks if (state := grid.state(n, slack))}
    specs = [options.full_spec(name, session.values()) for name in pair]
    names = plain_names(dict.fromkeys(specs))
    with display.meanwhile("mapping"):
        maps, finished = _maps(shop, states, names, solved)
    chosen = _chosen(states, [maps[spec] for spec in specs] if finished else [])
    for side, (column, spec) in enumerate(zip(st.columns(2, gap="medium"), specs)):
        with column:
            controls.show(f"map-{side}", _grid_control(grid, names[spec], maps[spec], states, chosen))
    if remarks := _remarks(grid, states, names):
        with st.container(key="map-remarks"):
            st.markdown(plain(remarks))
    if chosen:
        _explain(shop, chosen, states[chosen], {names[spec]: maps[spec].get(chosen) for spec in names}, solved)
    st.caption(plain(_key(grid, solved)))


def _pick_two(solved: bool) -> list[str]:
    compared = [spec for spec in options.policy_list(session.get("compare")) if spec not in METHODS]
    offered = [spec for spec in dict.fromkeys([*compared, *OWN, *POLICIES]) if solved or spec != "bellman"]
    wanted = [spec for spec in session.get("map-policies").split(",") if spec in offered]
    pair = list(dict.fromkeys([*(wanted or offered[:1]), *(["bellman"] if solved else []), *offered]))[:2]
    names = {spec: controls.policy_name(spec) for spec in offered}
    controls.show_pair("map-policies", names, pair, ("Left map", "Right map"), 190)
    return pair


def _pick_grid(shop: Shop) -> Grid:
    hour = session.get("map-hour")
    epoch = policy_map.first_free_epoch(shop) if hour is None else min(int(hour / shop.slot + 1e-9), shop.epochs - 1)
    last = (shop.epochs - 1) * shop.slot
    field = controls.control("map-hour", round(epoch * shop.slot, 9)) | {"high": last, "step": max(shop.slot, 1)}
    controls.show("map-hour", field, width=125)
    if shop.demand.textbook:
        controls.show("map-kind", controls.control("map-kind", words=str.capitalize), width=105)
    return Grid(shop, policy_map.part_to_map(shop, session.get("map-kind")), epoch)


def _maps(
    shop: Shop, states: Mapping[Place, State], names: Mapping[str, str], solved: bool
) -> tuple[dict[str, Map], bool]:
    """Each policy's cells so far, and whether those are all. Each row is a job, so a slow map fills in row by row."""
    rows = [[place for place in states if place[0] == n] for n in dict.fromkeys(n for n, _ in states)]

    def row_job(spec: str, row: Sequence[Place]) -> Job:
        seed = session.get("seed") if is_random(spec) else 0
        calls = [(shop, states[place], spec, source_of(spec), seed, solved) for place in row]
        return background.each_job(policy_map.decide, calls, needed_by(spec), quick=False)

    def ask() -> dict[str, list[Job]]:
        return {spec: [row_job(spec, row) for row in rows] for spec in names}

    jobs, maps = ask(), {spec: Map() for spec in names}
    every = list(chain(*jobs.values()))
    background.all_done_within(every, MOMENT)
    done = [job for job in every if job.done.is_set()]
    if len(done) < len(every):
        background.keep_watching(lambda: list(chain(*ask().values())), len(done), "Asking the policies")
    for spec in names:
        for row, job in zip(rows, jobs[spec]):
            maps[spec].update(zip(row, job.result) if job in done and not job.error else ())
        if error := next((job.error for job in jobs[spec] if job in done and job.error), None):
            st.warning(plain(f"{names[spec]}: {error}."))
    return maps, len(done) == len(every)


def _code(place: Place) -> str:
    return f"{place[0]},{place[1]}"


def _chosen(states: Mapping[Place, State], maps: Sequence[Map]) -> Place | None:
    """The cell in the address. Without one, the costliest mistake, or else a cell in which the two differ."""
    if clicked := next((place for place in states if _code(place) == session.get("map-cell")), None):
        return clicked

    def interest(place: Place) -> tuple[float, bool]:
        cells = [each[place] for each in maps if place in each]
        return max((_mistake(cell) for cell in cells), default=0.0), len({cell.built for cell in cells}) > 1

    return max(states, key=interest, default=None) if maps else None


def _mistake(cell: Cell) -> float:
    return cell.judged.mistake if cell.judged else 0.0


def _did(built: int) -> str:
    return f"Build {built}" if built else "Wait"


def _situation(place: Place) -> str:
    length, slack = place
    return f"{count(length, 'part')} waiting, {f'{slack} h of slack' if slack >= 0 else f'{-slack} h late at best'}"


def _grid_control(
    grid: Grid, name: str, cells: Map, states: Mapping[Place, State], chosen: Place | None
) -> controls.Spec:
    costs = grid.shop.costs
    darkest = max(costs.operator / 2, costs.fine_per_hour, 1)  # the same for every map of a shop, so shades compare

    def described(place: Place) -> controls.Spec:
        if (cell := cells.get(place)) is None:
            return {"text": "…" if place in states else ""}
        lost = round(_mistake(cell))
        return {
            "value": _code(place),
            "text": _did(cell.built),
            "note": amount(-lost) if lost else "",
            "tone": "builds" if cell.built else "waits",
            "shade": round(min(lost / darkest, 1) ** 0.5, 2),
            "spoken": f"{_situation(place)}: {_did(cell.built)}" + (f", a mistake of {lost:,}" if lost else ""),
        }

    return controls.bound(
        "grid",
        "map-cell",
        _code(chosen) if chosen else "",
        label=name,
        across="Hours of slack (fewer is more urgent)",
        down="Parts waiting",
        columns=[amount(slack) for slack in grid.slacks],
        rows=[[str(n), [described((n, slack)) for slack in grid.slacks]] for n in reversed(grid.lengths)],
    )


def _remarks(grid: Grid, states: Mapping[Place, State], names: Mapping[str, str]) -> str:
    """On what would look like a fault of the map."""
    remarks = [
        f"“{name}” never waits here: it waits only after a build, and in a map nothing has been built yet."
        for spec, name in names.items()
        if isinstance(built_in(spec), WaitingBuffer)
    ]
    if len(states) < len(grid.lengths) * len(grid.slacks):
        when = grid.shop.when(grid.epoch * grid.shop.slot, "g")
        remarks.append(f"A column is blank where no part can have waited so long by {when}. A later hour fills it.")
    return " ".join(remarks)


def _key(grid: Grid, solved: bool) -> str:
    shop, part = grid.shop, grid.part
    which = f"{part.id} parts" if shop.demand.textbook else "copies of a typical part"
    text = (
        f"In each cell the machine is free, and only {which} wait ({part.length:.0f} × {part.width:.0f} × "
        f"{part.height:.0f} mm, {round(grid.alone, 1):g} h to build alone), all due at the same time. "
        "Slack is how long one can still wait and be on time. Click a cell to see why."
    )
    if solved:
        return f"{text} A mistake is shaded red by the expected profit that it gives up, in {shop.currency}."
    return f"{text} Only in the textbook shop are the right answers known."


def _explain(shop: Shop, place: Place, state: State, cells: Mapping[str, Cell | None], solved: bool) -> None:
    with st.container(border=True, key="map-state"):
        words, chart = st.columns(2, gap="medium") if solved else (st.container(), None)
        with words:
            display.heading(f"{shop.when(state.time, 'g').capitalize()}: {_situation(place)}")
            for name, cell in cells.items():
                if cell:
                    st.markdown(f"**{plain(name)}.** {plain(_account(cell, shop.currency))}")
        if chart:
            decisions = background.computed("Judging", decisions_in, shop, state)
            with chart:
                _values_chart(decisions, shop.currency)


def _account(cell: Cell, currency: str) -> str:
    text = f"{_did(cell.built)}: {cell.reason}." if cell.reason else f"{_did(cell.built)}."
    if cell.judged is None:
        return text
    if not (lost := cell.judged.mistake):
        return f"{text} That is right."
    return f"{text} That gives up {money(lost, currency) if round(lost) else f'under 1 {currency}'}."


def _values_chart(decisions: Sequence[Valued], currency: str) -> None:
    best = max(decisions, key=lambda each: each.value)
    dots = [exact_option(_did(len(each.members)), each, best) for each in decisions]
    figure = values(dots, f"True value: expected profit from here on ({currency}) →")
    alt = "True values. Each decision is a dot on one scale of expected profit, and the best is ticked."
    display.draw(figure._replace(height=50 + 42 * max(len(dots), 3)), "values", alt)
