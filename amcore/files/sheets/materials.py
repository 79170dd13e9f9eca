"""A table's column of materials. Each name is a powder of its own, so the user is shown what was counted."""

from collections import Counter

from amcore.base import limits
from amcore.files.notes import ASSUMED, DOUBT, Offer
from amcore.files.sheets.cells import label_text
from amcore.files.sheets.columns import NO_COLUMN
from amcore.files.sheets.reading import Reading
from amcore.model.alloys import alloy_key, plain_spelling

SUSPICIOUS = 5  # rows that all differ: some systems call the part number a material


def read_materials(reading: Reading) -> dict[int, str]:
    """By row. All names of one material get the first one's spelling."""
    spellings: dict[str, str] = {}
    found, renamed = dict[int, str](), dict[str, None]()
    for row, cell in reading.cells.get("material", {}).items():
        if len(text := label_text(cell)) > limits.MAX_ID_LENGTH:
            reading.fault(row, "material", f"is too long; the limit is {limits.MAX_ID_LENGTH} characters")
        found[row] = spellings.setdefault(alloy_key(text), text)
        if plain_spelling(text) != plain_spelling(found[row]):
            renamed[f"{text} is {found[row]}"] = None
    if renamed:
        text = (
            f"Names of one alloy share a plate: {limits.listing(renamed)}. To keep a powder apart, add a word to its "
            "name."
        )
        reading.note(ASSUMED, text)
    if not found:
        return found
    header, counts = reading.columns["material"].header, Counter(found.values())
    offer = Offer(f"Ignore {header}", "column:material", NO_COLUMN)
    if len(counts) == len(found) >= SUSPICIOUS:
        reading.note(DOUBT, f"Every row has another {header}, so no two rows will share a plate.", offer=offer)
    elif len(counts) > 1:
        reading.note(ASSUMED, f"A plate holds one material: {limits.listing(counts, 12)}.", offer=offer)
    blank = (row for row in reading.values if row not in found)
    reading.note(DOUBT, f"An empty {header} counts as a material of its own", blank)
    return found
