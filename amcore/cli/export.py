"""`amcore export`: a view or a lesson as one HTML file."""

import math
import sys
from argparse import Namespace
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from amcore.base.limits import InputError
from amcore.cli.commands import add_policies
from amcore.server.jobs import Job, Visitor
from amcore.teaching.lessons import OURS, Address, Lesson, Step, read_lesson


def add_export(subparsers: Any) -> None:
    parser = subparsers.add_parser("export", help="save a view or a lesson as one HTML file that needs no server")
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument("address", nargs="?", metavar="ADDRESS", help="as copied from the app, in quotes")
    what.add_argument("--lesson", metavar="FILE", help=f"a lesson file, or our {' or '.join(OURS)}")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FILE.html")
    parser.add_argument("--app", metavar="URL", help="where the live app is, for the links [as in the addresses]")
    about = "a policy of your own that an address names, as for `amcore app`; may be repeated"
    parser.add_argument("--policy", action="append", default=[], metavar="FILE.py[:NAME]", help=about)
    parser.set_defaults(action=_export)


def _export(args: Namespace) -> None:
    if args.output.is_dir() or not args.output.parent.is_dir():
        raise InputError(f"{args.output}: -o takes the name of a file in a folder that exists")
    if args.lesson and args.output.exists() and Path(args.lesson).exists() and args.output.samefile(args.lesson):
        raise InputError(f"{args.output}: -o would overwrite the lesson itself")
    add_policies(args.policy)
    _quieten_streamlit()
    lesson = _lesson(args)
    given = args.app and Address.parse(f"{args.app.partition('?')[0].rstrip('/')}/").app
    if args.app and not given:
        raise InputError("--app takes the app's whole address, such as https://example.streamlit.app")
    usual = next((step.address.app for step in lesson.steps if step.address.app), "")  # for addresses without one
    addresses = (step.address._replace(app=given or step.address.app or usual) for step in lesson.steps)
    lesson = lesson._replace(steps=tuple(step._replace(address=new) for step, new in zip(lesson.steps, addresses)))
    args.output.write_text(_html(lesson), encoding="utf-8", newline="")
    print(f"{args.output}: {args.output.stat().st_size / 1e6:.1f} MB")
    hosts = {urlsplit(step.address.app).hostname for step in lesson.steps}
    if args.lesson and hosts & {None, "localhost", "127.0.0.1"}:
        advice = "If the app is on a shared server, name that with --app URL"
        print(f"amcore: the lesson names no app that students can reach from the file. {advice}", file=sys.stderr)


def _quieten_streamlit() -> None:
    """It would warn that the pages run without its server."""
    from streamlit import config, logger

    config.set_option("global.showWarningOnDirectExecution", False)
    logger.set_log_level("error")


def _lesson(args: Namespace) -> Lesson:
    """A single view is a lesson of one step, without a title."""
    # The pages are slow to import, and their options list the policies that are known by then.
    from amcore.ui.saving.views import can_be_saved
    from amcore.ui.shell.links import checked, options_of
    from amcore.ui.shell.options import DEFAULTS

    if args.lesson:
        return read_lesson(args.lesson, checked)
    if args.address in OURS or args.address.lower().endswith((".md", ".txt")):
        raise InputError(f"For a lesson, write --lesson {args.address}")
    address = checked(Address.parse(args.address))
    if not can_be_saved(address.page, DEFAULTS | options_of(address)):
        raise InputError("That view needs the engine. Simulator, Search, Compare and the tour can be saved")
    return Lesson("", (Step(address.query.get("title", ""), address.query.get("note", ""), address),))


def _html(lesson: Lesson) -> str:
    from amcore.server.shared import JOBS, WARMUP
    from amcore.ui.saving.document import save
    from amcore.ui.shell.visit import Visit

    work = partial(save, title=lesson.title, steps=lesson.steps, uploads=Visit(), most_bytes=math.inf)
    job, told = JOBS.request(object(), Job(work, patience=math.inf), Visitor()), False
    while not job.done.wait(1):
        if WARMUP.current and not told:
            print("amcore: compiling, which takes up to two minutes and happens once", file=sys.stderr, flush=True)
            told = True
    if job.error:
        raise InputError(job.error)
    return str(job.result.html())
