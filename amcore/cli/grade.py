"""`amcore grade`."""

import json
import subprocess
import sys
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from amcore.base import limits
from amcore.base.limits import InputError
from amcore.base.machine import cores
from amcore.base.words import amount, printable
from amcore.files.export import records_csv
from amcore.grading import apart, suites
from amcore.grading.grades import Grade, grade, places, rival_grades
from amcore.grading.suites import SUITES, USUAL_SUITES, Case
from amcore.model.settings import as_text
from amcore.policies import make_policy, page_name
from amcore.policies.own.source import is_file_spec
from amcore.simulation import compile_policy

COLUMNS = ("share", "margin", "place", "worst", "loss", "link")


def add_grade(subparsers: Any) -> None:
    parser = subparsers.add_parser("grade", help="score policies on suites whose optima are known")
    parser.add_argument(
        "policies", nargs="+", metavar="POLICY", help="a name, FILE.py[:NAME], or a folder of such files"
    )
    parser.add_argument(
        "--suite", action="append", choices=SUITES, help=f"may be repeated [{' and '.join(USUAL_SUITES)}]"
    )
    parser.add_argument("--seed", help="grade on new scenarios from this private seed, which are solved first")
    parser.add_argument("--time-limit", default="120", metavar="SECONDS", help="for each policy on each suite")
    parser.add_argument("-o", "--output", type=Path, help="a CSV with a row for each policy and suite")
    parser.add_argument("--json", action="store_true", help="one line of JSON for each row")
    parser.set_defaults(action=_grade)


def _specs(given: list[str]) -> list[str]:
    specs = []
    for spec in given:
        if is_file_spec(spec):
            specs.append(spec)
        elif Path(spec).is_dir():
            if not (files := sorted(str(path) for path in Path(spec).glob("*.py") if path.name[0] not in "._")):
                raise InputError(f"The folder {spec} holds no Python file")
            specs += files
        else:
            make_policy(spec)
            specs.append(spec)
    return list(dict.fromkeys(specs))


def _grade(args: Namespace) -> None:
    specs, seconds = _specs(args.policies), limits.TIME_LIMIT.parse(args.time_limit)
    seed = None if args.seed is None else int(limits.SEED.parse(args.seed))
    if args.output:
        if args.output.suffix.lower() != ".csv":
            raise InputError("-o takes a name that ends in .csv")
        args.output.touch()  # a folder that is missing should not cost the whole grading
    for name in {"rule", "pwa", *(spec.split(":")[0] for spec in specs if not is_file_spec(spec))}:
        compile_policy(name)  # here, so that it counts against no time limit
    rows, running = list[dict[str, Any]](), set[subprocess.Popen[bytes]]()
    for suite in dict.fromkeys(args.suite or USUAL_SUITES):
        if seed is not None:
            print(f"Solving the scenarios of {suite} on the private seed", file=sys.stderr)
        cases = suites.stored(suite) if seed is None else suites.private(suite, seed)
        pool = ThreadPoolExecutor(cores())
        try:
            futures = {spec: pool.submit(_graded, spec, cases, seconds, running, len(specs) > 1) for spec in specs}
            results = {spec: future.result() for spec, future in futures.items()}
        finally:
            pool.shutdown(False, cancel_futures=True)
            for child in list(running):
                apart.stop(child)
        rows += (found := [_row(spec, suite, result) for spec, result in results.items()])
        print(
            *(map(json.dumps, found) if args.json else map(printable, _table(suite, cases, results))),
            sep="\n",
            flush=True,
        )
        if args.output:
            args.output.write_text(records_csv(rows), encoding="utf-8-sig", newline="")
    if len(specs) == 1 and (error := next((row["error"] for row in rows if row["error"]), None)):
        raise InputError(error)


def _graded(
    spec: str, cases: tuple[Case, ...], seconds: float, running: set[subprocess.Popen[bytes]], among_others: bool
) -> Grade | InputError:
    try:
        return grade(apart.scores_apart(spec, cases, seconds, running, f"{spec}: " if among_others else ""), cases)
    except InputError as error:
        return error


def _link(spec: str, case: Case) -> str:
    query = {name: as_text(value) for name, value in case.options.items()}
    query["compare"] = f"{page_name(spec)},{case.yardstick}"
    return f"/Compare?{urlencode(query, safe=':,')}"


def _row(spec: str, suite: str, result: Grade | InputError) -> dict[str, Any]:
    row = {"policy": spec, "suite": suite, **dict.fromkeys(COLUMNS), "error": ""}
    if isinstance(result, InputError):
        return row | {"error": str(result)}
    share, margin, place, worst, loss, _ = result
    cells = round(share, 5), round(margin, 5), place, worst.name, round(loss, 2), _link(spec, worst)
    return row | dict(zip(COLUMNS, cells))


def _table(suite: str, cases: tuple[Case, ...], results: dict[str, Grade | InputError]) -> list[str]:
    open_cases = sum(not case.proven for case in cases)
    unproven = f"; {open_cases} of the optima are only the best found" if open_cases else ""
    recipe = SUITES[suite]
    lines = [f"{recipe.title} ({suite}): {len(cases)} scenarios{unproven}. Share of {recipe.measure}, ± 95%:"]
    graded = {spec: result for spec, result in results.items() if isinstance(result, Grade)}
    everyone = rival_grades(cases) | graded
    place = places(everyone)
    for spec in place:
        share, mark = everyone[spec], "*" if spec in graded else " "
        lines.append(f"{place[spec]:3}. {share.share:7.1%} ± {100 * share.margin:4.1f}  {mark} {spec}")
    for spec, result in graded.items():
        flag = f" --policy {spec}" if is_file_spec(spec) else ""
        lines.append(
            f"{spec} comes {place[spec]} of {len(place)}, and lost most on {result.worst.name}: {amount(result.loss)}."
        )
        lines += [f"  {result.hint}"] if result.hint else []
        lines.append(f"  To see it: amcore app{flag}, and open {_link(spec, result.worst)}")
    return [*lines, *(f"{spec} has no grade. {results[spec]}." for spec in results if spec not in graded), ""]
