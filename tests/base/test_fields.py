import importlib
import re
from pathlib import Path

import amcore

PACKAGE = Path(amcore.__file__).parent


def test_each_field_of_a_compiled_record_is_explained_above_it():
    checked = 0
    for path in PACKAGE.rglob("*.py"):
        for comment, name in re.findall(r"^((?:#.*\n)*)(\w+) = fields\(", path.read_text(encoding="utf-8"), re.M):
            module = importlib.import_module(".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts))
            explained = ", ".join(re.findall(r"^#   (\w+(?:, \w+)*)  ", comment, re.M)).split(", ")
            assert sorted(explained) == sorted(getattr(module, name).names), f"{name} in {path}"
            checked += 1
    assert checked > 20
