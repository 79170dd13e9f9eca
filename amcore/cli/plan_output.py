"""What `amcore plan` prints, in words or as JSON."""

import json
from argparse import Namespace
from collections.abc import Iterable
from typing import Any, NamedTuple

from amcore.base.words import duration, printable
from amcore.files.export import clock_times, printing_times, run_json
from amcore.model.part import Part
from amcore.planning.advice import Advice
from amcore.planning.plan import FleetBuild
from amcore.planning.quote import Offer, Quote
from amcore.shopfile import account, importing, marks, mending
from amcore.shopfile.backlog import overdue_starts
from amcore.shopfile.changes import Changes
from amcore.shopfile.records import STARTED, Records


class Outcome(NamedTuple):
    records: Records
    now: str
    advice: Advice
    changes: Changes
    imported: importing.Imported | None
    taken_out: str
    quoted: tuple[Advice, Quote] | None  # with the plan that it was made for
    afresh: tuple[float, float, str] | None  # that plan's cost, what it saves, and the words for it


def show(args: Namespace, outcome: Outcome) -> None:
    lines = [json.dumps(as_json(outcome))] if args.json else [*_plan_lines(outcome), *_quote_lines(args, outcome)]
    print(*map(printable, lines), sep="\n")


def _section(title: str, *lines: str) -> list[str]:
    return ["", f"{title}:", *(f"  {line}" for line in lines if line)] if any(lines) else []


def _plan_lines(outcome: Outcome) -> list[str]:
    records, now, advice, changes, imported, taken_out, _, afresh = outcome
    text = [line for line in (*advice.next_actions, advice.summary, *advice.remarks, advice.pins) if line]
    asked = [
        f"{words} (amcore mark {'done|failed' if records.builds[n].status == STARTED else 'started|done'}|not-yet {n})"
        for n, words in marks.questions(records, now).items()
    ]
    unclear = mending.questions(records, advice.backlog.calendar)
    asked += [f'{words} (--match "{records.lines[key].name}=same|new")' for key, words in unclear.items()]
    accounts = account.accounts(records, advice.backlog)
    in_sheet = account.total(accounts[key] for key in imported.rows if key in accounts) if imported else None
    vanished = importing.vanished_words(records)
    vanished += " (--drop NAME takes one out)" if vanished else ""
    text += _section("To answer", *asked, marks.UNTIL_ANSWERED if overdue_starts(records, now) else "")
    text += _section(
        "Orders", *([in_sheet.words, *imported.sentences] if imported and in_sheet else ()), taken_out, vanished
    )
    text += _section("Promised dates that slipped", *changes.slips(advice.backlog.calendar))
    text += _section(f"Changes. {advice.steadiness}", *changes.sentences)
    text += _section("Starting over", afresh[2] if afresh else "")
    for build in advice.builds:
        times = f"start {advice.clock(build.start)}, end {advice.clock(build.end)}, unload {advice.clock(build.done)}"
        material = (build.material + (" after a changeover" if build.changeover else "")).strip()
        text += ["", f"{build.name}: {times}" + (f"; {material}" if material else "")]
        text += [f"  {advice.contents(build.parts)}", f"  Manual work: {advice.manual_work(build)}"]
    late = (f"{advice.labels(e.parts)[0]}, by {duration(e.hours)} (build {e.build.id}). {e.why}" for e in advice.late)
    text += _section("Late", *late) or (["", "No order is late."] if advice.builds else [])
    text += _section("Dates that a small overrun would break (--reserve 5 allows for it)", *advice.at_risk)
    text += _section("Split lines", *advice.splits)
    return text + _section("Left out", *("{Order}. {Why}".format_map(row) for row in advice.left_out))


def _quote_lines(args: Namespace, outcome: Outcome) -> list[str]:
    if not outcome.quoted:
        return []
    (advice, quote), is_taken, text = outcome.quoted, args.accept in Quote._fields, []
    offers = {args.accept: getattr(quote, args.accept) or quote.cheapest} if is_taken else advice.offers(quote)
    for name, offer in offers.items():
        text.append(advice.offer_words(name, offer) + ("" if is_taken else f" (--accept {name})"))
        text += ["  {Order}: {Later by} later, and {Then}".format_map(row) for row in advice.delays(offer)]
    return _section(f"{args.quote} is in this plan" if is_taken else str(args.quote), *text)


def as_json(outcome: Outcome) -> dict[str, Any]:
    records, now, advice, changes, imported, _, quoted, afresh = outcome
    plan, backlog, asked = advice.plan, advice.backlog, marks.questions(records, now)
    batches = {batch["parts"][0]["id"]: batch for run in plan.runs for batch in run_json(run)["batches"]}
    cheapest, soonest, harmless = (offer and _offer(offer) for offer in quoted[1]) if quoted else (None,) * 3
    return {
        "now": clock_times(backlog.shop, now=0)["now_time"],
        "next": " ".join(advice.next_actions),
        "cost": plan.cost,
        "production_cost": plan.production_cost,
        "fines": plan.fines,
        "profit": plan.profit if backlog.priced else None,
        "gap": plan.gap,
        "cut_short": plan.cut_short,
        "wait_saves": sum(wait.saving for wait in advice.paying_waits.values()) or None,
        "pins_cost": plan.pin_cost,
        "batches": [_batch(advice, build, batches[build.parts[0].id]) for build in advice.builds],
        "late": [{"parts": _ids(each.parts), "hours": each.hours, "why": each.why} for each in advice.late],
        "too_large": _ids(backlog.refused),
        "ordered_later": _ids(backlog.later),
        "left_out": [{"parts": _ids(parts), "why": why} for why, parts in advice.reasons.items()],
        "operators": backlog.settings.operators,
        "together_cost": plan.together,
        "split": [split._asdict() for split in plan.splits],
        "at_risk": [
            {"build": advice.builds[at].id, "overrun": hours, "parts": _ids(some)} for at, hours, some in advice.risks
        ],
        "running": [
            {"id": build.id, "machine": build.machine.name or None, "end": build.end, "parts": _ids(build.parts)}
            | clock_times(backlog.shop, end=build.end)
            for build in advice.running
        ],
        "questions": [{"build": n, "status": records.builds[n].status, "question": text} for n, text in asked.items()],
        "imported": imported and {name: getattr(imported, name) for name in importing.OUTCOMES},
        "account": _account(outcome),
        "unclear": [
            {"line": records.lines[key].name, "like": records.lines[records.lines[key].maybe[0]].name, "question": text}
            for key, text in mending.questions(records, backlog.calendar).items()
        ],
        "vanished": [line.name for line in importing.vanished(records)],
        "changes": changes.as_json(),
        "move_saving": backlog.least_move_saving,
        "afresh": afresh and {"cost": afresh[0], "saves": afresh[1]},
    } | ({"quote": {"cheapest": cheapest, "soonest": soonest}, "harmless_quote": harmless} if quoted else {})


def _account(outcome: Outcome) -> dict[str, Any]:
    """The totals of the whole shop, with the lines that are open or in this call's files."""
    lines, rows = outcome.records.lines, outcome.imported.rows if outcome.imported else {}
    accounts = account.accounts(outcome.records, outcome.advice.backlog)
    return account.total(accounts.values())._asdict() | {
        "lines": [
            {"line": lines[key].name, "order": lines[key].order_no, **each._asdict()}
            | {"rows": [{"file": row.file, "row": row.number} for row in rows.get(key, ())]}
            for key, each in accounts.items()
            if key in rows or lines[key].is_open
        ]
    }


def _ids(parts: Iterable[Part]) -> list[str]:
    return [part.id for part in parts]


def _batch(advice: Advice, build: FleetBuild, batch: dict[str, Any]) -> dict[str, Any]:
    """What a run says of this `batch`, and what only a plan knows."""
    parts = []
    for known, spot in zip(batch["parts"], build.layout):
        terms = advice.backlog.terms[spot.part.id]
        more = {"order": terms.order, "customer": terms.customer, "file": terms.file, "turn": advice.turn(spot)}
        more = {name: value for name, value in more.items() if value not in ("", None)}
        parts.append(known | {"x": spot.x, "y": spot.y, "ready": terms.ready(build.done)} | more)
    own = {"machine": build.machine.name or None, "manual": list(map(list, build.manual)), "parts": parts}
    return {"id": build.id} | batch | printing_times(advice.backlog.shop, build) | own


def _offer(offer: Offer) -> dict[str, Any]:
    delays = [delay._asdict() | {"parts": _ids(delay.parts)} for delay in offer.delays]
    when = clock_times(offer.plan.backlog.shop, ready=offer.ready)
    return {"ready": offer.ready, "cost": offer.cost, **when, "plan_cost": offer.plan.cost, "delays": delays}
