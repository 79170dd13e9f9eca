import io
import json
import random
import zipfile
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl
import pytest

from amcore import Costs, Demand, InputError, Machine, Part, Shop, generate, read_scenario, simulate
from amcore.files import export, saved
from amcore.files.errors import Ambiguous, BadValues
from amcore.files.reader import load
from tests.helpers import TESTBED

DATA = Path(__file__).with_name("data")
HEADER = list(export.ORDER_HEADER)
ROWS = [
    ["007", 0, 50.8, 25.4, 76.2, 12345.5, 1200, 24, 1250.5],
    ["B", 6, 127, 63.5, 101.6, 80000, 0, 36, 480],
    ["C", 12, 38.1, 88.9, 50.8, 9000.25, 450.5, 318, 99.99],
]
CLEAN = tuple(Part(*row) for row in ROWS)
START = datetime(2026, 3, 2, 8)


def text(rows=ROWS, header=HEADER, delimiter=",", cell=lambda column, value: value):
    lines = [header, *([row[0], *(cell(i, value) for i, value in enumerate(row[1:], 1))] for row in rows)]
    return "".join(delimiter.join(map(str, line)) + "\n" for line in lines)


def read(data, settings=None, **answers):
    return load(data.encode() if isinstance(data, str) else data, "orders", settings or {}, answers).scenario.parts


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def dated(form):
    return text(cell=lambda i, value: format(START + timedelta(hours=value), form) if i in (1, 7) else value)


def in_units(header, divisors):
    return text(header=header.split(","), cell=lambda i, value: f"{value / divisors[i - 1]:.12g}")


def european(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


FORMS = {
    **{name: text().encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")},
    "windows-1252": text(header=[*HEADER[:5], "Volume (mm³)", *HEADER[6:8], "Price (€)"]).encode("cp1252"),
    "gbk": text(header=["编号", "到达时间", "长", "宽", "高", "体积", "支撑", "交付期限", "价格"]).encode("gbk"),
    "crlf": text().replace("\n", "\r\n"),
    "cr": text().replace("\n", "\r"),
    "semicolon": text(delimiter=";"),
    "tab": text(delimiter="\t"),
    "sep line": "sep=;\n" + text(delimiter=";"),
    "decimal commas": text(delimiter=";").replace(".", ","),
    "quoted thousands": text(cell=lambda _, value: f'"{value:,}"'),
    "european thousands": text(delimiter=";", cell=lambda _, value: european(value)),
    "spaced thousands": text(delimiter=";", cell=lambda _, value: european(value).replace(".", "\u202f")),
    "currency before": text(cell=lambda i, value: f'"${value:,}"' if i == 8 else value),
    "currency after": text(delimiter=";", cell=lambda i, value: european(value) + " €" * (i == 8)),
    "header case": text(header=[f" {name.upper().replace('_', ' ')} " for name in HEADER]),
    "column order": "".join(",".join(line.split(",")[::-1]) + "\n" for line in text().splitlines()),
    "cm and days": in_units(
        "ID,Arrival (days),Length [cm],Width (cm),Height (cm),Volume (cm³),Support (cm3),Due (days),Price",
        (24, 10, 10, 10, 1000, 1000, 24, 1),
    ),
    "inches": in_units(
        "Part,Arrival (hours),Length (inch),Width (in),Height (inches),Volume (mm³),Support (mm^3),Due date (h),Price",
        (1, 25.4, 25.4, 25.4, 1, 1, 1, 1),
    ),
    "extra columns": "".join(f'x,{line},"a, b"\n' for line in text().splitlines()),
    "title": "Orders for March, week 1\nexported today\n\n" + text(),
    "empty rows": text().replace("\n", "\n\n,,,,,,,,\n"),
    "total row": text() + "Total,,,,,,,,1830.49\n",
    "summed total row": text() + "Total,18,215.9,177.8,228.6,101345.75,1650.5,378,1830.49\n",
    "units row": in_units(
        "id,arrival,length,width,height,volume,support,due,price\n,days,cm,cm,cm,cm³,cm³,h,€",
        (24, 10, 10, 10, 1000, 1000, 1, 1),
    ),
    "day numbers": text(
        header=["id", "Order date", *HEADER[2:7], "Due date", "price"],
        cell=lambda i, v: 46083 + v / 24 if i in (1, 7) else v,
    ),
    "unsorted": text(ROWS[::-1]),
    "second sheet": workbook(Notes=[["Read me"]], Orders=[["March"], [], HEADER, *ROWS]),
    "workbook dates": workbook(
        Orders=[
            HEADER,
            *([START + timedelta(hours=v) if i in (1, 7) else v for i, v in enumerate(row)] for row in ROWS),
        ]
    ),
    "iso dates": dated("%Y-%m-%dT%H:%M:%S"),
    "zoned dates": dated("%Y-%m-%d %H:%M+01:00"),
    "day first": dated("%d.%m.%Y %H:%M"),
    "month first": dated("%m/%d/%Y %I:%M %p"),
    "month names": dated("%d %b %Y %H:%M"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_files_parts(form):
    assert read(FORMS[form]) == CLEAN


@pytest.mark.parametrize(("name", "encoding"), [("Gehäuse", "cp1252"), ("pièce é", "cp1252"), ("支架", "gbk")])
def test_ids_survive_legacy_encodings(name, encoding):
    assert read(text().replace("B,", f"{name},").encode(encoding))[1].id == name


SIDES = "length,width,height"


@pytest.mark.parametrize(
    ("data", "key", "field", "readings"),
    [
        ("length;width;height;price\n10;10;10;1,234", "decimal", "price", {"point": 1234, "comma": 1.234}),
        ("length;width;height;price\n10;10;10;1.234", "decimal", "price", {"point": 1.234, "comma": 1234}),
        (f"{SIDES},arrival,due\n9,9,9,01/02/2026,02/02/2026", "dates", "due", {"day-first": 24, "month-first": 744}),
        (f"{SIDES},due\n9,9,9,2026-03-03", "start", "due", {"2026-03-02 08:00": 16}),
        ("length (cm),width (cm),height\n9,9,9", "unit:height", "height", {"mm": 9, "cm": 90}),
        ("length (ell),width,height\n9,9,9", "unit:length", "length", {"mm": 9}),
        ("Lang,Tief,width,height\n7,8,9,9", "column:length", "length", {"Lang": 7, "Tief": 8}),
        (f"{SIDES},price,price\n9,9,9,1,2", "column:price", "price", {"price #4": 1, "price #5": 2}),
        (f"id,{SIDES}\nGröße,9,9,9".encode("cp1252"), "encoding", "id", {"Windows-1252": "Größe"}),
        (f"id,{SIDES}\nКорпус,9,9,9".encode("cp1251"), "encoding", "id", {"Windows-1251": "Корпус"}),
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


def test_dated_orders_can_all_be_here_now():
    assert [(p.arrival, p.due) for p in read(FORMS["iso dates"], start="latest")] == [(0, 24), (0, 306), (0, 12)]


def test_bad_values_are_listed_together_by_row_and_column():
    with pytest.raises(BadValues) as bad:
        read(f"title\nid,{SIDES},volume\na,-1,9,9,1\nb,9,wide,9,1\na,9,9,9,1\nc,9,9,9,730\nd,9,9,,nan\ne,9,9,9,1,5")
    places = [(fault.row, fault.column) for fault in bad.value.faults]
    assert places == [
        (3, "length"),
        (4, "width"),
        (5, "id"),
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
    loaded = load(b"id,length (in),width (in),height (mm),arrival\nfull,10,5,100,0\nlate,1,1,9,11", "", plate, {})
    assert simulate(loaded.scenario, "pwa").builds[0].layout[0].rotated
    assert "never built: late." in loaded.notes[-1]
    with pytest.raises(InputError, match=r"too large .*: wide "):
        read(f"id,{SIDES}\nwide,128,128,9", plate)


def test_the_authors_layout_is_read_in_both_languages():
    english = (
        "Within 36 hours, totally generated 1 parts.,\r\n  ID: 007, Type: ('Low', 'Small'), "
        "Arrival time: 0.00h, Length: 50.80mm, "
        "Width: 25.40mm, Height: 76.20mm, Volume: 12345.50mm3, Support: 1200.00mm3, Due: 24.00h, "
        "Price: 1250.50CNY, \r\n"
    )
    chinese = (
        "在 36 小时内，总共生成了 1 个零件。,\n  ID: 007, 类型: ('Low', 'Small'), 到达时间: 0.00h, "
        "长: 50.80mm, 宽: 25.40mm, "
        "高: 76.20mm, 体积: 12345.50mm3, 支撑: 1200.00mm3, 交付期限: 24.00h, 价格: 1250.50CNY, "
    )
    for data in (english.encode(), english.replace("\n", "").encode(), chinese.encode("gbk")):
        scenario = load(data, "Instance_RSmall-dominant.txt", {}, {}).scenario
        assert (scenario.parts, scenario.shop) == (CLEAN[:1], Shop(36, demand=Demand.named("small-dominant")))
    with pytest.raises(InputError, match="announces 2 parts"):
        read(english.replace("generated 1", "generated 2"))


@pytest.mark.usefixtures("testbed")
def test_the_authors_calibration_file_is_read():
    scenario = read_scenario(next(TESTBED.glob("Calibration*")))
    assert (scenario.shop.horizon, len(scenario.parts)) == (36, 7)


def test_exported_text_cannot_run_as_a_formula_and_reads_back():
    parts = tuple(
        replace(CLEAN[0], id=name, arrival=i) for i, name in enumerate(["=1+1", "+x", "-y", "@z", "'=q", 'a,"b'])
    )
    written = export.orders_csv(parts)
    assert read(written) == parts
    builds = simulate(load(written.encode(), "", {}, {}).scenario, "pwa").builds
    for table in (written, export.schedule_csv(builds), export.positions_csv(builds)):
        assert "'=1+1" in table and not any(
            cell.startswith(tuple("=+-@")) for cell in table.replace("\n", ",").split(",")
        )
    assert len(read(export.TEMPLATE)) == 4


def test_a_saved_scenario_gives_identical_results():
    demand = replace(Demand.from_history(CLEAN), profile=(0.5, 1.5), looseness=2)
    scenario = generate(Shop(24, Machine(250, 180, 120, 3), Costs(80, currency="€"), demand, 0.5), 1)
    loaded = load(saved.dumps(scenario, 9).encode(), "saved.json", {}, {})
    assert (loaded.scenario, loaded.seed) == (scenario, 9)
    assert simulate(loaded.scenario, "mcts:50", 9).builds == simulate(scenario, "mcts:50", 9).builds


def test_a_file_of_every_format_version_opens_whole():
    for version in range(1, saved.VERSION + 1):
        scenario, seed = saved.loads((DATA / f"scenario-v{version}.json").read_text(encoding="utf-8"))
        shop = scenario.shop
        assert (shop.machine, shop.costs, shop.horizon, shop.slot) == (
            Machine(250, 180, 120, 3),
            Costs(80, currency="€"),
            24,
            0.5,
        )
        assert (seed, shop.demand.history, shop.demand.profile, shop.demand.looseness) == (9, CLEAN, (0.5, 1.5), 2)
        assert [(p.id, len(p.estimated)) for p in scenario.parts] == [
            ("housing", 4),
            ("bracket#1", 0),
            ("bracket#2", 0),
            ("nozzle", 3),
        ]
    with pytest.raises(InputError, match="format version 99"):
        saved.loads(json.dumps({"format": saved.FORMAT, "version": 99}))


def zipped(size):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", bytes(size))
    return file.getvalue()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: b"x" * 5_000_001, "limit of 5 MB"),
        (lambda: zipped(30_000_001), "unpacks to more"),
        (lambda: zipped(10), "not a readable XLSX"),
        (lambda: f"{SIDES}\n" + "9,9,9\n" * 2501, "limit is 2,500"),
        (lambda: f"{SIDES},qty\n9,9,9,1e9", "limit is 2,500"),
        (lambda: f'{SIDES},note\n9,9,9,"open\n9,9,9,x', "never closed"),
        (lambda: f"{SIDES},price\n9,9,9,$5\n9,9,9,€5", "mix currencies"),
        (lambda: "", "empty"),
        (lambda: SIDES, "no orders"),
        (lambda: "1,2,3", "No header"),
    ],
)
def test_limits_and_broken_files_are_refused_by_name(make, message):
    with pytest.raises(InputError, match=message):
        read(make())


@pytest.mark.parametrize("seed", range(8))
def test_fuzzed_files_give_a_result_or_a_message(seed):
    rng, outcomes = random.Random(seed), set()
    sources = [form.encode() if isinstance(form, str) else form for form in FORMS.values()]
    sources += [(DATA / "scenario-v1.json").read_bytes()] * 8
    splices = [
        b",",
        b";",
        b'"',
        b"\n",
        b"-",
        b".",
        b"1e999",
        b"nan",
        b"\x00",
        b"\xff",
        b"null",
        b"[]",
        b"{}",
        b"9" * 400,
        b":",
        b"/",
        b"ID: ",
    ]
    for _ in range(400):
        data = bytearray(rng.choice(sources))
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(len(data) + 1)
            data[at : at + rng.choice([0, 1, 1, 3, 30])] = rng.choice([b"", rng.randbytes(1), rng.choice(splices)])
        try:
            outcomes.add(bool(read(bytes(data))))
        except InputError as error:
            assert len(str(error)) > 10
            outcomes.add("message")
    assert outcomes == {True, "message"}


def test_a_saved_scenario_with_any_value_replaced_gives_a_result_or_a_message():
    document, refused = json.loads((DATA / "scenario-v1.json").read_text(encoding="utf-8")), 0
    shop = document["shop"]
    for record in (document, shop, shop["machine"], shop["costs"], shop["demand"], document["parts"][0]):
        for key, kept in list(record.items()):
            for record[key] in (None, "x", -1, 10**400, True, [], [[]], [1], {}, float("nan")):
                try:
                    read(json.dumps(document))
                except InputError:
                    refused += 1
            record[key] = kept
    assert refused > 300
