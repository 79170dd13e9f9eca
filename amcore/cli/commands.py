"""`amcore app`, `generate`, `run` and `offline`."""

import json
import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from amcore.base import limits
from amcore.base.limits import InputError
from amcore.base.words import count
from amcore.cli import options
from amcore.files.export import orders_csv, run_json
from amcore.files.samples import APP_FOLDER
from amcore.model.arrivals import generate
from amcore.model.ledger import Run
from amcore.model.settings import make_shop
from amcore.offline import METHODS, solve_offline
from amcore.offline.milp.runner import model_text
from amcore.offline.result import MEANINGS
from amcore.policies import OWN, POLICIES, add_own, page_name
from amcore.policies.own.source import PolicyFile, is_file_spec
from amcore.shopfile.store import ShopFile
from amcore.simulation import simulate
from amcore.teaching import presented
from amcore.teaching.lessons import OURS, read_lesson


def add_app(subparsers: Any) -> None:
    parser = subparsers.add_parser("app", help="open the dashboard; further flags go to `streamlit run`")
    about = "add your own policy to the pages, and follow its edits; may be repeated"
    parser.add_argument("--policy", action="append", default=[], metavar="FILE.py[:NAME]", help=about)
    parser.add_argument("--shop", type=Path, metavar="FILE", help="open on Plan, and keep everything in this shop file")
    parser.add_argument("--lesson", metavar="FILE", help=f"present this lesson file, or our {' or '.join(OURS)}")
    parser.set_defaults(action=_app)


def _app(args: Namespace) -> None:
    from streamlit.web import cli  # slow to import, and no other command needs it

    add_policies(args.policy)
    if args.lesson:
        from amcore.ui.shell.links import checked  # only now, since the pages' options list the policies

        presented.GIVEN = read_lesson(args.lesson, checked)
    flags = [*args.rest, *(_serve_shop(args.shop, args.rest) if args.shop else ())]
    cli.main(["run", str(APP_FOLDER / "app.py"), *flags], prog_name="streamlit")


def add_policies(specs: list[str]) -> None:
    """Offer the policies in these files on the pages."""
    for spec in specs:
        if not is_file_spec(spec):
            raise InputError(f"Here --policy takes a Python file, as in mine.py:patient, not {spec[:60]!r}")
        if page_name(spec) in OWN:
            raise InputError(f"Two policies would both be called {page_name(spec)}; rename one of the files")
        add_own(PolicyFile.read(spec, page_name(spec)))


def _serve_shop(path: Path, flags: list[str]) -> list[str]:
    """Returns the flags that keep the app on this computer, unless an address is given."""
    file = ShopFile(path.absolute())
    file.update(lambda records: "" if records.revision else "The shop file was made.")
    ShopFile.served = file
    parser = ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--server.address", dest="address", default=os.environ.get("STREAMLIT_SERVER_ADDRESS"))
    if (address := parser.parse_known_args(flags)[0].address) is None:
        return ["--server.address", "127.0.0.1"]
    warning = (
        f"listening on {address or 'every address'}. There is no login: whoever can reach it can read and change {path}"
    )
    print(f"amcore: warning: {warning}", file=sys.stderr, flush=True)
    return []


def add_generate(subparsers: Any) -> None:
    parser = subparsers.add_parser("generate", help="write random orders as CSV")
    parser.add_argument("--seed", default="1")
    parser.add_argument("-o", "--output", type=Path, help="by default, standard output")
    options.add_settings(parser)
    parser.set_defaults(action=_generate)


def _generate(args: Namespace) -> None:
    text = orders_csv(generate(make_shop(options.settings(args)), int(limits.SEED.parse(args.seed))).parts)
    if args.output:
        args.output.write_text(text, encoding="utf-8", newline="")
    else:
        sys.stdout.write(text)


def _add_file_command(subparsers: Any, name: str, help: str) -> Any:
    parser = subparsers.add_parser(name, help=help)
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--json", action="store_true", help="one line of JSON for each result")
    options.add_settings(parser)
    options.add_reading(parser)
    return parser


def add_policy_command(subparsers: Any, name: str, help: str) -> Any:
    parser = _add_file_command(subparsers, name, help)
    parser.add_argument(
        "--policy", action="append", help=f"{', '.join(POLICIES)}, or FILE.py:NAME; may be repeated [mcts]"
    )
    parser.add_argument("--seed", help="for random policies [1, or a saved scenario's own]")
    return parser


def runs(args: Namespace) -> Iterator[tuple[Path, int, Run]]:
    """Each policy's run on each file, with its seed."""
    policies, given = args.policy or ["mcts"], None if args.seed is None else int(limits.SEED.parse(args.seed))
    options.load_policies(policies)
    for path, loaded in zip(args.files, options.load_files(args, args.files)):
        seed = next(seed for seed in (given, loaded.seed, 1) if seed is not None)
        for policy in policies:
            with redirect_stdout(sys.stderr):  # a policy's own prints must not spoil the results
                run = simulate(loaded.scenario, policy, seed)
            if short := sum(epoch.decision.cut_short for epoch in run.epochs):
                note = f"{count(short, 'search')} stopped short of the budget, as the tree filled its memory"
                print(f"{path}: {policy}: {note}", file=sys.stderr)
            yield path, seed, run


def add_run(subparsers: Any) -> None:
    add_policy_command(subparsers, "run", "run online policies on order files").set_defaults(action=_run)


def _run(args: Namespace) -> None:
    for path, seed, run in runs(args):
        bounded = sum(epoch.decision.bounded for epoch in run.epochs)
        extra = {"seed": seed, "ms_per_decision": run.ms_per_decision, "bounded_decisions": bounded}
        shortlisted = f", {bounded} decisions on a shortlist of batches" if bounded else ""
        _report(args, path, run, extra, f"{run.ms_per_decision:.1f} ms per decision{shortlisted}")


def add_offline(subparsers: Any) -> None:
    parser = _add_file_command(subparsers, "offline", "find the best schedule with perfect foresight")
    parser.add_argument("--method", choices=METHODS, default="cbc")
    parser.add_argument("--time-limit", default="60", metavar="SECONDS")
    parser.add_argument("--write-model", type=Path, metavar="FILE", help="save the MILP as FILE.lp or FILE.mps")
    parser.set_defaults(action=_offline)


def _offline(args: Namespace) -> None:
    seconds, form = (
        limits.TIME_LIMIT.parse(args.time_limit),
        args.write_model and args.write_model.suffix[1:].lower(),
    )
    if args.write_model and (form not in ("lp", "mps") or args.method == "exact" or len(args.files) > 1):
        raise InputError("--write-model takes a name ending in .lp or .mps, one order file, and a CBC method")
    for path, loaded in zip(args.files, options.load_files(args, args.files)):
        solution = solve_offline(loaded.scenario, args.method, seconds)
        extra = {"status": solution.status, "bound": solution.bound, "gap": solution.gap, "seconds": solution.seconds}
        bound = f", bound {solution.bound:,.2f}, gap {solution.gap:,.2f}" if solution.gap else ""
        _report(args, path, solution.run, extra, f"{solution.seconds:.1f} s, {MEANINGS[solution.status]}{bound}")
        if args.write_model:
            if solution.model is None:
                raise InputError("The model is too large to write")
            args.write_model.write_bytes(model_text(solution.model(), form))


def _report(args: Namespace, path: Path, run: Run, extra: dict[str, Any], remark: str) -> None:
    if args.json:
        line = json.dumps({"file": str(path), **run_json(run), **extra})
    else:
        built = f"{count(len(run.builds), 'batch')}, {count(len(run.unbuilt), 'part')} not built"
        line = f"{path}  {run.policy}: profit {run.profit:,.2f} {run.scenario.shop.currency}, {built}, {remark}"
    print(line, flush=True)
