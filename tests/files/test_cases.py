"""Order sheets as shops have them. Each kind has a file in tests/cases, and a different input beside it."""

import io
import zipfile
from datetime import datetime

import openpyxl
import pytest
from openpyxl.styles import Font

from amcore import Demand, Shop, read_scenario, simulate
from amcore.cli import main
from amcore.files.errors import Ambiguous, BadValues
from amcore.files.notes import DOUBT
from amcore.model.ledger import Ledger
from amcore.policies.mcts import replay
from amcore.policies.mcts.search import TreeSearch
from tests.files.forms import SIDES, loaded
from tests.helpers import CASES


def sheet(*rows, edit=lambda sheet: None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    edit(book.active)
    book.save(file)
    return file.getvalue()


def get(source, settings=None, **answers):
    is_case = isinstance(source, str) and "\n" not in source
    return loaded((CASES / source).read_bytes() if is_case else source, settings, **answers)


def column(source, field, **answers):
    return [getattr(part, field) for part in get(source, **answers).scenario.parts]


def told(source, **answers):
    return " ".join(note.text for note in get(source, **answers).notes)


def formats(form, *places):
    def edit(sheet):
        for place in places:
            sheet[place].number_format = form

    return edit


L_W_H = ["Length", "Width", "Height"]


@pytest.mark.parametrize(
    ("source", "lengths"),
    [
        ("inches-in-a-unit-column.csv", [101.6, 63.5]),
        (f"{SIDES},UoM,Dim unit\n4,3,2,pcs,cm\n40,30,20,ea,mm\n1,1,1,ea,Inches", [40, 40, 25.4]),
        ("Length,Unit,Width,Unit,Height,Unit\n4,cm,30,mm,1,in", [40]),
        (f"{SIDES},Volume,Machine,Customer\n40,30,20,9000,M3,CM", [40]),
        (f"Open orders in March. All dimensions in inches\n{SIDES}\n2,3,1", [50.8]),
        (f"Orders for 2 inch pipes in May\n{SIDES}\n20,30,10", [20]),
        (f"{SIDES}\n2,3,1\nSizes are in cm", [20]),
        (f'{SIDES}\n2 in,"1 1/2""",1½ inch\n4 cm,3cm,20 mm', [50.8, 40]),
        ('Length",Width",Height"\n2,3,1', [50.8]),
        ("Part,Size,Qty\na,2 x 3 x 1 in,1", [50.8]),
        ("Part,Dimensions H x W x D (cm)\na,9×4×5", [40]),
        ("inches-in-the-cell-format.xlsx", [63.5]),
        (sheet(L_W_H, [4, 3, 2], edit=formats(r"0.0\ \c\m", "A2", "B2", "C2")), [40]),
        (sheet(L_W_H, [4, 3, 2], edit=formats(r"0.00\"", "A2", "B2", "C2")), [101.6]),
    ],
    ids=lambda value: "",
)
def test_a_unit_counts_wherever_it_is_stated(source, lengths):
    assert column(source, "length") == lengths


def test_a_rows_unit_covers_its_volume():
    assert column(f"{SIDES},volume,units\n4,3,2,5,cm\n40,30,20,5000,mm", "volume") == [5000, 5000]


@pytest.mark.parametrize(
    ("source", "answers", "field", "right"),
    [
        ("volume-in-cm3-without-a-unit.csv", {"unit:volume": "cm3"}, "volume", [88_400, 35_200]),
        (f"{SIDES},volume\n100,50,50,2", {"unit:volume": "inch3"}, "volume", [32_774.128]),
        (f"{SIDES}\n0.08,0.05,0.03", {"unit": "m"}, "length", [80]),
        (f"{SIDES},volume\n8,5,3,40000", {"unit": "cm", "unit:volume": "mm3"}, "length", [80]),
        (
            f"{SIDES}\n2 in,3 in,1 in\n2,3,1",
            {"unit:length": "in", "unit:width": "in", "unit:height": "in"},
            "height",
            [25.4] * 2,
        ),
        (
            "Length (mm),Width (mm),Height (mm),Units\n2,3,1,in",
            {f"unit:{s}": "inch" for s in SIDES.split(",")},
            "length",
            [50.8],
        ),
        ("ordered-column-is-a-quantity.csv", {"column:quantity": "Ordered"}, "arrival", [0] * 52),
        (f"{SIDES},Qty,Received\n20,30,10,2,1", {"column:arrival": "none"}, "arrival", [0, 0]),
        (f"{SIDES},Amount\n20,30,10,3", {"column:quantity": "Amount"}, "length", [20] * 3),
        (f"{SIDES},qty,revenue\n20,30,10,2,90", {"prices": "line"}, "price", [45, 45]),
        (f"{SIDES},qty,price\n20,30,10,1,50\n20,30,10,2,100", {"prices": "line"}, "price", [50] * 3),
        ("due-dates-as-eight-digits.csv", {"start": "2026-03-08"}, "due", [48, 24]),
        (f"{SIDES},due\n20,30,10,46083", {"unit:due": "dates", "start": "2026-03-01"}, "due", [24]),
        (f"{SIDES},due\n20,30,10,14400", {"unit:due": "minutes"}, "due", [240]),
    ],
    ids=lambda value: "",
)
def test_what_is_in_doubt_is_a_question(source, answers, field, right):
    with pytest.raises(Ambiguous) as doubt:
        get(source)
    offered = {key for choice in doubt.value.choices or [""] for key in doubt.value.settled_by(choice)}
    assert next(iter(answers)) in offered
    assert column(source, field, **answers) == pytest.approx(right)


def test_the_command_names_a_flag_that_works(capsys):
    file = str(CASES / "ordered-column-is-a-quantity.csv")
    assert main(["run", file, "--policy", "pwa"]) == 2
    assert "--column quantity=Ordered|" in capsys.readouterr().err
    assert main(["run", file, "--policy", "pwa", "--column", "quantity=Ordered"]) == 0


@pytest.mark.parametrize(
    ("source", "field", "right"),
    [
        (f"{SIDES},Ordered\n20,30,10,2026-03-02\n20,30,10,2026-03-03", "arrival", [0, 24]),
        ("line-total-read-as-unit-price.csv", "price", [50] * 10),
        (f"{SIDES},Qty,Net value\n20,30,10,4,100", "price", [25] * 4),
        (f"{SIDES},Qty,Line total,Price each\n20,30,10,2,100,€50 ea", "price", [50] * 2),
        (f"{SIDES},Qty,Price per 100\n20,30,10,2,700", "price", [7] * 2),
        ("shop-export-with-lineitem-columns.csv", "price", [50] * 4 + [80] * 2),
        ("shop-export-with-lineitem-columns.csv", "arrival", [0] * 4 + [49] * 2),
        (
            f"purchase-date,quantity-purchased,item-price,promise-date,{SIDES}\n2026-03-02T08:00:00+01:00,2,60,2026-03-04,9,9,9",
            "due",
            [40] * 2,
        ),
        (
            "Artikel;Menge;Einzelpreis;Länge;Breite;Höhe;Bestelldatum;Liefertermin\na;2;9,5;20;30;10;13.03.2026;14.03.2026",
            "due",
            [24] * 2,
        ),
        (f"{SIDES},Order date,Due date\n20,30,10,20260302,20260309", "due", [168]),
        ("hash-order-number-with-point-first-size.csv", "length", [50.8, 19.05]),
        (f"id,{SIDES}\nTotal hip stem,.5 cm,.5 cm,2 cm\n# a remark", "length", [5]),
        ("dates-merged-over-an-orders-lines.xlsx", "arrival", [0, 48, 48]),
        ("dates-merged-over-an-orders-lines.xlsx", "due", [105, 225, 225]),
        (
            f"Order,Arrival,Due,Part,{SIDES}\nA,1,30,a,9,9,9\nB,5,50,b,9,9,9\n,,,c,9,9,9\nB,,,d,9,9,9",
            "due",
            [30, 50, 50, 50],
        ),
        (f"Order,Arrival,Part,{SIDES}\nA,5\n,,c,9,9,9", "arrival", [5]),
        (
            sheet([*L_W_H, "Qty", "Total"], [9, 9, 9, 1, 90], [9, 9, 8, 2], edit=lambda s: s.merge_cells("E2:E3")),
            "price",
            [30] * 3,
        ),
        ("old-orders-on-a-hidden-sheet.xlsx", "id", ["P1"]),
        ("one-order-with-several-lines.csv", "id", ["nozzle", "bracket", "bracket (2)"]),
        (f"id,{SIDES},qty\na,9,9,9,2\na#1,9,9,9,1\na,9,9,9,1", "id", ["a#1", "a#2", "a (2)", "a#1 (2)"]),
        ("due-on-the-day-of-the-order.csv", "due", [64, 40]),
        (sheet([*L_W_H, "Ordered", "Due"], [9, 9, 9, datetime(2026, 3, 2, 15), datetime(2026, 3, 2)]), "due", [9]),
        ("solid-cube-with-rounded-volume.csv", "volume", [12.7**3]),
        ("Length (mm),Width (mm),Height (mm),Volume (cm3)\n9,9,9,1", "volume", [729]),
        ("placeholders-and-cancelled-lines.csv", "id", ["flange", "bracket#1", "bracket#2"]),
        (f"id,{SIDES},qty,volume,status\na,9,9,9,x2,n/a,open\nb,9,9,9,1,9,Cancelled", "id", ["a#1", "a#2"]),
        (
            sheet(L_W_H, [9, 9, 9], [8, 8, 8], edit=lambda s: [setattr(c, "font", Font(strike=True)) for c in s[2]]),
            "length",
            [8],
        ),
    ],
    ids=lambda value: "",
)
def test_ordinary_sheets_give_their_right_values(source, field, right):
    assert column(source, field) == pytest.approx(right) if field != "id" else column(source, field) == right


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (
            "placeholders-and-cancelled-lines.csv",
            ["quantity of 0: rows 3, 5", "“TBD” in Due", "“-” in Price", "“2 pcs”"],
        ),
        (f"{SIDES},arrival\n9,9,9,4\n9,9,9,", ["An empty arrival means hour 0: row 3"]),
        (f"1,20,30,10\nid,{SIDES}\n2,9,9,9\nTotal,,,", ["above the header: row 1", "totals or remarks: row 4"]),
        (f"{SIDES},Lead time\n9,9,9,5", ["Column Lead time was not used. Is it the due?"]),
        (f"{SIDES},due\n9,9,9,30\n9,9,9,40\n9,9,9,46083", ["more than a year ahead: row 4"]),
        (
            sheet([*L_W_H, "Qty"], [9, 9, 9, 2], edit=lambda s: setattr(s.column_dimensions["D"], "hidden", True)),
            ["were read: Qty"],
        ),
    ],
    ids=lambda value: "",
)
def test_what_is_assumed_or_left_out_is_named(source, words):
    assert [each for each in words if each not in told(source)] == []
    ranks = [note.rank for note in get(source).notes]
    assert ranks == sorted(ranks)


def test_blank_dates_can_be_taken_from_the_line_above():
    assert column(f"{SIDES},arrival\n9,9,9,4\n9,9,9,", "arrival", blanks="above") == [4, 4]


def saved_as_zero(data):
    """As libraries write a formula that they cannot work out."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            new.writestr(
                name,
                old.read(name)
                .replace(b"<v />", b"<v>0</v>")
                .replace(b"<v/>", b"<v>0</v>")
                .replace(b"<v></v>", b"<v>0</v>"),
            )
    return file.getvalue()


@pytest.mark.parametrize(
    ("source", "places"),
    [
        ("formulas-never-calculated.xlsx", [(3, "arrival"), (3, "qty")]),
        (saved_as_zero(sheet([*L_W_H, "Qty", "Note"], ["=2*9", 9, 9, "=1+1", "=A2"])), [(2, "Length"), (2, "Qty")]),
    ],
    ids=lambda value: "",
)
def test_a_formula_without_a_value_is_a_fault_of_its_cell(source, places):
    with pytest.raises(BadValues, match="no saved value") as bad:
        get(source)
    assert [fault[:2] for fault in bad.value.faults] == places


def test_a_row_that_may_be_an_order_is_never_a_remark():
    with pytest.raises(BadValues, match="row 3, length: is missing"):
        get(f"order,{SIDES}\n#1,9,9,9\n#2,,,")


@pytest.mark.parametrize(
    "source",
    [
        "shipped-order-hidden-by-a-filter.xlsx",
        sheet(L_W_H, [9, 9, 9], [8, 8, 8], [7, 7, 7], edit=lambda s: s.row_dimensions.group(3, 3, hidden=True)),
    ],
    ids=lambda value: "",
)
def test_hidden_rows_are_left_out_named_and_offered(source):
    first = get(source).notes[0]
    assert (len(column(source, "id")), first.rank, first.text[-6:]) == (2, DOUBT, "row 3.")
    assert len(column(source, "id", **{first.offer.key: first.offer.answer})) == 3


def test_a_hidden_sheet_is_offered_where_the_visible_one_has_no_orders():
    def add_hidden(visible):
        old = visible.parent.create_sheet("old")
        old.sheet_state = "hidden"
        for row in (L_W_H, [9, 9, 9]):
            old.append(row)

    with pytest.raises(Ambiguous, match=r"old \(hidden\)"):
        get(sheet(["Read me"], edit=add_hidden))


@pytest.mark.parametrize(
    "past",
    [
        lambda: get("history-with-a-same-day-order.csv"),
        lambda: get(f"{SIDES},arrival,due\n50,50,50,0,0\n60,60,60,7.7,7.7\n70,50,50,13.1,13.1"),
    ],
)
def test_a_history_of_same_day_orders_can_be_searched(past):
    shop = Shop(demand=Demand.from_history(past().scenario.parts).scaled(9))
    state = Ledger(get(f"{SIDES}\n50,50,50").scenario).state
    steps = list(replay.watch(TreeSearch(60), shop, state, 1, range(1, 61)))
    drawn = steps[-1].after.parts
    assert len(steps) == 60 and (drawn["due"] >= drawn["arrival"]).all()


@pytest.mark.parametrize(
    ("source", "settings"),
    [
        (f"{SIDES},arrival\n50,50,50,0\n50,50,50,72", {}),
        (f"{SIDES},arrival\n50,50,50,35.5", {}),
        (f"{SIDES},qty\n150,150,190,12", {}),
        (f"{SIDES},arrival\n50,50,50,167.9", {"slot": 0.25}),
        ((CASES / "december-backlog.csv").read_text(), {"plate": "400x250x300", "gap": 5}),
    ],
    ids=lambda value: "",
)
def test_the_chosen_horizon_lets_every_order_be_built(source, settings):
    assert not simulate(get(source, settings).scenario, "pwa").unbuilt


def test_a_horizon_that_suffices_is_kept():
    assert get(f"{SIDES},arrival\n50,50,190,69\n50,50,50,71").scenario.shop.horizon == 72


@pytest.mark.parametrize(
    "source",
    [
        f"{SIDES},Unit price (EUR)\n9,9,9,5",
        f"{SIDES},Price\n9,9,9,5 €",
        f"{SIDES},Price\n,,,€\n9,9,9,5",
        f"{SIDES},Price,Currency\n9,9,9,5,EUR",
        f"Prices in euros\n{SIDES},Price\n9,9,9,5",
        sheet([*L_W_H, "Price"], [9, 9, 9, 5], edit=formats("#,##0.00\\ [$€-407]", "D2")),
    ],
    ids=lambda value: "",
)
def test_prices_in_another_currency_get_a_warning(source):
    assert "the costs are in CNY" in get(source).notes[0].text
    assert not [note for note in get(source, {"currency": "EUR"}).notes if note.rank == DOUBT]


def test_python_hears_of_doubts_as_warnings():
    with pytest.warns(UserWarning, match="hidden in the sheet: row 3"):
        read_scenario(CASES / "shipped-order-hidden-by-a-filter.xlsx")
