"""The plan as rows, and as JSON."""

from typing import Any

from amcore.files.export import clock_times, run_json
from amcore.planning.advice import Advice

Rows = list[dict[str, Any]]


def builds(advice: Advice) -> Rows:
    at = advice.backlog.calendar.at
    return [
        {
            "Build": number,
            "Start": at(build.start),
            "End": at(build.end),
            "Unloading": at(build.done),
            "Material": build.material,
            "Changeover (h)": build.changeover,
            "Parts": advice.contents(build),
            "Cost": round(build.cost, 2),
        }
        for number, build in enumerate(advice.plan.builds, 1)
    ]


def parts(advice: Advice) -> Rows:
    """A position is the part's corner nearest to the plate's origin."""
    at, rows = advice.backlog.calendar.at, []
    for number, build in enumerate(advice.plan.builds, 1):
        for spot in build.layout:
            due = advice.backlog.due(spot.part)
            rows.append(
                {
                    "Build": number,
                    "Part": spot.part.id,
                    "Material": spot.part.material,
                    "x (mm)": round(spot.x, 3),
                    "y (mm)": round(spot.y, 3),
                    "Along x (mm)": round(spot.size[0], 3),
                    "Along y (mm)": round(spot.size[1], 3),
                    "Height (mm)": round(spot.part.height, 3),
                    "Turned": "yes" if spot.rotated else "no",
                    "Due": None if due is None else at(due),
                    "Done": at(build.done),
                }
            )
    return rows


def late(advice: Advice) -> Rows:
    at = advice.backlog.calendar.at
    return [
        {
            "Order": each.name,
            "Build": each.build,
            "Due": at(each.due),
            "Done": at(each.done),
            "Late (h)": round(each.hours, 2),
            "Why": each.why,
        }
        for each in advice.late
    ]


def as_json(advice: Advice) -> dict[str, Any]:
    plan, backlog, shop = advice.plan, advice.backlog, advice.backlog.shop
    wait = advice.wait if advice.wait and advice.wait.pays else None
    return {
        "now": clock_times(shop, now=0)["now_time"],
        "next": advice.next_action,
        "cost": plan.cost,
        "production_cost": plan.run.production_cost,
        "fines": plan.run.fines,
        "profit": plan.run.profit if backlog.priced else None,
        "gap": plan.gap,
        "wait_saves": wait.saving if wait else None,
        "pins_cost": advice.pin_cost,
        "batches": run_json(plan.run)["batches"],
        "late": [
            {"parts": [part.id for part in each.parts], "hours": each.hours, "why": each.why} for each in advice.late
        ],
        "too_large": [part.id for part in backlog.too_large],
        "ordered_later": [part.id for part in backlog.later],
    }
