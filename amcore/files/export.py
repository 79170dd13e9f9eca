"""Orders, schedules and results as CSV and JSON."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from amcore.model.ledger import Run
from amcore.model.part import NUMBERS, Part
from amcore.model.settings import as_text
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


def orders_csv(parts: Iterable[Part]) -> str:
    return csv_lines([ORDER_HEADER, *map(order_row, parts)])


def schedule_csv(builds: Sequence[Build]) -> str:
    header = ("batch", "epoch", "start_h", "end_h", "parts", "revenue", "production_cost")
    rows = (
        (
            i,
            b.epoch,
            round(b.start, 4),
            round(b.end, 4),
            "; ".join(p.id for p in b.parts),
            round(b.revenue, 2),
            round(b.cost, 2),
        )
        for i, b in enumerate(builds, 1)
    )
    return csv_lines([header, *rows])


def positions_csv(builds: Sequence[Build]) -> str:
    header = (
        "batch",
        "id",
        "x_mm",
        "y_mm",
        "rotated",
        "along_x_mm",
        "along_y_mm",
        "height_mm",
        "due_h",
        "end_h",
    )
    rows = (
        (
            i,
            s.part.id,
            round(s.x, 6),
            round(s.y, 6),
            s.rotated,
            *s.size,
            s.part.height,
            s.part.due,
            round(b.end, 4),
        )
        for i, b in enumerate(builds, 1)
        for s in b.layout
    )
    return csv_lines([header, *rows])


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
    batches = [
        {
            "epoch": build.epoch,
            "start": build.start,
            "end": build.end,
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
