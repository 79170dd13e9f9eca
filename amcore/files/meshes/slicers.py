"""What slicers note beside a 3MF's model: the objects' names, and which volumes are only helpers.

PrusaSlicer and its kin mark ranges of an object's triangles. Bambu Studio and OrcaSlicer mark an object's components.
"""

import re
import zipfile
from dataclasses import dataclass, field

from amcore.base.limits import InputError
from amcore.files.meshes.xml_stream import Values, entries, new_parser, stream

# What a volume is for. A helper, such as a modifier or a support blocker, is never printed.
BODY, SUPPORT, SOLID_SUPPORT, NEGATIVE, HELPER = "body", "support", "solid support", "negative", "helper"
MOST_NOTED = 100_000  # objects and volumes
CURA_ROLES = {"support_mesh": SUPPORT} | dict.fromkeys(("infill_mesh", "cutting_mesh", "anti_overhang_mesh"), HELPER)
_FILE = re.compile(r"metadata/(model_settings|\w*_model)\.config")
_ROLES = {"modelpart": BODY, "normal_part": BODY, "negativevolume": NEGATIVE, "negative_part": NEGATIVE}


@dataclass
class Volume:
    first: int  # triangle
    last: int
    role: str = BODY


@dataclass
class Noted:
    """Of one object in the root model."""

    name: str = ""
    volumes: list[Volume] = field(default_factory=list)
    components: dict[str, str] = field(default_factory=dict)  # their roles, by object id


def slicer_notes(archive: zipfile.ZipFile) -> dict[str, Noted]:
    """By object id. Empty if no slicer wrote the file."""
    found: dict[str, Noted] = {}
    current, within, count = Noted(), "", 0

    def start(tag: str, values: Values) -> None:
        nonlocal current, within, count
        if tag != "metadata":
            within, count = tag, count + 1
        if tag == "object":
            current = found[values["id"]] = Noted()
        elif tag == "volume" and "firstid" in values:
            current.volumes.append(Volume(int(values["firstid"]), int(values["lastid"])))
        elif tag == "part":
            current.components[values["id"]] = _ROLES.get(values.get("subtype", "normal_part").lower(), HELPER)
        elif tag == "metadata":
            key, value = values.get("key"), values.get("value", "")
            if within == "object" and key == "name":
                current.name = re.sub(r"(?i)\.(stl|3mf|obj|ste?p)$", "", value[:200])
            elif within == "volume" and current.volumes and (key == "volume_type" or (key, value) == ("modifier", "1")):
                current.volumes[-1].role = _ROLES.get(value.lower(), HELPER)

    def check() -> None:
        if count > MOST_NOTED:
            raise InputError(f"The 3MF's slicer settings list more than the limit of {MOST_NOTED:,} objects")

    for name, entry in entries(archive).items():
        if _FILE.fullmatch(name):
            stream(archive, entry, new_parser(), start, check)
    return found
