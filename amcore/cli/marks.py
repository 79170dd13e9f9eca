"""`amcore mark`, `undo`, `redo`, `backup` and `restore`."""

import re
from argparse import Namespace
from datetime import datetime
from pathlib import Path
from typing import Any

from amcore.base.limits import InputError
from amcore.base.words import printable
from amcore.cli.plan_input import existing, now_of
from amcore.files.sheets.dates import DATE_ORDERS
from amcore.shopfile import backup, marks

MARKS: Any = {"started": marks.start, "done": marks.finish, "failed": marks.fail, "not-yet": marks.not_yet}


def add_marks(subparsers: Any) -> None:
    parser = subparsers.add_parser("mark", help="note in a shop file what has happened to a build")
    parser.add_argument("what", choices=MARKS)
    parser.add_argument("build", metavar="BUILD", help="its id")
    parser.add_argument("--shop", type=Path, required=True, metavar="FILE")
    parser.add_argument("--now", metavar="DATETIME", help="when it happened [the present]")
    parser.add_argument("--dates", choices=DATE_ORDERS)
    about = "with failed: only this line, or one copy such as Clip#2; may be repeated"
    parser.add_argument("--part", action="append", default=[], metavar="PART", help=about)
    parser.set_defaults(action=_mark)
    for name, about in (("undo", "take back the latest step in a shop file"), ("redo", "bring back what was undone")):
        parser = subparsers.add_parser(name, help=about)
        parser.add_argument("--shop", type=Path, required=True, metavar="FILE")
        parser.set_defaults(action=_undo)
    for name, about in (("backup", "copy a shop file, even while it is in use"), ("restore", "go back to a backup")):
        parser = subparsers.add_parser(name, help=about)
        parser.add_argument("backup", type=Path, metavar="BACKUP")
        parser.add_argument("--shop", type=Path, required=True, metavar="FILE")
        parser.set_defaults(action=_back_up if name == "backup" else _restore)


def _back_up(args: Namespace) -> None:
    backup.back_up(existing(args.shop), args.backup)
    print(printable(f"{args.shop} is backed up in {args.backup}."))


def _restore(args: Namespace) -> None:
    aside = backup.restore(args.shop, args.backup, f"{datetime.now():%Y-%m-%d %H:%M}")
    print(printable(f"{args.shop} is restored." + (f" What was there is kept as {aside}." if aside else "")))


def _undo(args: Namespace) -> None:
    words = existing(args.shop).undo(redo=args.command == "redo")
    print(printable(f"{args.command.capitalize()}ne: {words}"))


def _mark(args: Namespace) -> None:
    if not (number := re.fullmatch(r"(?i)(?:build ?|b|#)?([0-9]{1,15})", args.build.strip())):
        raise InputError(f"A build is named by its id, such as 7, not {args.build[:40]!r}")
    if args.part and args.what != "failed":
        raise InputError("--part goes only with failed")
    file, mark, parts = existing(args.shop), MARKS[args.what], [args.part] if args.part else []
    now = now_of(args, file.read().facts.settings)
    print(printable(file.update(lambda records: mark(records, int(number[1]), now, *parts), now)))
