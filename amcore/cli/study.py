"""`amcore study`."""

import sys
import time
from argparse import Namespace
from contextlib import closing, redirect_stdout
from dataclasses import replace
from pathlib import Path
from typing import Any

from amcore.base import limits
from amcore.base.limits import InputError
from amcore.charts.standalone import renderer
from amcore.cli import options
from amcore.model.demand import ALL_PATTERNS, PROFILES, Demand
from amcore.model.settings import make_shop, undated
from amcore.offline import METHODS
from amcore.study import design, journal
from amcore.study.design import PRESETS, SWEEPS, Instance, Study
from amcore.study.execute import Pace, execute

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".json")  # meshes beside them belong to a sheet, unless they are named


def add_study(subparsers: Any) -> None:
    parser = subparsers.add_parser("study", help="run policies x instances x seeds")
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE_OR_FOLDER", help="by default, our 27 samples")
    parser.add_argument("--preset", choices=PRESETS, help="ready-made policies and seeds [quick]")
    parser.add_argument("--policy", action="append", help="online, offline or FILE.py:NAME; the first is the reference")
    parser.add_argument("--seeds", metavar="N", help="runs of each random policy on each instance")
    parser.add_argument("--fresh", metavar="N", help="generate this many instances")
    parser.add_argument("--seed", default=str(design.FIRST_FRESH_SEED), help="of the first fresh instance")
    parser.add_argument("--sweep", metavar="SETTING[=A,B,...]", help=", ".join(SWEEPS))
    parser.add_argument("--believes", metavar="PATTERN[,PROFILE]", help="what the policies expect, if not the truth")
    parser.add_argument("--time-limit", default="60", metavar="SECONDS", help="for each offline run")
    parser.add_argument("--workers", metavar="N", help="by default, all cores")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    parser.add_argument("-o", "--output", type=Path, help="a tidy CSV; an interrupted study resumes from it")
    about = "write the paper's tables and figures there, as CSV, LaTeX, SVG and PDF"
    parser.add_argument("--report", type=Path, metavar="FOLDER", help=about)
    options.add_settings(parser)
    options.add_reading(parser)
    parser.set_defaults(action=_study)


def _study(args: Namespace) -> None:
    from amcore.study import published, summary  # pandas is slow to import

    preset = PRESETS[args.preset or ("sweep" if args.sweep else "quick")]
    sweep = args.sweep or ("fine" if args.preset == "sweep" else None)
    options.load_policies(spec for spec in args.policy or () if spec not in METHODS)
    study = Study(
        _instances(args),
        tuple(args.policy or preset.policies),
        int(limits.REPEATS.parse(args.seeds)) if args.seeds else preset.seeds,
        *(design.parse_sweep(sweep) if sweep else ("", ())),
        time_limit=limits.TIME_LIMIT.parse(args.time_limit),
        believes=_belief(args),
    )
    if args.report:
        _prepare_report(study, args.report)
    workers = int(limits.WORKERS.parse(args.workers)) if args.workers else None
    output = journal.Journal(args.output, study) if args.output else None
    rows = output.rows if output else []
    done = set(map(journal.key, rows))
    tasks = [task for task in study.tasks if task.key not in done]
    pace, told = Pace(tasks), time.monotonic()
    print(f"{len(tasks):,} of {len(study.tasks):,} runs to do, about {pace.remaining}", file=sys.stderr)
    with closing(execute(tasks, workers, args.scheduler)) as results, redirect_stdout(sys.stderr):
        for task, row in results:
            (output.add if output else rows.append)(row)
            pace.finish(task)
            if time.monotonic() > told + 5:
                print(
                    f"{len(rows):,} of {len(study.tasks):,} done, about {pace.remaining} left",
                    file=sys.stderr,
                )
                told = time.monotonic()
    if output:
        output.tidy()
    table = summary.by_instance(study, rows)
    print(summary.readable(study, summary.summarise(study, table)).to_string(index=False))
    print("\n± is a 95% confidence interval over instances. Gains are paired by instance.")
    print("RDI, the relative deviation index, is 100% for the best online policy on an instance and 0% for the worst.")
    label, figures = published.beside(study, table)
    if len(figures) and not study.setting:
        print(f"\n{label}\n{figures.to_string(index=False)}")
    if not args.files and not args.fresh:
        print(f"{published.NOT_THEIRS} Theirs are at {published.REPOSITORY}.", file=sys.stderr)
    if args.report:
        from amcore.cli.report import write_report  # which draws, and Altair is slow to import

        with redirect_stdout(sys.stderr):
            print(f"Written to {args.report}: {', '.join(write_report(study, rows, args.report))}")


def _prepare_report(study: Study, folder: Path) -> None:
    """Refuse now what would otherwise fail after all the runs."""
    if study.setting:
        raise InputError("--report writes the paper's tables, which a sweep does not give; take -o for its runs")
    renderer()
    folder.mkdir(parents=True, exist_ok=True)


def _instances(args: Namespace) -> tuple[Instance, ...]:
    if args.fresh and args.files:
        raise InputError("Give either files or --fresh, not both")
    if args.history and not (args.files or args.fresh):
        raise InputError("--history applies to order files, or to --fresh instances, which are then drawn from it")
    if args.fresh:
        count, seed = limits.INSTANCES.parse(args.fresh), limits.SEED.parse(args.seed)
        return design.fresh_instances(int(count), options.settings(args), int(seed), _own_demand(args))
    if not args.files:
        return design.sample_instances(options.settings(args))
    paths, loaded = [], []
    for given in args.files:
        for path in sorted(given.iterdir()) if given.is_dir() else [given]:
            if path != given and (path.suffix.lower() not in SUFFIXES or _is_output(path, args)):
                continue
            try:
                loaded += options.load_files(args, [path])
                paths.append(path)
            except InputError as error:
                if path == given:
                    raise
                print(f"Left out: {error}", file=sys.stderr)  # a folder may hold other tables too
    if not paths:
        raise InputError(f"No readable order files in {', '.join(map(str, args.files))}")
    return design.given_instances([(path.name, one.scenario) for path, one in zip(paths, loaded)])


def _own_demand(args: Namespace) -> Demand | None:
    if not args.history:
        return None
    shop, notes = options.history_shop(args, make_shop(options.settings(args)), ())
    options.tell(args.history, tuple(notes))
    return shop.demand


def _belief(args: Namespace) -> Demand | None:
    """The pattern and the profile that `--believes` names, at the scale of the true demand."""
    if not args.believes:
        return None
    if odd := [word for word in args.believes.split(",") if word not in (*ALL_PATTERNS, *PROFILES)]:
        raise InputError(f"--believes takes a pattern, a profile or both, as in uniform,steady, not {odd[0][:40]!r}")
    named = {"profile" if word in PROFILES else "pattern": word for word in args.believes.split(",")}
    if "pattern" not in named and (own := _own_demand(args)):
        return replace(own, profile=PROFILES[named["profile"]])
    if "pattern" not in named | options.settings(args):
        raise InputError(
            "--believes needs a pattern too, as in uniform,steady, unless --pattern or --history gives one"
        )
    given = {name: value for name, value in options.settings(args).items() if name != "rates" or "pattern" not in named}
    return make_shop(undated(given) | named).demand


def _is_output(path: Path, args: Namespace) -> bool:
    return bool(args.output) and path.resolve() == args.output.resolve()
