"""A table's numeric columns in hours, mm and mm³, with all that is wrong with them."""

from datetime import datetime, time, timedelta
from typing import Any

from amcore.base.limits import InputError
from amcore.files.errors import Ambiguous, Answers, Fault
from amcore.files.sheets import cells
from amcore.files.sheets.columns import Column, unit_of
from amcore.files.sheets.headers import UNITS
from amcore.files.sheets.tables import Row

DECIMALS = {"point": ".", "comma": ","}
DATE_ORDERS = ("day-first", "month-first")
DAY_ZERO = datetime(1899, 12, 30)
LATEST = "latest"  # as a start: every order is here now
DATED = "date and time"
TIMES = ("arrival", "due")


class Values:
    """`by_row[row][field]` holds each cell that is filled and readable."""

    def __init__(self, rows: list[Row], columns: dict[str, Column], answers: Answers, commas: bool) -> None:
        self.columns, self.answers, self.commas = columns, answers, commas
        self.by_row: dict[int, dict[str, float]] = {number: {} for number, _ in rows}
        self.faults: list[Fault] = []
        self.notes: list[str] = []
        self.units: dict[str, str] = {}
        self._cells: dict[str, dict[int, Any]] = {
            field: {number: row[at] for number, row in rows if at < len(row) and row[at] != ""}
            for field, (at, _, _) in columns.items()
            if field != "id"
        }
        for field in TIMES:
            self._convert_day_numbers(field)
        dated = [field for field in TIMES if any(map(cells.is_date, self._cells.get(field, {}).values()))]
        for field in self._cells:
            if field not in dated:
                self._read_numbers(field)
        if dated:
            self._read_dates(dated)

    def _convert_day_numbers(self, field: str) -> None:
        """A spreadsheet that loses a date's format leaves its count of days since 1899."""
        column = self.columns.get(field)
        if (
            not column
            or column.unit
            or not (
                field == "arrival"
                or "date" in column.header.lower()
                or any(map(cells.is_date, self._cells.get("arrival", {}).values()))
            )
        ):
            return
        try:
            days = {row: float(str(cell).replace(",", ".")) for row, cell in self._cells[field].items()}
        except ValueError:
            return
        if days and all(30_000 < count < 80_000 for count in days.values()):
            self._cells[field] = {row: DAY_ZERO + timedelta(minutes=round(n * 1440)) for row, n in days.items()}
            self.notes.append(f"The numbers in {column.header} were read as a spreadsheet's dates.")

    def _read_numbers(self, field: str) -> None:
        column, units = self._cells[field], UNITS.get(field, {})
        unit = self.units[field] = unit_of(field, self.columns) if units and column else ""
        decimal, currencies = self._decimal(field), set()
        for row, cell in column.items():
            try:
                hours = cells.duration(cell) if field in TIMES else None
                value, label = cells.number(cell, decimal) if hours is None else (hours, "hours")
                if field == "price" and cells.is_currency(label):
                    currencies.add(label.upper())
                    if len(currencies) > 1:
                        raise ValueError(f"the prices mix currencies: {', '.join(sorted(currencies))}")
                elif label and label not in units:
                    raise ValueError(f"{str(cell)[:30]!r} is not a number")
                factor = units.get(label or unit, 1.0)
                self.by_row[row][field] = (value if factor == 1 else float(f"{value * factor:.13g}")) + 0.0
            except ValueError as error:
                self.faults.append(Fault(row, self.columns[field].header, str(error)))
        if len(currencies) == 1:
            self.notes.append(f"Prices are marked {currencies.pop()}. Nothing is converted: set the costs to match.")

    def _decimal(self, field: str) -> str:
        """The column's own cells decide first, then the rest of the file, then the user."""
        doubtful = next(((row, cell) for row, cell in self._cells[field].items() if cells.is_undecided(cell)), None)
        if not doubtful:
            return "."
        if "decimal" in self.answers:
            return DECIMALS[self.answers["decimal"]]
        every = (cell for column in self._cells.values() for cell in column.values())
        marks = cells.decimal_marks(self._cells[field].values()) or cells.decimal_marks(every)
        if len(marks) == 1:
            return marks.pop()
        row, cell = doubtful
        where = f"{cell} in row {row}, {self.columns[field].header}"
        if not marks and self.commas and not any("," in str(cell) for cell in self._cells[field].values()):
            self.notes.append(f"The point in {where} was read as a decimal point, as usual between commas.")
            return "."
        readings = {name: cells.number(cell, mark)[0] for name, mark in DECIMALS.items()}
        question = f"Is {where} {readings['point']:g} or {readings['comma']:g}? The decimal mark is not clear."
        raise Ambiguous(question, "decimal", {name: f"Decimal {name}: {value:g}" for name, value in readings.items()})

    def _read_dates(self, fields: list[str]) -> None:
        day_first, moments = self._day_first(fields), dict[tuple[int, str], datetime]()
        for field in fields:
            self.units[field] = DATED
            for row, cell in self._cells[field].items():
                try:
                    if not cells.is_date(cell):
                        raise ValueError(f"{str(cell)[:30]!r} is not a date, as the rest of this column is")
                    moments[row, field] = cells.moment(cell, day_first)
                except ValueError as error:
                    self.faults.append(Fault(row, self.columns[field].header, str(error)))
        if not moments:
            return
        if len({moment.tzinfo for moment in moments.values()}) > 1:
            raise InputError("Some dates have a time zone and some have none; give all of them one, or none")
        start = self._start([moment for (_, field), moment in moments.items() if field == "arrival"], fields)
        start = start.replace(tzinfo=next(iter(moments.values())).tzinfo)
        self.notes.append(f"Hour 0 is {start:%Y-%m-%d %H:%M %Z}".strip() + ".")
        for (row, field), moment in moments.items():
            self.by_row[row][field] = max(0.0, round((moment - start).total_seconds() / 3600, 9))
        if early := sum(moment < start for moment in moments.values()):
            self.notes.append(f"Dates before hour 0 ({early} here) count as hour 0; earlier fines are left out.")
        if any(field == "due" and moment.time() == time() for (_, field), moment in moments.items()):
            self.notes.append("A due date without a time means the start of that day, 00:00.")

    def _start(self, arrivals: list[datetime], dated: list[str]) -> datetime:
        if (text := self.answers.get("start")) == LATEST and arrivals:
            return max(arrivals)
        if text:
            try:
                return cells.moment(datetime.fromisoformat(text.strip()).isoformat(), False)
            except ValueError:
                raise InputError(f"The start must be written like 2026-03-02 08:00, not {text[:40]!r}") from None
        if arrivals and ("due" in dated or not self._cells.get("due")):
            return min(arrivals)
        raise Ambiguous(
            "The file has dates but does not say when hour 0 is. When is it, as 2026-03-02 08:00?",
            "start",
            {},
        )

    def _day_first(self, fields: list[str]) -> bool:
        if "dates" in self.answers:
            return self.answers["dates"] == "day-first"
        every = (cell for field in fields for cell in self._cells[field].values())
        pairs = {cell: pair for cell in every if (pair := cells.day_and_month(cell)) and pair[0] != pair[1]}
        day_first, month_first = (any(pair[i] > 12 for pair in pairs.values()) for i in (0, 1))
        if day_first != month_first or not pairs:
            return day_first
        question = f"Does the day or the month come first in dates such as {next(iter(pairs))}?"
        raise Ambiguous(question, "dates", {"day-first": "Day first", "month-first": "Month first"})
