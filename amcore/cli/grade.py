"""`amcore grade`."""

import json
import re
import shlex
import sys
import tempfile
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from amcore.base import limits
from amcore.base.limits import InputError
from amcore.base.machine import cores
from amcore.base.words import amount, printable
from amcore.files.export import records_csv
from amcore.grading import apart, exercise, suites
from amcore.grading.grades import Grade, grade, places, rival_grades
from amcore.grading.handins import HandIn, hand_ins
from amcore.grading.suites import SUITES, USUAL_SUITES, Case
from amcore.model.settings import as_text
from amcore.policies import make_policy, page_name
from amcore.policies.own.source import PolicyFile, is_file_spec
from amcore.simulation import compile_policy

COLUMNS = ("share", "margin", "place", "worst", "loss", "link")
WHOLE = (
    f"The exercise has {exercise.BUDGET} iterations a decision, and the built-in searches 3,000. "
    "A faulty search can be lucky, so go by the pieces first."
)

Result = tuple[Grade | InputError, dict[str, str]]  # with the marks of the exercise's pieces


def add_grade(subparsers: Any) -> None:
    parser = subparsers.add_parser("grade", help="score policies on suites whose optima are known")
    parser.add_argument(
        "policies",
        nargs="+",
        metavar="POLICY",
        help="a name, FILE.py[:NAME], a notebook, or a folder or zip of hand-ins",
    )
    parser.add_argument(
        "--suite", action="append", choices=SUITES, help=f"may be repeated [{' and '.join(USUAL_SUITES)}]"
    )
    parser.add_argument(
        "--exercise", action="store_true", help="mark the pieces of examples/exercise.py, then the whole"
    )
    parser.add_argument("--seed", help="grade on new scenarios from this private seed, which are solved first")
    parser.add_argument("--time-limit", default="120", metavar="SECONDS", help="for each policy on each suite")
    parser.add_argument("-o", "--output", type=Path, help="a CSV with a row for each policy and suite")
    parser.add_argument("--json", action="store_true", help="one line of JSON for each row")
    parser.set_defaults(action=_grade)


def _hand_ins(given: list[str], scratch: Path, output: Path | None) -> list[HandIn]:
    found = []
    for spec in given:
        if Path(spec).is_dir() or spec.lower().endswith(".zip"):
            if not (some := hand_ins(Path(spec), scratch, output)):
                raise InputError(f"{spec} holds no Python file")
            found += some
        else:
            if not is_file_spec(spec):
                make_policy(spec)
            found.append(HandIn(spec, spec))
    return list({each.label: each for each in found}.values())


def _grade(args: Namespace) -> None:
    with tempfile.TemporaryDirectory(prefix="amcore-") as scratch:
        rows = _grade_all(args, handed := _hand_ins(args.policies, Path(scratch), args.output))
    if len(handed) == 1 and (error := next((row["error"] for row in rows if row["error"]), None)):
        raise InputError(error)


def _grade_all(args: Namespace, handed: list[HandIn]) -> list[dict[str, Any]]:
    seconds, seed = (
        limits.TIME_LIMIT.parse(args.time_limit),
        None if args.seed is None else int(limits.SEED.parse(args.seed)),
    )
    built_in = {each.spec.split(":")[0] for each in handed if each.spec and not is_file_spec(each.spec)}
    if args.exercise and (built_in or args.suite):
        raise InputError(f"--exercise takes files that fill in examples/exercise.py, and grades on {exercise.SUITE}")
    if args.output:
        if args.output.suffix.lower() != ".csv":
            raise InputError("-o takes a name that ends in .csv")
        args.output.touch()  # a folder that is missing should not cost the whole grading
    may_search = args.exercise or any(map(_may_search, handed))
    for name in {"rule", "pwa", "deadline", *built_in, *(["mcts-puct"] if may_search else [])}:
        compile_policy(name)  # here, so that it counts against no time limit
    rows, running = list[dict[str, Any]](), set[apart.Child]()
    if at_once := args.exercise and len(handed) == 1 and handed[0].spec and not args.json:  # a student is waiting
        marks = apart.run_apart(handed[0].spec, (), True, seconds, running).marks
        print(
            *map(printable, _marks(handed[0].label, marks)),
            "Now the whole plays. Ctrl-C skips that.",
            sep="\n",
            flush=True,
        )
    for suite in dict.fromkeys([exercise.SUITE] if args.exercise else args.suite or USUAL_SUITES):
        size = exercise.SCENARIOS if args.exercise else None
        if seed is not None:
            print(f"Solving the scenarios of {suite} on the private seed", file=sys.stderr)
        cases = suites.stored(suite)[:size] if seed is None else suites.private(suite, seed, size)
        pool, work = (
            ThreadPoolExecutor(cores()),
            partial(_graded, cases, args.exercise, seconds, running, len(handed) > 1),
        )
        try:
            results = dict(zip((each.label for each in handed), pool.map(work, handed)))
        finally:
            pool.shutdown(False, cancel_futures=True)
            for child in list(running):
                apart.stop(child)
        rows += (found := [_row(label, suite, *result, args.exercise) for label, result in results.items()])
        lines = [] if at_once else [line for label, (_, marks) in results.items() for line in _marks(label, marks)]
        lines += _table(suite, cases, {label: result for label, (result, _) in results.items()})
        lines += [WHOLE] if args.exercise else []
        print(*(map(json.dumps, found) if args.json else map(printable, lines)), sep="\n", flush=True)
        if args.output:
            args.output.write_text(records_csv(rows), encoding="utf-8-sig", newline="")
    return rows


def _may_search(hand_in: HandIn) -> bool:
    """The search takes a while to compile, which a first, simple policy should be spared."""
    with suppress(InputError):
        return is_file_spec(hand_in.spec) and bool(
            re.search(r"tree_search|Model|mcts", PolicyFile.read(hand_in.spec).text)
        )
    return False


def _graded(
    cases: tuple[Case, ...],
    is_exercise: bool,
    seconds: float,
    running: set[apart.Child],
    among_others: bool,
    hand_in: HandIn,
) -> Result:
    if hand_in.why_not:
        return InputError(hand_in.why_not), {}
    prefix = f"{hand_in.label}: " if among_others else ""
    marks, outcomes, error = apart.run_apart(hand_in.spec, cases, is_exercise, seconds, running, prefix)
    outcomes = [each.replace(hand_in.spec, hand_in.label) if isinstance(each, str) else each for each in outcomes]
    try:
        return InputError(error.replace(hand_in.spec, hand_in.label)) if error else grade(outcomes, cases), marks
    except InputError as crashed:
        return crashed, marks


def _marks(label: str, marks: dict[str, str]) -> list[str]:
    passed = sum(text == exercise.PASS for text in marks.values())
    lines = [f"  {name}: {text}" for name, text in marks.items()]
    return [f"{label}: {passed} of {len(exercise.PIECES)} pieces pass.", *lines, ""] if marks else []


def _link(spec: str, case: Case) -> str:
    query = {name: as_text(value) for name, value in case.options.items()}
    query["compare"] = f"{page_name(spec)},{case.yardstick}"
    return f"/Compare?{urlencode(query, safe=':,')}"


def _row(spec: str, suite: str, result: Grade | InputError, marks: dict[str, str], is_exercise: bool) -> dict[str, Any]:
    row = {"policy": spec, "suite": suite, **dict.fromkeys(COLUMNS), "error": "", "crashes": ""}
    row |= {name: marks.get(name, "") for name in exercise.PIECES} if is_exercise else {}
    if isinstance(result, InputError):
        return row | {"error": str(result)}
    share, margin, place, worst, loss, _, crashes = result
    cells = round(share, 5), round(margin, 5), place, worst.name, round(loss, 2), _link(spec, worst)
    return row | dict(zip(COLUMNS, cells)) | {"crashes": crashes}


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
        flag = f" --policy {shlex.quote(re.sub('(?i)[.]zip/', '/', spec))}" if is_file_spec(spec) else ""
        lines.append(
            f"{spec} comes {place[spec]} of {len(place)}, and lost most on {result.worst.name}: {amount(result.loss)}."
        )
        lines += [f"  {text}" for text in (result.hint, result.crashes) if text]
        unpack = "unpack the zip, run " if ".zip/" in spec.lower() else ""
        lines.append(f"  To see it: {unpack}amcore app{flag}, and open {_link(spec, result.worst)}")
    return [*lines, *(f"{spec} has no grade. {results[spec]}." for spec in results if spec not in graded), ""]
