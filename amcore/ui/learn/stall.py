"""The topic on why the paper's search stops where it does."""

from dataclasses import dataclass, field
from itertools import chain, product

import streamlit as st

from amcore.base.words import amount
from amcore.charts.bars import Bar, bars
from amcore.charts.colours import BLUE, GREY
from amcore.server.stages import needed_by
from amcore.teaching.stall import BUDGET, CHANGES, SHORT_SAMPLES, mean_profit, search_with
from amcore.ui.browser import elements
from amcore.ui.shell import background, controls, display, session
from amcore.ui.shell.visit import remembered

PAPER = (False,) * len(CHANGES)


@dataclass
class _Tried:
    switches: dict[tuple[bool, ...], None] = field(default_factory=lambda: {PAPER: None})


def stall() -> None:
    text, figure = st.columns([2.4, 3], gap="medium")
    with text:
        st.markdown(
            "The paper's search earns three quarters of what perfect foresight would, and a larger budget hardly "
            "helps. A search is only as good as the futures that it averages. **Which of these changes lifts it?** "
            "Try each alone, and then together."
        )
        pairs = ((controls.switch(f"learn-{name}"), controls.note(name, why)) for name, (_, why) in CHANGES.items())
        controls.show("changes", *chain.from_iterable(pairs))
    now, tried = tuple(session.is_on(f"learn-{name}") for name in CHANGES), remembered(_Tried).switches
    if elements.is_saving():  # a file cannot remember what was tried, so it shows each part of the present changes
        tried |= dict.fromkeys(product(*((False, True) if on else (False,) for on in now)))
    tried[now] = None
    with figure:
        with display.meanwhile("searching"):
            profits = {
                each: background.computed("Searching", mean_profit, search_with(*each), needs=needed_by("mcts"))
                for each in tried
            }
        ranks = []
        for each, profit in profits.items():
            name = " + ".join(label.split()[-1] for (label, _), on in zip(CHANGES.values(), each) if on).capitalize()
            gain = f"{profit - profits[PAPER]:+,.0f}".replace("-", "−") if any(each) else ""
            name = name or "The paper's search"
            ranks.append(Bar(f"{name}: {amount(profit)}", profit, BLUE if each == now else GREY, gain, None))
        display.draw(
            bars(ranks, "Profit (CNY)"),
            "figure",
            "Changes tried. Each set of changes is a bar as long as the search's mean profit.",
        )
        st.caption(
            f"Each bar is the mean over the {len(SHORT_SAMPLES)} samples of 36 hours, with {BUDGET:,} iterations a "
            "decision. Differences under 100 are noise."
        )
        if any(sound and enough for sound, enough, _ in tried):
            st.info(
                "**The first two work only together.** A better rollout is wasted on five lucky draws, and many draws "
                "only measure a poor rollout precisely. With all three, this is the policy *Tuned search*."
            )
