"""What is kept of a mesh."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from amcore.base.limits import InputError, listing
from amcore.files.errors import Answers
from amcore.files.notes import ASSUMED, DOUBT, Note, Offer
from amcore.files.units import LENGTHS
from amcore.model.part import SIDES, faults

BODIES = TOGETHER, APART = "together", "apart"  # the answers to "bodies"
SPECK, SMALL = 0.6, 10.0  # mm; a smaller part was probably drawn in metres, or in inches


@dataclass(frozen=True)
class Solid:
    name: str
    length: float
    width: float
    height: float
    volume: float
    support: float
    outline: str  # as in a Part
    guessed: bool  # the volume, as the mesh is open or runs into itself
    triangles: int
    has_unit: bool = False  # and so is in mm
    has_support: bool = False  # of its own, which is then no estimate
    rough: bool = False  # its size or volume is a guess for another reason, which `notes` give
    turn: float = 0.0  # degrees counter-clockwise, seen from above, from the mesh as drawn to this footprint
    file: str = ""
    notes: tuple[Note, ...] = ()
    bodies: tuple["Solid", ...] = ()  # the build items that it was joined from
    joins: bool = False  # whether those seem to be one part

    def in_unit(self, unit: str) -> "Solid":
        """In mm, if the file was in this unit and did not say so. No unit is taken for mm."""
        scale = 1.0 if self.has_unit else LENGTHS[unit or "mm"]
        # Meshes hold seven digits, and a part of exactly the plate's size must not gain from their rounding.
        length, width, height = (float(f"{getattr(self, side) * scale:.6g}") for side in SIDES)
        volume = min(float(f"{self.volume * scale**3:.7g}"), length * width * height)
        sizes = {"length": length, "width": width, "height": height, "volume": volume}
        sizes["support"] = round(float(f"{self.support * scale**3:.{7 if self.has_support else 3}g}"), 1)
        for name, why in faults(sizes).items():
            raise InputError(f"{self.name}: the {name} {why}; is it drawn in another unit?")
        return replace(self, **sizes, has_unit=self.has_unit or bool(unit))  # type: ignore[arg-type]


def as_parts(solids: Sequence[Solid], answers: Answers) -> tuple[Solid, ...]:
    """With bodies that touch as one part or as several: as the user says, or else as they seem."""
    found: list[Solid] = []
    for solid in solids:
        joins = solid.joins if answers.get("bodies") not in BODIES else answers["bodies"] == TOGETHER
        first, *rest = solid.bodies if solid.bodies and not joins else (solid,)
        if solid.bodies:
            names = listing([body.name for body in solid.bodies])
            text = f"These bodies touch, and were read as {'one part' if joins else 'separate parts'}: {names}."
            offer = Offer(f"Read them as {'separate parts' if joins else 'one part'}", "bodies", BODIES[joins])
            first = replace(first, notes=(*solid.notes, Note(DOUBT, text, offer)))
        found += [replace(each, file=solid.file, bodies=()) for each in (first, *rest)]
    return tuple(found)


def remarks(solids: Sequence[Solid]) -> list[Note]:
    notes = [note for solid in solids for note in solid.notes]
    longest = {each.name: max(each.length, each.width, each.height) for each in solids if not each.has_unit}
    for low, high, unit, word in ((0.0, SPECK, "m", "metres"), (SPECK, SMALL, "inch", "inches")):
        if small := [f"{name} ({size:.3g} mm)" for name, size in longest.items() if low <= size < high]:
            text = f"An STL has no unit, and these are so small that they may be in {word}: {listing(small)}."
            notes.append(Note(DOUBT, text, Offer(f"Read all STL files in {word}", "unit", unit)))
    if guessed := dict.fromkeys(each.name for each in solids if each.guessed):
        notes.append(Note(DOUBT, f"The volume is a guess, as the mesh is open or overlaps itself: {listing(guessed)}."))
    if not all(each.has_support for each in solids):
        notes.append(Note(ASSUMED, "Each mesh stands as it was drawn. Its support is estimated from its overhangs."))
    return notes
