"""The topics on the model and the nesting. All use the paper's machine and costs."""

from dataclasses import dataclass, field

import numpy as np
import streamlit as st

from amcore.base.limits import InputError
from amcore.base.words import count
from amcore.charts.colours import BLUE, GREY, ORANGE, part_colours
from amcore.charts.lines import Line, Style, lines
from amcore.charts.pareto import Point, pareto
from amcore.charts.plate import plate, with_skyline
from amcore.charts.process import process
from amcore.charts.timeline import timeline
from amcore.files.estimates import estimate
from amcore.model.formulas import part_records, price_batch, shop_record
from amcore.model.scenario import Scenario
from amcore.model.shop import Costs, Shop
from amcore.nesting.batches import Menu
from amcore.nesting.steps import packing_steps
from amcore.teaching import examples
from amcore.ui.shell import controls, display, session
from amcore.ui.shell.display import plain
from amcore.ui.shell.visit import remembered

MOST_EDITED = 20


def _slider(option: str, **more: int) -> int:
    controls.show(option, controls.slider(option, **more))
    return int(session.get(option))


def batching() -> None:
    text, figure = st.columns([2, 3], gap="medium")
    with text:
        st.markdown(
            "A laser melts metal powder one thin layer at a time. Two costs are paid **once per build**, however many "
            "parts are on the plate: the operator's set-up, and spreading every layer up to the tallest part.\n\n"
            "Only powder and laser time grow with each part. So every extra part makes the others cheaper, "
            "and the second one helps most. Move the slider to zero: what is left of the saving?"
        )
        operator = _slider("learn-operator", step=50)
    shop = Shop(costs=Costs(operator=operator))
    parts = part_records(shop, estimate([examples.part(1, 60, 60, 100)], shop))
    each = [(n, price_batch(shop_record(shop), parts, np.zeros(n, np.int64))[1] / n) for n in range(1, 10)]
    series = [
        Line("Cost per part", BLUE, each),
        Line("Powder and laser time", GREY, [(n, parts["own_cost"][0]) for n, _ in each], dashed=True),
    ]
    with figure:
        display.draw(
            lines(series, Style("Parts in the batch (each 60 × 60 × 100 mm)", "CNY per part", dots=True), 330),
            "figure",
            "Cost per part. It falls as the batch grows, towards the cost of powder and laser time.",
        )
        st.caption(f"Alone, this part costs {each[0][1]:,.0f} CNY. In a batch of four it costs {each[3][1]:,.0f}.")


@dataclass
class _Guesses:
    hours: set[int] = field(default_factory=set)


def waiting() -> None:
    scenario, tried = examples.four_parts(), remembered(_Guesses).hours
    runs = [examples.after_waiting(scenario, hours) for hours in range(15)]
    text, figure = st.columns([2, 3], gap="medium")
    with text:
        st.markdown(
            "P1 and P2 are here now, and P3 and P4 are on their way. Start at once and you pay for **two** builds. "
            "Wait, and **one** will do. Wait too long, and fines eat the saving.\n\n"
            "**How long would you wait?** Guess first, and then try it."
        )
        hours = _slider("learn-wait")
        run = runs[hours]
        tried.add(hours)
        gain = f"{run.profit - runs[0].profit:+,.0f} against not waiting" if hours else None
        st.metric("Profit", f"{run.profit:,.0f} CNY", gain)
        st.markdown(f"Revenue {run.revenue:,.0f} − production {run.production_cost:,.0f} − fines {run.fines:,.0f}.")
        controls.show("learn-answer", controls.switch("learn-answer"))
        if answered := session.is_on("learn-answer"):
            top = max(each.profit for each in runs)
            best = [wait for wait, each in enumerate(runs) if each.profit > top - 0.5]
            st.markdown(
                f"**Wait {best[0]} to {best[-1]} hours:** until P4 is here, but not until a part is late. "
                "A real operator cannot know that, because P3 and P4 have not been ordered yet."
            )
    with figure:
        schedule = timeline(run, scenario.shop.epochs, part_colours(scenario), least_rows=4)
        display.draw(
            schedule, "figure", "Schedule. Each of the four parts is a line from its arrival to its completion."
        )
        points = [(wait, each.profit) for wait, each in enumerate(runs)]
        curves = (
            [Line("Profit", BLUE, points)]
            if answered
            else [Line("Profit", BLUE, [points[wait] for wait in sorted(tried)], joined=False)]
        )
        style = Style("Hours waited", "Profit (CNY)", dots=True, legend=False)
        display.draw(
            lines(curves, style, 220, hours, (0, len(runs) - 1)),
            "curve",
            "Profit by wait. Each dot is the profit after waiting that many hours.",
        )


def decision_process() -> None:
    run = examples.after_waiting(examples.four_parts(), 2)
    text, figure = st.columns([2, 3], gap="medium")
    with text:
        st.markdown(
            "Every hour has two halves. In a **state**, drawn as a square, you see the queue and when the machine is "
            "free. You **decide**, and book revenue less production cost less this hour's fines. After the decision, "
            "drawn as a circle, **chance** brings new orders.\n\n"
            "The best decision has the highest profit now **plus** expected profit later. "
            "The futures are too many to list, "
            "so the tree search simulates thousands, grows a tree of these squares and circles, and compares the "
            "means. The Search page shows it doing so."
        )
        hour = _slider("learn-hour")
    with figure:
        display.draw(
            process(run.epochs[hour], run.epochs[hour + 1].state),
            "figure",
            "One hour. A state leads to a decision, then to new arrivals and the next state.",
        )


_MOVES = {
    "start": "The plate is empty, so the skyline is one segment along the bottom.",
    "place": "**Place.** {} is the widest part that fits the lowest segment, turned if that helps. "
    "It goes at the left end.",
    "lift": "**Lift.** No part fits the lowest segment, so it is raised to its lower neighbour. That space is lost.",
    "merge": "**Merge.** Neighbouring segments of equal level become one wider segment.",
    "fail": "**Fail.** {} fits the lowest segment best but would overshoot the plate, so best-fit gives up.",
}


def nesting() -> None:
    import pandas as pd  # slow to import, and the tour should not wait for it

    text, figure, table = st.columns([1.1, 1.25, 0.85], gap="medium")
    with table:
        sides = st.column_config.NumberColumn(min_value=1, max_value=200, required=True, default=40)
        start = pd.DataFrame(examples.APPENDIX_C[:8], columns=["Length", "Width"], dtype=float)
        edited = st.data_editor(
            start, num_rows="dynamic", hide_index=True, column_config=dict.fromkeys(start, sides), key="learn-parts"
        )
        st.caption(f"P1, P2, … from the top, in mm. Edit them, or add up to {MOST_EDITED}.")
    try:
        if len(edited) > MOST_EDITED:
            raise InputError(f"This figure takes at most {MOST_EDITED} parts")
        scenario = Scenario(
            Shop(), tuple(examples.part(i + 1, row[0], row[1], 100) for i, row in enumerate(edited.to_numpy().tolist()))
        )
    except InputError as error:
        text.error(plain(f"{error}."))
        return
    steps = packing_steps(scenario.shop, scenario.parts)
    with text:
        st.markdown(
            "Do these parts fit on one plate? The search asks that millions of times, so it uses a quick method. "
            "It keeps only the **skyline**, the outline of what is placed, and works on its lowest segment. "
            "Red marks the one just changed."
        )
        at = _slider("learn-step", high=max(len(steps) - 1, 1))
        step = steps[min(at, len(steps) - 1)]
        done = " All parts are placed." if step is steps[-1] and step.move != "fail" else ""
        st.info(_MOVES[step.move].format(step.part.id if step.part else "") + done)
    with figure:
        display.draw(
            with_skyline(plate(scenario.shop, step.layout, part_colours(scenario)), step.skyline, step.worked_at),
            "figure",
            "Skyline. The parts placed so far lie on the plate, with their upper edge drawn in.",
        )


def pruning() -> None:
    shop = Shop()
    menus = [Menu(shop, examples.ten_parts(shop)[:n]) for n in range(1, 11)]
    st.markdown(
        "Each new part nearly **doubles** the number of batches that fit, and a search cannot try them all well. "
        "So it keeps only the **Pareto front**: the batches that no other beats on both profit and cost per part. "
        "These are the ten parts of the paper's Appendix C, with heights of our own."
    )
    waiting = _slider("learn-queue")
    left, right = st.columns(2)
    series = [
        Line("Batches that fit", ORANGE, [(len(menu.queue), len(menu)) for menu in menus]),
        Line("On the front", BLUE, [(len(menu.queue), int(menu.batches["on_front"].sum())) for menu in menus]),
    ]
    batches = menus[waiting - 1].batches
    points = [
        Point("", f"{n} parts", net, cost / n, bool(front))
        for net, cost, n, front in batches[["net", "cost", "count", "on_front"]].tolist()
    ]
    with left:
        display.draw(
            lines(series, Style("Parts waiting", "Batches (log scale)", dots=True, log_y=True), 320, waiting),
            "figure",
            "Number of batches. It soars with the queue's length, while the Pareto front stays small.",
        )
    with right:
        display.draw(
            pareto(points, "CNY", None, None),
            "front",
            "Pareto front. Each batch is a dot, placed by its profit and its cost per part.",
        )
    st.caption(
        f"With {count(waiting, 'part')} waiting, {count(len(batches), 'batch')} would fit. "
        f"The search considers only the {batches['on_front'].sum()} on the front."
    )
