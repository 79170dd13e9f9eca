import re

import pytest

from benchmarks.browser.__main__ import PARTS
from benchmarks.report import RESULTS, ROOT, Report

PAGE = "Before\n\n<!-- speed -->\nold\n<!-- /speed -->\n\nAfter\n"


@pytest.fixture
def page(tmp_path):
    (path := tmp_path / "results.md").write_text(PAGE, encoding="utf-8")
    return path


def test_a_report_replaces_its_own_block_and_shows_every_miss(page):
    report = Report("speed")
    report.table([{"Case": "a", "ms": 1}, {"Case": "b"}])
    report.check("In the table", 1, high=2)
    report.check("Too slow", 3, high=2)
    report.write(page)
    text = page.read_text(encoding="utf-8")
    assert text.startswith("Before\n\n<!-- speed -->\n| Case | ms |\n| --- | --- |\n| a | 1 |\n| b |  |\n")
    assert text.endswith("<!-- /speed -->\n\nAfter\n")
    assert "- Too slow: 3, **which misses** at most 2" in text
    assert "In the table" not in text and "\nold\n" not in text
    assert re.search(r"\(.+, \d{4}-\d\d-\d\d, \d+ cores of .+\)", text)


def test_a_report_without_figures_keeps_the_last_ones(page):
    Report("speed").write(page)
    assert page.read_text(encoding="utf-8") == PAGE


def test_every_benchmark_has_its_block_and_no_table_stands_outside_one():
    text = RESULTS.read_text(encoding="utf-8")
    names = re.search(r"BENCHMARKS \?= (.+)", (ROOT / "Makefile").read_text())[1].split()
    block = re.compile(r"<!-- (.+?) -->.*?<!-- /\1 -->", re.DOTALL)
    assert sorted(block.findall(text)) == sorted(names + [f"browser {part}" for part in PARTS])
    assert "\n|" not in block.sub("", text)
