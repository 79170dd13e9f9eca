"""Which orders a plan leaves late, and why."""

from typing import NamedTuple

from amcore.base.words import count, duration
from amcore.model.ledger import plan_build
from amcore.model.part import Part
from amcore.model.state import Build, Placement, State
from amcore.planning.backlog import line_of, lines
from amcore.planning.solve import Plan


class Late(NamedTuple):
    parts: tuple[Part, ...]  # copies in one build
    build: int  # counted from 1
    due: float
    done: float  # when it is ready
    why: str

    @property
    def name(self) -> str:
        return lines(self.parts)[0]

    @property
    def hours(self) -> float:
        return self.done - self.due


def late_orders(plan: Plan) -> list[Late]:
    found = []
    for number, build in enumerate(plan.builds, 1):
        groups: dict[tuple[str, float, float], list[Part]] = {}
        for part in build.parts:
            post = plan.backlog.post_hours(part)
            if (due := plan.backlog.due(part)) is not None and build.done + post > due + 1e-6:
                groups.setdefault((line_of(part), due, post), []).append(part)
        for (_, due, post), parts in groups.items():
            why = "It is overdue already." if due <= 0 else _why(plan, number, parts, due - post)
            why += f" It needs {duration(post)} after its build." if post and due > 0 else ""
            found.append(Late(tuple(parts), number, due, build.done + post, why))
    return found


def _alone(plan: Plan, state: State, parts: list[Part]) -> Build:
    return plan_build(plan.backlog.shop, state, tuple(Placement(part, 0, 0, False) for part in parts))


def _why(plan: Plan, number: int, parts: list[Part], due: float) -> str:
    """`due` is when its build would have to be done."""
    shop, build = plan.backlog.shop, plan.builds[number - 1]
    first = _alone(plan, plan.run.epochs[0].state, parts[:1])
    if due <= 0:
        return "It cannot be on time: it would have to be built by now."
    if first.done > due:
        if first.start >= due:
            cause = "the machine is busy" if shop.rules.busy_hours >= due else "nobody is there to start it"
            return f"It cannot be on time: {cause} until {shop.clock(first.start)}."
        takes = f"it takes {duration(first.end - first.start)} and is unloaded on {shop.clock(first.done)}"
        return f"It cannot be on time: even alone and first, {takes}."
    if build.end <= due:
        return f"Its build ends in time, on {shop.clock(build.end)}, but nobody is there to unload it."
    if len(parts) < len(build.parts) and _alone(plan, plan.run.epochs[build.epoch].state, parts).done <= due:
        return "The parts that share its plate make the build longer. A plate of its own would cost more than the fine."
    if number == 1:
        return (
            "Its build cannot end in time with all of its copies." if build.start <= first.start else "The plan waits."
        )
    return f"It waits for {count(number - 1, 'earlier build')}. No cheaper plan was found that moves it up."
