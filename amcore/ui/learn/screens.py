"""The five screens of the tour. Each has one idea, one thing to do, and what came of it."""

from collections.abc import Iterator, Sequence
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from amcore.base.words import amount, count
from amcore.charts import uct
from amcore.charts.bars import Bar, bars
from amcore.charts.colours import BLUE, GREY, ORANGE, PART_COLOURS, Colours
from amcore.charts.one_future import Lane, one_future
from amcore.charts.pareto import Point, pareto
from amcore.charts.plate import plate
from amcore.charts.small_tree import small_tree
from amcore.charts.values import Option, values
from amcore.teaching.tour import FIRST_VISITS, FUTURES, LAST_VISIT, MOST_THETA, QUEUE, SHOP, Outcome, Tour
from amcore.ui.player.reel import Frame, Reel
from amcore.ui.player.stage import play
from amcore.ui.player.text import bold, line
from amcore.ui.shell import controls, display, session

DECISIONS, SHADES = ("Wait", "Build now"), (ORANGE, BLUE)  # in the order of the tour's pairs
GUESSES = {"build": "Build now", "wait": "Wait an hour"}


def _columns() -> list[DeltaGenerator]:
    return st.columns([1, 1.15], gap="large")


def _task(words: str, control: controls.Spec) -> None:
    with st.container(key="task"):
        st.markdown(f"**{words}**")
        controls.show("task-control", control)


def _finding(words: str) -> None:
    with st.container(key="finding"):
        st.markdown(words)


def _colours(names: Sequence[str]) -> Colours:
    return {name: PART_COLOURS[i % len(PART_COLOURS)] for i, name in enumerate(names)}


def guess(tour: Tour) -> None:
    text, figure = _columns()
    with text:
        st.markdown(
            "You run a metal 3D printer. One run of it is called a **build**, and makes all the parts on its plate at "
            f"once. Two parts, P1 and P2, are waiting. Each sells for {QUEUE[0].price:g} CNY (Chinese yuan).\n\n"
            f"- Each build costs **{SHOP.costs.operator:g} CNY** to set up, however full the plate is. Powder costs "
            "extra.\n"
            f"- P1 and P2 take {tour.build.end:g} hours to build, and are **due in {QUEUE[0].due:g} hours**. "
            f"A late part is fined {SHOP.costs.fine_per_hour:g} CNY an hour.\n"
            f"- New orders come at random, about **one every {1 / SHOP.demand.rate:.0f} hours**."
        )
        _task("What would you do?", controls.pills("tour-guess", GUESSES))
        if session.get("tour-guess"):
            _finding(
                "Keep that in mind. If another order comes soon, it can join P1 and P2, and **waiting saves a whole "
                "set-up**. But it may not come, and waiting too long brings fines. So which earns more on average?"
            )
    with figure:
        shown = plate(SHOP, tour.build.layout, _colours([part.id for part in QUEUE]))._replace(height=320)
        display.draw(shown, "figure", "Build plate. Parts P1 and P2 cover half of it.")
        st.caption("The plate, seen from above. Half of it is still free.", text_alignment="center")


def futures(tour: Tour) -> None:
    number, (text, figure) = int(session.get("tour-futures")), _columns()
    means, _, spread = tour.simulated[number]
    with text:
        st.markdown(
            "Nobody knows which orders will come, so the computer makes some up. That is a **simulated future**.\n\n"
            "It takes one decision now, lets a rule of thumb make all the later ones, and adds up the day's profit. "
            "Playing a future to its end like this is called a **rollout**."
        )
        _task(
            "One future may be a fluke. Simulate more.",
            controls.pills("tour-futures", {n: count(n, "future") for n in FUTURES}),
        )
        _finding(_about_futures(tour, number))
    with figure:
        lanes = [
            Lane(f"If you {name.lower()}", _account(outcome), shade, outcome.builds)
            for name, shade, outcome in zip(DECISIONS, SHADES, tour.first_outcomes)
        ]
        shown = one_future(tour.first_orders, lanes, _colours([name for name, _ in tour.first_orders]))
        display.draw(
            shown, "future", "The first future. Its orders, and the builds after each decision, share a clock."
        )
        options = [
            Option(name, count(number, "rollout"), mean, shade, False, "", f"{name}: mean {amount(mean)}")
            for name, shade, mean in zip(DECISIONS, SHADES, means)
        ]
        display.draw(
            values(options, "Profit in each simulated future (CNY) →", spread=spread)._replace(height=215),
            f"histograms-{number}",  # a new chart each time, so that its bars fall in again
            "Two histograms. Each rollout adds to the bar at its profit, and a line marks the mean.",
        )


def _account(outcome: Outcome) -> str:
    fines = f"{amount(outcome.fines)} in fines" if outcome.fines else "no fines"
    return f"{count(len(outcome.builds), 'build')}, {fines}: profit {amount(outcome.profit)}"


def _about_futures(tour: Tour, number: int) -> str:
    means, wins, _ = tour.simulated[number]
    leader = int(means[1] > means[0])
    name, gap = ("waiting", "building now")[leader], round(means[leader]) - round(means[1 - leader])
    if number == 1:
        builds = [len(outcome.builds) for outcome in tour.first_outcomes]
        return (
            f"In this future, {name} earns **{amount(gap)} CNY more**. New orders joined P1 and P2, so it paid for "
            f"{builds[leader]} set-ups and not {builds[1 - leader]}."
        )
    lead = (
        f"Each rollout adds to the bar at its profit. Over {number:,} futures, {name} earns **{amount(gap)} CNY more "
        "on average**."
    )
    if number < max(FUTURES):
        return f"{lead} But the profits scatter widely, so a mean of {number} is still mostly luck."
    return f"{lead} It still comes out worse in {wins[1 - leader]} of them: a good decision can have bad luck."


def search(tour: Tour) -> None:
    waiting, building = (amount(score.value) for score in tour.visits[0].before)
    text, figure = _columns()
    with text:
        st.markdown(
            "Rollouts take time. So a **tree search** makes each decision a branch, and spends most rollouts on the "
            "branch with the best mean so far. Each rollout is one **visit**.\n\n"
            "But a first impression may be bad luck. So each branch is scored by a bar: its **value** so far, plus a "
            "**bonus** that is larger the fewer visits it has had. The longest bar gets the next visit."
        )
        with st.container(key="task"):
            st.markdown(
                f"After {FIRST_VISITS} visits, “Wait” looks worse, with a mean of {waiting} against {building}. "
                "**Raise θ (theta), the weight of the bonus, until it gets a second chance.**"
            )
            reel = Reel(
                "tour", partial(_visits, tour), MOST_THETA, MOST_THETA, (), "θ, the weight of the bonus", needs=()
            )
            stage = play("theta", "tour-theta", session.get("tour-theta") or 0, lambda: reel)
            stage.chart(
                "tour-bars", "Scores. Each decision is a bar of its value plus its bonus, and the longest is taken."
            )
            st.caption(
                "The value is 1 for the best mean, and 0 for the worst. A very large θ would waste visits on poor "
                "branches."
            )
    with figure:
        stage.text("next-visit")
        stage.chart("small-tree", "The tree. The rollout's profit travels up the path of this visit to the root.")
        with st.container(key="finding"):
            stage.text("ending")


def _visits(tour: Tour, thetas: Sequence[int], _pick: str) -> Iterator[Frame]:
    for theta in thetas:
        visit = tour.visits[theta]
        taken = max(range(len(DECISIONS)), key=lambda i: visit.before[i].total)
        bars = [
            uct.Score(name, score.visits, score.terms or {}, i == taken, f"Mean {amount(score.value)}")
            for i, (name, score) in enumerate(zip(DECISIONS, visit.before))
        ]
        now = amount(tour.build.revenue - tour.build.cost)
        path = f" From the next hour on, its rollout earns {amount(visit.rollout)}. That travels up the tree, "
        path += f"joins the {now} that building now earns, " * taken + "and updates the branch's mean."
        views = {
            "clock": f"θ = {theta}",
            "tour-bars": uct.uct(bars, "", len(bars), 6.2),
            "next-visit": line(bold(f"Visit {FIRST_VISITS + 1} goes to “{DECISIONS[taken]}”."), path),
            "small-tree": small_tree(visit.steps, visit.rollout, SHOP.horizon),
            "ending": line(bold(f"Going on to {LAST_VISIT} visits: "), _ending(visit.last_visits, visit.last_means)),
        }
        yield Frame(dict(views), {})


def _ending(visits: Sequence[int], means: Sequence[float]) -> str:
    if visits[0] == 1:
        return "“Wait” never got a second one. The search builds now, misled by one unlucky rollout."
    if means[0] < means[1]:
        return f"“Wait” has had only {visits[0]}, too few to make up for its bad start. The search builds now."
    return "“Wait” has shaken off its bad start, and has the best mean. The search waits."


def pruning(tour: Tour) -> None:
    (waiting, batches), pruned = tour.overflow, session.is_on("tour-pruned")
    front, (text, figure) = sum(on_front for *_, on_front in batches), _columns()
    with text:
        st.markdown(
            f"Now take a busier shop. {waiting} parts wait, and at most {max(n for n, *_ in batches)} of them "
            "fit on the plate together. A set of parts that is built together is called a **batch**.\n\n"
            f"**{len(batches)} different batches** would fit, and each would be a branch of the tree. That is too many "
            "to visit them all well."
        )
        choices = {"no": f"Keep all {len(batches)}", "yes": "Drop the beaten ones"}
        task = (
            "A good batch earns much, or makes each part cheaply. Drop every batch that another beats on both counts."
        )
        _task(task, controls.pills("tour-pruned", choices))
        if pruned:
            _finding(
                f"**{front} batches are left. They are the Pareto front:** along it, more profit comes only with a "
                f"higher cost per part. The search now has {front + 1} branches: these {front}, and waiting. "
                "Such **pruning** is a shortcut. It might drop the very best batch, but it leaves enough rollouts to "
                "compare the rest well."
            )
    with figure:
        points = [Point("", count(n, "part"), net, cost, pruned and on_front) for n, net, cost, on_front in batches]
        if pruned:
            first = min((point for point in points if point.on_front), key=lambda point: point.net)
            points[points.index(first)] = first._replace(label="Pareto front")
        shown = pareto(points, SHOP.currency, None, None, "beaten, and dropped" if pruned else "a batch that fits")
        alt = "Batches. Each is a dot, placed by its profit and its cost per part."
        display.draw(shown._replace(height=360), "pruned" if pruned else "unpruned", alt)
        st.caption(
            "Each dot is a batch. Further right earns more, and further down is cheaper.", text_alignment="center"
        )


def truth(tour: Tour) -> None:
    foresight, (text, figure) = session.is_on("tour-foresight"), _columns()
    best = int(tour.true_values[1] > tour.true_values[0])
    top, other = (round(tour.true_values[i]) for i in (best, 1 - best))
    verdict = ""
    if guessed := session.get("tour-guess"):
        verdict = " Your guess was right." if guessed == ("wait", "build")[best] else " You guessed otherwise."
    with text:
        st.markdown(
            "Back to P1 and P2. Their shop, the **textbook shop**, is so simple that every possible future can be "
            f"worked out exactly. So the true answer is known: **{('waiting', 'building now')[best]} is best, by "
            f"{amount(top - other)} CNY** on average.{verdict}\n\n"
            "The rollouts found the same gap. Their means were a little lower, because their rule of thumb is not "
            "the best **policy**, or way of deciding."
        )
        choices = {"no": "The future is hidden", "yes": "I know every order"}
        _task("What if you knew all orders in advance?", controls.pills("tour-foresight", choices))
        if foresight:
            _finding(
                "With such **perfect foresight**, or hindsight, you would wait only when an order is about to come. "
                "But a real policy has to choose before it knows. So even the best one earns "
                f"**{amount(round(tour.foresight) - top)} CNY less** on average. That is not a mistake. It is the "
                "price of not knowing the future."
            )
    with figure:
        ranks = [Bar(f"Perfect foresight: {amount(tour.foresight)}", tour.foresight, GREY, "out of reach")] * foresight
        for i in (best, 1 - best):
            remark = "the best policy" if i == best else ""
            ranks.append(Bar(f"{DECISIONS[i]}: {amount(tour.true_values[i])}", tour.true_values[i], SHADES[i], remark))
        display.heading("The day's profit, on average over all futures")
        alt = "Expected profits. Each decision is a bar, and so is perfect foresight."
        display.draw(bars(ranks, f"Profit ({SHOP.currency})")._replace(height=70 + 60 * len(ranks)), "figure", alt)


SCREENS = (
    ("Print or wait?", guess),
    ("Try it in simulated futures", futures),
    ("Spend rollouts on what looks promising", search),
    ("Prune the batches", pruning),
    ("How good was that?", truth),
)
