import io
from datetime import datetime, time

import openpyxl
import pytest

from amcore import InputError
from amcore.files.bundle import unpack
from amcore.files.machines import open_machines, read_machines
from amcore.model.alloys import alloys_in
from amcore.planning.machines import asked_for

RIGHT = {"name": "M 1", "plate": "250x250x325", "body-speed": "2.5", "setup": "1.5", "hourly-cost": "35"}


def read(data, name="machines.csv", **answers):
    data = data.encode() if isinstance(data, str) else data
    return read_machines(open_machines(unpack(data, name), answers), answers)


@pytest.mark.parametrize(
    "data",
    [
        "name,plate,body-speed,setup,hourly-cost,gap\nM 1,250x250x325,2.5,1.5,35,\n",
        "\ufeffOur printers\n\nMachine;Build volume;Body Speed;SETUP;Hourly_Cost\r\nM 1;250 × 250 × "
        "325;2,5;1,5;35,00 €\r\n;;;;",
        "Printer\tPlate (cm)\tbody-speed (cm³/h)\tsetup [min]\thourly-cost (EUR)\nM 1\t25x25x32.5\t9\t90\t35".encode(
            "utf-16"
        ),
        "name,plate_cm,body_speed_mm3_s,setup_min,hourly_cost_eur\nM 1,25*25*32.5,2.5,90,35\n# a remark",
        "name,plate,body-speed,setup,hourly-cost,recoat\nM 1,25 x 25 x 32.5 cm,9 cm3/h,1:30,$35/h,n/a",
        "name|Length|Width|Height (m)|Part scan speed (mm³/s)|Set-up|hourly rate\nM 1|250|250 mm|0.3250|2.5 mm³/s|90 "
        "min|35",
    ],
)
def test_many_ways_of_writing_give_the_same_machine(data):
    assert read(data).rows == (RIGHT,)


def test_totals_are_no_machine_and_dates_may_have_lost_their_format():
    rows, [note] = read("name,setup,busy-until,closed\nA,1,46468.375,46470\nB,2,3,20270324\nTotal,3,,\n")
    assert [(row["busy-until"], row["closed"]) for row in rows] == [
        ("2027-03-22 09:00", "2027-03-24"),
        ("3", "2027-03-24"),
    ]
    assert "row 4" in note.text


def test_a_row_of_dashes_is_no_machine():
    assert read("name,setup,gap\n-,-,-\nA,1,2\n").rows == ({"name": "A", "gap": "2", "setup": "1"},)


def test_a_workbook_may_hold_the_orders_too():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["name", "length", "width", "height", "material", "qty"])
    sheet = book.create_sheet("Printers")
    sheet.append(["name", "setup", "busy-until", "closed"])
    sheet.append([7, 2, datetime(2027, 3, 22, 14, 30), datetime(2027, 3, 24)])
    sheet.append(["B", time(0, 45), time(14, 30), "24.03.2027 - 25.03.2027"])
    book.save(file)
    assert read(file.getvalue(), "shop.xlsx").rows == (
        {"name": "7", "setup": "2", "busy-until": "2027-03-22 14:30", "closed": "2027-03-24"},
        {"name": "B", "setup": "0.75", "busy-until": "14:30", "closed": "2027-03-24..2027-03-25"},
    )


def test_a_column_that_is_not_used_is_named():
    rows, notes = read("name,chngeover,shifts,site\nA,4,Mon-Fri 8-17,Hall 2\n")
    assert rows == ({"name": "A"},)
    assert all(words in str(notes) for words in ("Did you mean changeover?", "share the shop's value", "Column site"))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("", "empty"),
        ("name,plate\n", "0 machines"),
        ("name,gap\nA,1\na,2\n", "row 3, name: two machines are called a"),
        ("name,plate\nA,250x250\n", "row 2, plate: must be length x width x height"),
        ("name,length,width\nA,250,250\n", "length x width x height"),
        ("name,setup\nA,-1\n", "must be between"),
        ("name,setup\nA,2 kg\n", "not a known unit"),
        ("name,closed\nA,soon\n", "row 2, closed"),
        ("name,busy-until\nA,later\n", "row 2, busy-until"),
        ("name,materials\nA,316L,Ti64\n", "is a list with commas unquoted?"),
        ("name;recoat\nA;1,200\n", "decimal mark"),
        ("name,setup,setup time\nA,1,2\n", "keep one of them"),
        ("name,length,width,height,qty\nClip,9,9,9,4\n", "no table of machines"),
    ],
)
def test_a_bad_table_gets_its_cause(data, words):
    with pytest.raises(InputError) as caught:
        read(data)
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("316L, Ti64; IN718", ("316L", "Ti64", "IN718")),
        ("316L Ti64", ("316L", "Ti64")),
        ("Ti64 ELI and Ti grade 5", ("Ti64 ELI", "Ti grade 5")),
        ("1,4404/My powder", ("1,4404", "My powder")),
        ("Ti64,1.4404", ("Ti64", "1.4404")),
    ],
)
def test_a_list_of_materials(text, names):
    assert alloys_in(text) == names


@pytest.mark.parametrize(
    ("text", "numbers", "unknown"),
    [
        ("m-1 / EOS M290", (0, 1), ()),
        ("R&D, M1", (0, 2), ()),
        ("M1 M4", (0, 3), ()),
        ("M1; SLM 500", (0,), ("SLM 500",)),
    ],
)
def test_an_orders_list_of_machines(text, numbers, unknown):
    assert asked_for(text, ("M1", "EOS M290", "R&D", "M4")) == (numbers, unknown)
