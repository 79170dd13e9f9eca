"""One decision of a review: its plate beside the better one, what went wrong, and the links to try it again."""

from collections.abc import Mapping, Sequence

import streamlit as st

from amcore.base.words import amount
from amcore.charts.base import batch_name
from amcore.charts.colours import part_colours
from amcore.charts.plate import plate
from amcore.model.ledger import Run
from amcore.model.state import Build, Layout
from amcore.reviewing import words
from amcore.reviewing.hindsight import ids
from amcore.reviewing.record import Priced, Review
from amcore.teaching.game import Game
from amcore.ui.review.picture import Chosen, code
from amcore.ui.shell import controls, display, navigation
from amcore.ui.shell.display import plain

PLATE_HEIGHT = 160
SAMPLED = (
    "“On average” is over simulated futures, drawn from the shop's demand and played by a quick policy. "
    "A gain that only a stronger policy would collect stays unseen."
)


def panel(shown: Chosen, reviews: Sequence[Review], names: Mapping[str, str], origin: str) -> None:
    """`origin` names the run in a link: its policy, or the code of a game."""
    decision, run = shown.decision, shown.review.run
    with st.container(border=True, key="priced"):
        text, taken, better = st.container(key="plates").columns([3.4, 1, 1], gap="small")
        with text:
            verdict = f": {words.VERDICTS[decision.verdict]}" if decision.verdict else ""
            whose = f", {names[run.policy]}" if run.policy == origin else ""
            display.heading(plain(f"{decision.when[0].upper()}{decision.when[1:]}{whose}{verdict}"))
            st.markdown(
                f"*In hindsight:* {plain(words.in_hindsight(decision))}\n\n"
                f"*On what was known then:* {plain(words.on_what_was_known(decision))}",
                help=SAMPLED if decision.expected and decision.expected.slight else None,
            )
            controls.show("try-it", *_links(run, decision, origin), _picker(reviews, names, shown))
        with taken:
            _plate("taken", "Chosen", run, decision, decision.taken, run.builds)
        if ids(decision.better) != ids(decision.taken):
            with better:
                title = "Better" if decision.mistake else "In hindsight"
                is_best = ids(decision.better) == ids(decision.before.layout_at(decision.epoch))
                _plate("better", title, run, decision, decision.better, decision.before.builds if is_best else ())


def _plate(key: str, title: str, run: Run, decision: Priced, layout: Layout, builds: Sequence[Build]) -> None:
    """A wait shows the next of the `builds` that it leads to."""
    shop, name = run.scenario.shop, batch_name((spot.part for spot in layout), 26, decision.state.queue)
    if not layout and (later := next((build for build in builds if build.epoch > decision.epoch), None)):
        layout, name = later.layout, f"Wait, and build this at {shop.when(later.start, '.0f')}"
    figure = plate(shop, layout, part_colours(run.scenario))._replace(height=PLATE_HEIGHT)
    display.draw(
        figure, key, f"{title} batch at {decision.when}. Each part of the batch is a rectangle on the build plate."
    )
    st.caption(f"**{title}:** {plain(name)}", text_alignment="center")


def _links(run: Run, decision: Priced, origin: str) -> list[controls.Spec]:
    links = [controls.link("Try it yourself", navigation.to_branch(origin, decision.epoch))]
    if ids(decision.better) != ids(decision.taken):
        moves = Game.branching(run, decision.epoch).play(decision.better).code
        label = "Play the better move" if decision.mistake else "Play hindsight's move"
        links.append(controls.link(label, navigation.to_branch(origin, decision.epoch, moves)))
    return links


def _picker(reviews: Sequence[Review], names: Mapping[str, str], shown: Chosen) -> controls.Spec:
    choices = {
        code(review.run.policy, each.epoch): (
            f"{names[review.run.policy]}, {amount(-each.hindsight_cost)} at {each.when}"
        )
        for review in reviews
        for each in review.steps
    }
    now = code(shown.review.run.policy, shown.decision.epoch)
    return controls.select("decision", choices, now, label="Any decision", hideLabel=True, width="16rem")
