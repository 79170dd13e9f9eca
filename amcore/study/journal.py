"""A study's CSV, written row by row so that an interrupted study can go on."""

import csv
import io
from pathlib import Path

from amcore.base.limits import InputError
from amcore.files.export import csv_lines, unguarded
from amcore.study.design import Study
from amcore.study.execute import Row

COLUMNS = (
    *("study", "instance", "horizon", "pattern", "setting", "value", "policy", "seed", "profit", "revenue"),
    *("production_cost", "fines", "plate_use", "on_time_share", "batches", "status", "ms_per_decision"),
)
_TEXT = {"study", "instance", "pattern", "setting", "policy", "status"}


def key(row: Row) -> tuple[str, float | None, str, int]:
    return row["instance"], row["value"], row["policy"], int(row["seed"])


def study_csv(study: Study, rows: list[Row]) -> str:
    """In the order of the tasks, whatever order they finished in."""
    by_key = {key(row): row for row in rows}
    return csv_lines([COLUMNS]) + "".join(_line(study, by_key[t.key]) for t in study.tasks if t.key in by_key)


def _line(study: Study, row: Row) -> str:
    return csv_lines([[study.fingerprint, *(row[name] for name in COLUMNS[1:])]])


class Journal:
    def __init__(self, path: Path, study: Study) -> None:
        self.path, self.study = path, study
        self.rows = self._earlier() if path.exists() and path.stat().st_size else []
        self.tidy()

    def add(self, row: Row) -> None:
        self.rows.append(row)
        with self.path.open("a", encoding="utf-8", newline="") as file:
            file.write(_line(self.study, row))

    def tidy(self) -> None:
        draft = self.path.with_name(self.path.name + ".part")
        draft.write_text(study_csv(self.study, self.rows), encoding="utf-8", newline="")
        draft.replace(self.path)

    def _earlier(self) -> list[Row]:
        text = self.path.read_text(encoding="utf-8-sig", errors="replace")
        if not text.startswith(csv_lines([COLUMNS])):
            raise InputError(f"{self.path} exists and is not a study's output; choose another file")
        try:
            whole_lines = io.StringIO(text[: text.rfind("\n") + 1])  # an interruption may cut the last one
            rows = [
                {
                    name: unguarded(row[name]) if name in _TEXT else float(row[name]) if row[name] else None
                    for name in COLUMNS
                }
                for row in csv.DictReader(whole_lines)
            ]
            known = {task.key for task in self.study.tasks}
            if all(row["study"] == self.study.fingerprint and key(row) in known for row in rows):
                return rows
        except (ValueError, TypeError, csv.Error):
            raise InputError(f"{self.path} is damaged and cannot be resumed; choose another file") from None
        raise InputError(f"{self.path} was made with other settings; use the same ones, or choose another file")
