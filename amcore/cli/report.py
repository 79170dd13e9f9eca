"""`amcore study --report`: a results section with the paper's tables and figures."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from amcore.charts.base import Figure
from amcore.charts.boxes import Dot, rdi_boxes
from amcore.charts.profit import with_queues
from amcore.charts.standalone import drawn
from amcore.charts.tuning import tuning_curves
from amcore.files.export import csv_lines
from amcore.offline import METHODS
from amcore.study import latex, summary, tables
from amcore.study.design import Study
from amcore.study.execute import Row, run_of
from amcore.study.names import plain_names
from amcore.study.tables import OURS, PUBLISHED, Result

# The paper's Figure 10 shows this instance, and its search beside these.
SHOWN, RIVALS = "H72-Large-S3", ("pwa", "pwb:3", "pcr:0.4", *METHODS)
MOST_PANELS = 4
BOXES = "A box spans the middle half of the instances, its bar is the median, and the line spans all of them."
COUNTS = "The numbers count the parts that wait, wherever the queue changes."


class Titled(NamedTuple):
    file: str  # without its ending
    number: str  # in the paper
    title: str
    figure: Figure
    note: str = ""  # on how to read it


def write_report(study: Study, rows: Sequence[Row], folder: Path) -> list[str]:
    """Returns the names of the files."""
    files, figures = dict[str, bytes](), dict[str, str]()
    for table in (made := tables.paper_tables(study, rows)):
        files[f"table-{table.number}.csv"] = csv_lines([table.header, *table.rows]).encode("utf-8-sig")
        files[f"table-{table.number}.tex"] = latex.table_tex(table).encode()
    results = tables.results_of(study, rows)
    for name, number, title, figure, note in (*_ranks(study, results), *_runs(study, results), *_tunings(study, rows)):
        files |= {f"{name}.{ending}": data for ending, data in drawn(figure, title, note).items()}
        figures[name] = f"{title}. {note} Compare Figure {number} of Wu and Yu (2026)."
    files["results.tex"] = latex.section_tex([f"table-{table.number}" for table in made], figures).encode()
    for name, data in files.items():
        (folder / name).write_bytes(data)
    return list(files)


def _ranks(study: Study, results: Sequence[Result]) -> Iterator[Titled]:
    """Figure 9, and the same from the published table."""
    policies = tables.ranked(study)
    for source, ending in ((OURS, ""), (PUBLISHED, "-published")) if len(policies) > 1 else ():
        if scores := tables.rdis([each for each in results if each.source == source], policies):
            dots = {policy: [Dot("", rdi, 0.0, "") for rdi in some] for policy, some in scores.items()}
            title = f"Relative deviation index (RDI) over {len(dots[policies[0]])} instances"
            title += ", from the tables of Wu and Yu (2026)" if source == PUBLISHED else ""
            yield Titled(f"figure-9{ending}", "9", title, rdi_boxes(dots, plain_names(policies)), BOXES)


def _runs(study: Study, results: Sequence[Result]) -> Iterator[Titled]:
    """Figure 10: the first policy's first run beside those of others, on one instance."""
    first, *others = study.policies
    usual = [policy for policy in RIVALS if policy in others]
    others = usual if len(others) > MOST_PANELS and usual else others
    ours = [each for each in results if each.source == OURS]
    shown = next((each for each in ours if each.name == SHOWN), ours[len(ours) // 2])
    tasks = {task.policy: task for task in study.tasks if task.instance is shown.instance and task.seed == 1}
    leading, _ = run_of(tasks[first])
    for letter, policy in zip("abcd", others[:MOST_PANELS]):
        run, status = run_of(tasks[policy])
        names = plain_names((first, policy), [policy] if status == "optimal" else [])
        title = f"Profit over time on {shown.name}"
        yield Titled(f"figure-10{letter}", "10", title, with_queues([leading, run], names), COUNTS)


def _tunings(study: Study, rows: Sequence[Row]) -> Iterator[Titled]:
    """Figure F.1."""
    for name, figure in tuning_curves(summary.tuning(study, summary.by_instance(study, rows))).items():
        yield Titled(f"figure-f1-{name}", "F.1", "The search's mean RDI at each setting", figure)
