"""Zips from any system and in any script."""

import unicodedata

import pytest

from amcore import read_scenario
from tests.files.forms import loaded
from tests.files.shapes import binary, box, zipped
from tests.helpers import CASES

CUBE = binary(box(30, 30, 30))
NAMES = [
    ("Träger groß", "cp850"),
    ("Pièce à gauche", "cp850"),
    ("Кронштейн", "cp866"),
    ("ブラケット表", "cp932"),  # the last letter ends in the byte of a backslash
    ("外壳 v2", "gbk"),
    ("브래킷커버", "cp949"),
    ("Gehäuse", "utf-8"),
]


def unflagged(raw, **more):
    """A zip whose mesh has these bytes as its name, without saying how they are encoded."""
    stand_in = "#" * len(raw)
    return zipped({f"{stand_in}.stl": CUBE} | more).replace(stand_in.encode() + b".stl", raw + b".stl")


def names(data):
    return [part.id for part in loaded(data, name="a.zip").scenario.parts]


@pytest.mark.parametrize(
    ("case", "name"), [("zip-from-a-mac.zip", "Gehäuse"), ("zip-from-chinese-windows.zip", "支架")]
)
def test_the_cases_keep_their_names(case, name):
    assert names((CASES / case).read_bytes()) == [f"{name}#1", f"{name}#2"]


@pytest.mark.parametrize(("name", "code_page"), NAMES)
def test_a_name_is_recognised_without_a_sheet(name, code_page):
    assert names(unflagged(name.encode(code_page))) == [name]


@pytest.mark.parametrize(("name", "code_page"), [*NAMES, ("Łącznik", "cp852"), ("덮개", "cp949"), ("Βάση", "cp737")])
def test_a_sheet_settles_the_name(name, code_page):
    assert names(unflagged(name.encode(code_page), **{"o.csv": f"file,qty\n{name}.stl,1\n"})) == [name]


def test_a_mesh_beside_its_sheet_is_found_however_its_accents_are_stored(tmp_path):
    (tmp_path / unicodedata.normalize("NFD", "Büchse.stl")).write_bytes(CUBE)
    (tmp_path / "o.csv").write_text("file,qty\nBüchse.stl,1\n", encoding="utf-8")
    assert [part.id for part in read_scenario(tmp_path / "o.csv").parts] == ["Büchse"]
