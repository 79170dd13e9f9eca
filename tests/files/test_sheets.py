from dataclasses import replace

import pytest

from amcore import InputError, simulate
from amcore.files.errors import Ambiguous, BadValues
from tests.files.forms import CLEAN, FORMS, HEADER, ROWS, SIDES, loaded, read, text, workbook


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_files_parts(form):
    assert read(FORMS[form]) == CLEAN


@pytest.mark.parametrize(("name", "encoding"), [("Gehäuse", "cp1252"), ("pièce é", "cp1252"), ("支架", "gbk")])
def test_ids_survive_legacy_encodings(name, encoding):
    assert read(text().replace("B,", f"{name},").encode(encoding))[1].id == name


@pytest.mark.parametrize(
    ("data", "key", "field", "readings"),
    [
        ("length;width;height;price\n10;10;10;1,234", "decimal", "price", {"point": 1234, "comma": 1.234}),
        ("length;width;height;price\n10;10;10;1.234", "decimal", "price", {"point": 1.234, "comma": 1234}),
        (f"{SIDES},arrival,due\n9,9,9,01/02/2026,02/02/2026", "dates", "due", {"day-first": 24, "month-first": 744}),
        (f"{SIDES},due\n9,9,9,2026-03-03", "start", "due", {"2026-03-02 08:00": 16}),
        ("length (cm),width (cm),height\n9,9,9", "unit:height", "height", {"mm": 9, "cm": 90}),
        ("length (ell),width,height\n9,9,9", "unit:length", "length", {"mm": 9}),
        ("Span,Reach,width,height\n7,8,9,9", "column:length", "length", {"Span": 7, "Reach": 8}),
        (f"{SIDES},price,price\n9,9,9,1,2", "column:price", "price", {"price #4": 1, "price #5": 2}),
        (f"id,{SIDES}\nGröße,9,9,9".encode("cp1252"), "encoding", "id", {"Windows-1252": "Größe"}),
        (f"id,{SIDES}\nКорпус,9,9,9".encode("cp1251"), "encoding", "id", {"Windows-1251": "Корпус"}),
        (f"id,{SIDES}\n기어 덮개 부분,9,9,9".encode("cp949"), "encoding", "id", {"CP949": "기어 덮개 부분"}),
        (workbook(A=[HEADER, ROWS[0]], B=[HEADER, ROWS[1]]), "sheet", "id", {"A": "007", "B": "B"}),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 14 else "",
)
def test_an_ambiguous_file_asks_and_takes_the_answer(data, key, field, readings):
    with pytest.raises(Ambiguous) as doubt:
        read(data)
    assert doubt.value.key == key
    for answer, expected in readings.items():
        assert getattr(read(data, **{key: answer})[0], field) == expected


def test_a_column_of_sizes_counts_as_used_whatever_its_name():
    notes = [note.text for note in loaded("part,Blank,colour\nLid,20 x 30 x 10,red\n").notes]
    assert "Blank was read as length × width × height." in notes and "Columns not used: colour." in notes


def test_dated_orders_can_all_be_here_now():
    assert [(p.arrival, p.due) for p in read(FORMS["iso dates"], start="latest")] == [(0, 24), (0, 306), (0, 12)]


def test_bad_values_are_listed_together_by_row_and_column():
    with pytest.raises(BadValues) as bad:
        read(f"title\nid,{SIDES},volume\na,-1,9,9,1\nb,9,wide,9,1\na,9,9,9,1\nc,9,9,9,790\nd,9,9,,nan\ne,9,9,9,1,5")
    places = [(fault.row, fault.column) for fault in bad.value.faults]
    assert places == [
        (3, "length"),
        (4, "width"),
        (6, "volume"),
        (7, "volume"),
        (7, "height"),
        (8, "column 6"),
    ]


def test_missing_values_come_from_the_formulas_means_and_are_marked():
    first, second = read(f"id,{SIDES},qty\nbolt,100,50,90,2")
    hours = (45_000 / 15 + 6_750 / 30 + 90 * 200) / 3600
    cost = 0.5 * (300 + 11.6 * 5) + 51.75 + 11.6 * (hours - 5)
    expected = (0, 45_000, 6_750, 3 * (1 + hours), cost * 4 / 3 * 1.3)
    assert (first.arrival, first.volume, first.support, first.due, first.price) == pytest.approx(expected)
    assert first.estimated == ("volume", "support", "due", "price")
    assert (first.id, replace(first, id="bolt#2")) == ("bolt#1", second)


def test_a_part_that_fits_only_when_turned_is_built_and_others_are_named():
    plate = {"plate": "127x254x100", "gap": 5, "horizon": 10}
    found = loaded("id,length (in),width (in),height (mm),arrival\nfull,10,5,100,0\nlate,1,1,9,11", plate)
    assert simulate(found.scenario, "pwa").builds[0].layout[0].rotated
    assert "never built: late." in found.notes[0].text
    with pytest.raises(InputError, match=r"too large .*: wide "):
        read(f"id,{SIDES}\nwide,128,128,9", plate)
