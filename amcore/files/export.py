"""Orders, schedules and results as CSV and JSON."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from amcore.model.calendar import Calendar, moment_text
from amcore.model.ledger import Run
from amcore.model.part import NUMBERS, Part
from amcore.model.settings import as_text
from amcore.model.shop import Shop
from amcore.model.state import Build

ORDER_HEADER = (
    "id",
    "arrival_h",
    "length_mm",
    "width_mm",
    "height_mm",
    "volume_mm3",
    "support_mm3",
    "due_h",
    "price",
)

TEMPLATE = (
    ",".join((*ORDER_HEADER, "quantity"))
    + "\nbracket,0,80,45,70,24000,3000,20,330,2\nnozzle,2.5,40,40,110,,,30,,1\nhousing,,95,90,85,,,,,1\n"
)


def guarded(cell: object) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if isinstance(cell, str):
        return "'" + cell if re.match(r"'*[-=+@]|[\t\r]", cell) else cell
    return "" if cell is None or cell != cell else as_text(cell)


def unguarded(text: str) -> str:
    return re.sub(r"^'(?='*[-=+@])", "", text)


def csv_lines(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([guarded(cell) for cell in row] for row in rows)
    return text.getvalue()


def records_csv(records: Sequence[Mapping[str, Any]]) -> str:
    return csv_lines([records[0].keys(), *(record.values() for record in records)]) if records else ""


def order_row(part: Part) -> list[Any]:
    """The formulas' estimates are left empty, so that they stay estimates."""
    return [part.id, *(None if name in part.from_formulas else getattr(part, name) for name in NUMBERS)]


def orders_csv(parts: Sequence[Part], calendar: Calendar | None = None) -> str:
    """With a calendar that has dates, the times are written as dates."""
    header, rows = list(ORDER_HEADER), [order_row(part) for part in parts]
    for at in (ORDER_HEADER.index("arrival_h"), ORDER_HEADER.index("due_h")) if calendar and calendar.dated else ():
        header[at] = header[at].removesuffix("_h")
        for row in rows:
            row[at] = None if row[at] is None or not calendar else moment_text(calendar.at(row[at]))
    if any(part.material for part in parts):
        header, rows = [*header, "material"], [[*row, part.material] for row, part in zip(rows, parts)]
    return csv_lines([header, *rows])


def clock_times(shop: Shop, **hours: float) -> dict[str, str]:
    """As `NAME_time`, where the shop has dates."""
    calendar = shop.rules.calendar
    return {f"{name}_time": moment_text(calendar.at(at)) for name, at in hours.items()} if calendar.dated else {}


def printing_times(shop: Shop, build: Build) -> dict[str, Any]:
    return {"printing": build.printing, **clock_times(shop, printing=build.printing)}


def _under_rules(run: Run, build: Build, **hours: float) -> dict[str, Any]:
    """The columns that only some scenarios have. They come last."""
    shop, columns = run.scenario.shop, dict[str, Any]()
    if shop.rules.spans:
        columns["done_h"] = round(build.done, 4)
    if any(part.material for part in run.scenario.parts):
        columns["material"] = build.material
    return columns | clock_times(shop, **hours, done=build.done)


def schedule_csv(run: Run) -> str:
    header = ("batch", "epoch", "start_h", "end_h", "parts", "revenue", "production_cost")
    records = []
    for i, b in enumerate(run.builds, 1):
        parts = "; ".join(p.id for p in b.parts)
        row = i, b.epoch, round(b.start, 4), round(b.end, 4), parts, round(b.revenue, 2), round(b.cost, 2)
        records.append(dict(zip(header, row)) | _under_rules(run, b, start=b.start, end=b.end))
    return records_csv(records) or csv_lines([header])


def positions_csv(run: Run) -> str:
    header = ("batch", "id", "x_mm", "y_mm", "rotated", "along_x_mm", "along_y_mm", "height_mm", "due_h", "end_h")
    records = []
    for i, b in enumerate(run.builds, 1):
        for s in b.layout:
            place = round(s.x, 6), round(s.y, 6), s.rotated, *s.size, s.part.height
            row = i, s.part.id, *place, s.part.due, round(b.end, 4)
            records.append(dict(zip(header, row)) | _under_rules(run, b, due=s.part.due))
    return records_csv(records) or csv_lines([header])


def totals(run: Run) -> dict[str, Any]:
    return {
        "profit": run.profit,
        "revenue": run.revenue,
        "production_cost": run.production_cost,
        "fines": run.fines,
        "plate_use": run.plate_use,
        "on_time_share": run.on_time_share,
    }


def run_json(run: Run) -> dict[str, Any]:
    ruled = run.scenario.shop.rules.in_force or any(part.material for part in run.scenario.parts)
    batches = [
        {
            "epoch": build.epoch,
            "start": build.start,
            "end": build.end,
            **({"done": build.done, "material": build.material} if ruled else {}),
            **clock_times(run.scenario.shop, start=build.start, end=build.end, done=build.done),
            **(printing_times(run.scenario.shop, build) if run.scenario.shop.rules.work_pauses else {}),
            "parts": [{"id": s.part.id, "x": s.x, "y": s.y, "rotated": s.rotated} for s in build.layout],
        }
        for build in run.builds
    ]
    return {
        "policy": run.policy,
        **totals(run),
        "batches": batches,
        "unbuilt": [part.id for part in run.unbuilt],
    }
