"""All that a shop file holds, as further sheets of the plan's workbook."""

from datetime import datetime

from amcore.files.machines import COLUMNS
from amcore.planning.advice import Advice
from amcore.planning.downloads import plan_file
from amcore.planning.downloads.tables import Rows
from amcore.shopfile.records import PLANNED, STARTED, Line, Records
from amcore.shopfile.settings import machines_of
from amcore.shopfile.store import ShopFile


def all_sheets(file: ShopFile) -> dict[str, Rows]:
    records, steps = file.everything()
    running, loaded = records.running(), records.facts.get("loaded", {})
    settings = records.facts.get("settings", {}) | ({"loaded": loaded[""]} if loaded.get("") else {})
    machines = (
        row | ({"loaded": loaded[row["name"]]} if loaded.get(row["name"]) else {}) for row in machines_of(records)
    )
    return {
        "All orders": [_order(line, len(running.get(key, ()))) for key, line in sorted(records.lines.items())],
        "Started builds": _builds(records),
        "Started parts": _parts(records),
        "Machines": [{name: row.get(name, "") for name in COLUMNS} for row in machines],
        "Settings": [{"Setting": name, "Value": text} for name, text in settings.items()],
        "History": [{"When": _date(moment), "What": words} for moment, words in steps],
    }


def _date(moment: str) -> datetime | None:
    return datetime.fromisoformat(moment) if moment else None


def _order(line: Line, running: int) -> dict[str, object]:
    return {
        "Order no": line.order_no,
        "Part": line.name,
        "Customer": line.customer,
        "Material": line.material,
        "Machine": line.machine,
        "Length (mm)": line.length,
        "Width (mm)": line.width,
        "Height (mm)": line.height,
        "Volume (mm3)": line.volume,
        "Support (mm3)": line.support,
        "Unit price": None if "price" in line.estimated else line.price,
        "Order date": _date(line.ordered),
        "Due date": _date(line.due),
        "Quantity": line.quantity,
        "Made": len(line.made),
        "On a machine": running,
        "Open": max(line.unmade - running, 0),
        "In the sheet": line.state,
        "Quoted for": _date(line.promised),
        "Planned for": _date(line.ready),
        "Post days": line.post_days,
        "Mesh name": line.file,
        "Estimated": ", ".join(line.estimated),
    }


def _builds(records: Records) -> Rows:
    return [
        {
            "Build": build.id,
            "Status": build.status,
            "Machine": build.machine,
            "Material": build.material,
            "Start": _date(build.start),
            "End": _date(build.end),
            "Unloading": _date(build.done),
            "Parts": build.contents,
            "Failed parts": len(build.failed),
        }
        for _, build in sorted(records.builds.items())
        if build.status != PLANNED
    ]


def _parts(records: Records) -> Rows:
    return [
        {
            "Build": build.id,
            "Part": records.lines[line].part_id(copy),
            "Order no": records.lines[line].order_no,
            "Outcome": "failed" if (line, copy) in build.failed else "running" if build.status == STARTED else "made",
        }
        for _, build in sorted(records.builds.items())
        if build.status != PLANNED
        for line, copy in build.copies
    ]


def shop_download(file: ShopFile, records: Records, advice: Advice, name: str, zone: str = "") -> bytes:
    """As `plan_file`. The workbook holds all that the file does, and the calendar its lasting events."""
    more = all_sheets(file) if name.lower().endswith(".xlsx") else {}
    return plan_file(advice, name, zone, more, list(records.events.values()))
