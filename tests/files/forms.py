import io
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl

from amcore import Part
from amcore.files import export
from amcore.files.bundle import unpack
from amcore.files.reader import load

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


def loaded(data, settings=None, name="orders", **answers):
    return load(unpack(data.encode() if isinstance(data, str) else data, name), settings or {}, answers)


def read(data, settings=None, **answers):
    return loaded(data, settings, **answers).scenario.parts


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


SIDES = "length,width,height"
