"""The plan as rows, and as JSON."""

from typing import Any

from amcore.files.export import clock_times, printing_times, run_json
from amcore.model.ledger import manual_spans
from amcore.model.part import Part
from amcore.model.state import Build
from amcore.planning.advice import Advice
from amcore.planning.quote import Offer, Quote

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
            "Parts": advice.contents(build.parts),
            "Cost": round(build.cost, 2),
            "Manual work": advice.manual_work(build),
            "Printing from": at(build.printing),
            **_machine(advice, build),
        }
        for number, build in zip(advice.ids, advice.builds)
    ]


def parts(advice: Advice) -> Rows:
    """A position is the part's corner nearest to the plate's origin."""
    at, rows = advice.backlog.calendar.at, []
    for number, build in zip(advice.ids, advice.builds):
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
                    "Ready": at(build.done + advice.backlog.post_hours(spot.part)),
                    **_whose(advice, spot.part),
                    "File": advice.backlog.details_of(spot.part).file,
                    "Turn the mesh by (° counter-clockwise)": advice.turn(spot),
                    **_machine(advice, build),
                }
            )
    return rows


def _machine(advice: Advice, build: Build) -> dict[str, str]:
    return {"Machine": name} if (name := advice.machine(build)) else {}


def _whose(advice: Advice, part: Part) -> dict[str, str]:
    details = advice.backlog.details_of(part)
    return {"Order no": details.order, "Customer": details.customer}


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
            "Order no": each.details.order,
            "Customer": each.details.customer,
            "Ready": at(each.ready),
            **({"Machine": each.machine} if each.machine else {}),
        }
        for each in advice.late
    ]


def as_json(advice: Advice) -> dict[str, Any]:
    plan, backlog, shop = advice.plan, advice.backlog, advice.backlog.shop
    batches = {batch["parts"][0]["id"]: batch for run in plan.runs for batch in run_json(run)["batches"]}
    return {
        "now": clock_times(shop, now=0)["now_time"],
        "next": advice.next_action,
        "cost": plan.cost,
        "production_cost": plan.production_cost,
        "fines": plan.fines,
        "profit": plan.profit if backlog.priced else None,
        "gap": plan.gap,
        "wait_saves": sum(wait.saving for wait in advice.paying_waits.values()) or None,
        "pins_cost": advice.pin_cost,
        "batches": [
            {"id": number} | _batch(advice, batches[build.parts[0].id], build)
            for number, build in zip(advice.ids, advice.builds)
        ],
        "late": [
            {"parts": [part.id for part in each.parts], "hours": each.hours, "why": each.why} for each in advice.late
        ],
        "too_large": [part.id for part in backlog.refused],
        "ordered_later": [part.id for part in backlog.later],
        "left_out": [{"parts": [part.id for part in parts], "why": why} for why, parts in advice.reasons.items()],
        "operators": backlog.settings.operators,
        "together_cost": plan.together,
        "split": [split._asdict() for split in plan.splits],
        "at_risk": [
            {"build": advice.ids[risk.build], "overrun": risk.overrun, "parts": [part.id for part in risk.parts]}
            for risk in advice.risks
        ],
    }


def _batch(advice: Advice, batch: dict[str, Any], build: Build) -> dict[str, Any]:
    """What a run's batch says, and what only a plan knows."""
    backlog, parts = advice.backlog, []
    for known, spot in zip(batch["parts"], build.layout):
        details, ready = backlog.details_of(spot.part), build.done + backlog.post_hours(spot.part)
        more = {"order": details.order, "customer": details.customer, "file": details.file, "turn": advice.turn(spot)}
        more = {name: value for name, value in more.items() if value not in ("", None)}
        parts.append(known | {"x": spot.x, "y": spot.y, "ready": ready} | more)
    own = {"machine": advice.machine(build) or None, "manual": manual_spans(backlog.shop, build), "parts": parts}
    return batch | printing_times(backlog.shop, build) | own


def quote_json(quote: Quote) -> dict[str, Any]:
    def offer(each: Offer) -> dict[str, Any]:
        delays = [delay._asdict() | {"parts": [part.id for part in delay.parts]} for delay in each.delays]
        when = clock_times(each.plan.backlog.shop, ready=each.ready)
        return {"ready": each.ready, "cost": each.cost, **when, "plan_cost": each.plan.cost, "delays": delays}

    cheapest, soonest, harmless = (each and offer(each) for each in quote)
    return {"quote": {"cheapest": cheapest, "soonest": soonest}, "harmless_quote": harmless}
