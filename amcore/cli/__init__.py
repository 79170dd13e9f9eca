"""The `amcore` command. Bad input exits 2 with one line on standard error."""

import argparse
import io
import os
import signal
import sys
from collections.abc import Sequence
from typing import NoReturn

from amcore.base.limits import InputError
from amcore.cli import commands, export, grade, marks, plan, review, study


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(message)


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(prog="amcore", description="Print or Wait: when should a metal 3D printer start a batch?")
    subparsers = parser.add_subparsers(dest="command", required=True)
    for add in (
        commands.add_app,
        export.add_export,
        commands.add_generate,
        commands.add_run,
        commands.add_offline,
        review.add_review,
        study.add_study,
        grade.add_grade,
        plan.add_plan,
        marks.add_marks,
    ):
        add(subparsers)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a console may lack ± or a currency sign
    # Unwinding on a termination signal stops CBC and removes its files.
    previous = signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
    try:
        args, rest = parser.parse_known_args(argv)
        if rest and args.command != "app":
            raise InputError(f"unrecognised arguments: {' '.join(rest)}")
        args.rest = rest
        args.action(args)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (InputError, OSError) as error:
        print("amcore:", " ".join(str(error).splitlines()), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("amcore: interrupted", file=sys.stderr)
        return 130
    finally:
        signal.signal(signal.SIGTERM, previous)
    return 0
