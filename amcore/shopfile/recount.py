"""Bringing a line up to date with its row. The sheet may lag behind the marks, or have caught up with them."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from amcore.files.sheets.statuses import RUNNING
from amcore.shopfile.records import DROPPED, HELD, LISTED, UNLISTED, Line, Records
from amcore.shopfile.sources import DETAILS, SHAPE

_AS_LISTED = ("part", "sheet_open", "sheet_due", "sheet_material", "is_undated", "only_open")


def update_line(records: Records, key: int, new: Line, status: str, running: dict[int, list[int]]) -> None:
    """The lines that were split off it share its row. No copy is taken off twice, and none that failed at all."""
    old = records.lines[key]
    family = [*(records.lines[other] for other in old.split_off), old]
    tried = [len({*line.made, *line.failed, *running.get(line.id, ())}) for line in family]
    ordered = _ordered(old, new)
    delivered = max(ordered - new.sheet_open - new.cancelled, 0)
    total = ordered if ordered != old.sheet_ordered else sum(line.whole for line in family)  # the planner's count
    wholes = list(map(max, _shares(total - tried[-1], [line.whole for line in family[:-1]]), tried))
    wholes.append(max(total - sum(wholes), 0))
    untried = [max(whole - some, 0) for whole, some in zip(wholes, tried)]
    from_elsewhere = min(max(sum(line.delivered for line in family), delivered - sum(tried)), delivered)
    elsewhere = list(_shares(from_elsewhere, untried))
    is_void = new.cancelled and not new.sheet_open
    cancelled = _shares(total if is_void else new.cancelled, [some - taken for some, taken in zip(untried, elsewhere)])
    is_held = new.state == HELD and not (status == RUNNING and any(tried))  # or else the marks know more
    for line, whole, taken, void in zip(family, wholes, elsewhere, cancelled):
        state = HELD if is_held else LISTED if line is old else DROPPED if line.state == DROPPED else UNLISTED
        line = replace(_told(line, old, new), whole=whole, cancelled=void, quantity=whole - taken - void)
        records.lines[line.id] = replace(line, sheet_ordered=ordered, state=state, missed=False)


def _ordered(old: Line, new: Line) -> int:
    if not new.only_open:
        return new.sheet_ordered
    return max(old.sheet_ordered + max(new.sheet_open - (old.sheet_open or old.sheet_ordered), 0), new.sheet_ordered)


def _shares(amount: int, rooms: Iterable[int]) -> Iterator[int]:
    """Each in turn takes as much as it has room for."""
    for room in rooms:
        yield (share := max(min(amount, room), 0))
        amount -= share


def _told(line: Line, old: Line, new: Line) -> Line:
    """A due date or a material that the planner has edited stays until the sheet's changes."""
    is_read = new.quantity and new.state != HELD  # of other rows, the shape is not
    told = {name: getattr(new, name) for name in (*_AS_LISTED, *DETAILS, "ordered", *(SHAPE if is_read else ()))}
    told |= {name: getattr(line, name) for name in ("file", "turn") if not is_read}
    if new.sheet_due != old.sheet_due or new.due != new.sheet_due:
        told["due"] = new.due or line.promised
    if new.sheet_material != old.sheet_material and (is_read or new.material):
        told["material"] = new.material
    if new.order_no and new.order_key != old.order_key:
        told["order_no"] = new.order_no
    return replace(line, **told)
