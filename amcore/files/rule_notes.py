"""Rules that are set but can have no effect on these orders. None is ignored in silence."""

import re
from collections.abc import Sequence

from amcore.files.notes import DOUBT, Note
from amcore.model.part import Part, by_material, material_code
from amcore.model.rules import STAFFED
from amcore.model.shifts import weekly_shifts
from amcore.model.shop import Shop


def rule_notes(shop: Shop, parts: Sequence[Part], planning: bool = False) -> list[Note]:
    """A plan has staffed manual work without being asked, so there it needs no remark."""
    rules, texts = shop.rules, []
    materials = {material_code(group[0].material) for group in by_material(parts)} or {0}
    if rules.loaded and not rules.changeover:
        texts.append("The loaded material makes no difference, since a changeover takes no time.")
    elif rules.changeover and materials == {0}:
        first = ", except before the first build" if rules.loaded else ""
        texts.append(f"The orders name no material, so there is no changeover{first}. Add a column called material.")
    elif rules.loaded and material_code(rules.loaded) not in materials:
        texts.append(f"No order is in {rules.loaded}, the loaded material, so the first build needs a changeover.")
    if rules.manual_work == STAFFED and not rules.work_pauses and not planning:
        texts.append("Staffed manual work makes no difference, since someone is there at all hours.")
    if rules.shifts and (long := [end - start for start, end in weekly_shifts(rules.shifts) if _is_odd(start, end)]):
        texts.append(f"A shift lasts {long[0]:g} hours, past midnight. For an afternoon, write 17:00 and not 05:00.")
    if re.search(r"\.\.\s*([,;]|$)", rules.closed):
        texts.append("A span of closed days has no end, so only its first day is closed. Give it an end.")
    if rules.timezone and not rules.start:
        texts.append("The time zone makes no difference, since hour 0 has no date.")
    if (final := shop.final_epoch) is not None and rules.busy_hours >= (final + 1) * shop.slot:
        texts.append(f"Nothing can be built: the shifts or the busy machine allow no start within {shop.horizon:g} h.")
    return [Note(DOUBT, text) for text in texts]


def _is_odd(start: float, end: float) -> bool:
    """From the morning until the next, as 09:00-05:00 is."""
    return start % 24 <= 12 and 24 < start % 24 + end - start < 48
