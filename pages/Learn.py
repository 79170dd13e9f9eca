"""Learn: a tour for newcomers, and then the model and the methods topic by topic."""

import streamlit as st

import amcore  # noqa: F401  # first and whole, or visitors who arrive together may meet it half imported
from amcore.teaching.scenarios import NAMED
from amcore.ui.browser import elements
from amcore.ui.learn.topics import TOPICS
from amcore.ui.learn.tour import tour
from amcore.ui.saving import button
from amcore.ui.shell import background, controls, display, navigation, page, session
from amcore.ui.shell.options import TOUR

with page.layout("Learn", "") as top:
    button.offer(top)
    topic = session.get("topic")
    if topic == TOUR:
        tour()
    if topic == TOUR and not elements.is_saving():
        display.heading("After the tour: more topics, each with a figure that you can move")
    titles = {TOUR: "The tour"} | {name: title for name, (title, _) in TOPICS.items()}
    controls.show("topics", controls.pills("topic", titles))
    if topic != TOUR:
        with display.meanwhile("loading"):
            if topic != "glossary":
                background.compiled_model()
        with st.container(border=True, key=f"topic-{topic}"):
            TOPICS[topic][1]()
    if topic != TOUR and not elements.is_saving():
        display.heading("Named scenarios: each makes one point")
        lessons = (controls.button(name, navigation.to_named(name), help=NAMED[name].point) for name in NAMED)
        controls.show("named-scenarios", *lessons)
    ours = "The deadline heuristic, lookahead, the tuned search, the exact search and this app are not theirs."
    st.caption(
        "The model and the tree search are from Hao Wu and Chunlong Yu, “Dynamic single additive manufacturing machine "
        "scheduling considering postponement decisions: A lookahead approximate dynamic programming” (2026). "
        + (ours if topic != TOUR else "")
    )
