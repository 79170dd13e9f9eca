"""A benchmark's figures: printed, held against their targets, and with `--write` put into docs/results.md."""

import datetime
import platform
import re
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from amcore.base.machine import cores

ROOT = Path(__file__).parents[1]
RESULTS = ROOT / "docs" / "results.md"


class Report:
    """It owns the block of docs/results.md that lies between `<!-- name -->` and `<!-- /name -->`."""

    def __init__(self, name: str) -> None:
        self.name, self.missed, self._stamp = name, 0, stamp()
        self._tables: list[str] = []
        self._figures: list[str] = []

    def table(self, rows: Sequence[Mapping[str, object]]) -> None:
        self._tables.append(markdown(rows))
        print(self._tables[-1], flush=True)

    def check(
        self, label: str, value: float, low: float | None = None, high: float | None = None, listed: bool = False
    ) -> None:
        """Hold a figure against its target. The page gets it only if it is `listed`, or if it misses."""
        met = (low is None or value >= low) and (high is None or value <= high)
        limits = (("at least", low), ("at most", high))
        target = ", ".join(f"{word} {number(limit)}" for word, limit in limits if limit is not None)
        print(f"{'ok  ' if met else 'MISS'} {label}: {value:,.5g}" + (f" ({target})" if target else ""), flush=True)
        self.missed += not met
        if listed or not met:
            self._figures.append(f"- {label}: {number(value)}" + ("" if met else f", **which misses** {target}"))

    def write(self, path: Path = RESULTS) -> None:
        """A benchmark that measured nothing, for lack of its data, leaves the last figures standing."""
        parts = self._tables + (["\n".join(self._figures)] if self._figures else [])
        text, opening, closing = path.read_text(encoding="utf-8"), f"<!-- {self.name} -->", f"<!-- /{self.name} -->"
        if opening not in text or closing not in text:
            raise SystemExit(f"{path.name} needs the marks {opening} and {closing}")
        if parts:
            stamp = f"<sub>{self._stamp}</sub>{closing}"
            block = f"{opening}\n" + "\n\n".join(parts) + (f" {stamp}" if self._figures else f"\n\n{stamp}")
            text = text[: text.index(opening)] + block + text[text.index(closing) + len(closing) :]
            path.write_text(text, encoding="utf-8", newline="")

    def finish(self) -> None:
        if "--write" in sys.argv:
            self.write()
        sys.exit(bool(self.missed))


def number(value: float) -> str:
    return (f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}").replace("-", "−")


def markdown(rows: Sequence[Mapping[str, object]]) -> str:
    names = list(dict.fromkeys(name for row in rows for name in row))
    lines = [names, ["---"] * len(names), *([str(row.get(name, "")) for name in names] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def stamp() -> str:
    """The commit, the day and the machine."""
    changed = _git("status", "--porcelain", "--untracked-files=no", "--", ".", ":!docs", ":!README.md")
    commit = _git("rev-parse", "--short", "HEAD") or "an unknown commit"
    commit += " with changes" if changed else ""
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", info.read_text()) if info.exists() else None
    processor = model[1] if model else platform.processor() or platform.machine()
    return f"({commit}, {datetime.date.today()}, {cores()} cores of {processor})"


def _git(*words: str) -> str:
    return subprocess.run(["git", *words], cwd=ROOT, capture_output=True, text=True).stdout.strip()
