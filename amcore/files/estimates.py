"""Filling what an order leaves out from the paper's formulas."""

from collections.abc import Iterable
from dataclasses import replace

from amcore.model.arrivals import FILL_HIGH, FILL_LOW, SUPPORT_HIGH
from amcore.model.formulas import part_records, quote, shop_record
from amcore.model.part import Part
from amcore.model.shop import Shop


def estimate(parts: Iterable[Part], shop: Shop) -> tuple[Part, ...]:
    """Work out every estimated field afresh for this shop: Appendix D, with means for its random draws."""
    done = []
    for part in parts:
        if "volume" in part.from_formulas:
            part = replace(part, volume=part.area * part.height * (FILL_LOW + FILL_HIGH) / 2)
        if "support" in part.from_formulas:
            part = replace(part, support=part.volume * SUPPORT_HIGH / 2)
        if quoted := {"due", "price"}.intersection(part.estimated):
            record = part_records(shop, [part])[0]
            quote(shop_record(shop), record)
            part = replace(part, **{field: float(record[field]) for field in quoted})  # type: ignore[arg-type]
        done.append(part)
    return tuple(done)
