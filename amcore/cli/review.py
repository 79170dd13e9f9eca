"""`amcore review`."""

import json
import math
from argparse import Namespace
from pathlib import Path
from typing import Any

from amcore.base import limits
from amcore.cli import commands
from amcore.reviewing import review, words
from amcore.reviewing.record import Priced, Review


def add_review(subparsers: Any) -> None:
    parser = commands.add_policy_command(subparsers, "review", "put a price on each decision of a policy")
    parser.add_argument("--time-limit", default="60", metavar="SECONDS", help="for all the solves of one run")
    parser.set_defaults(action=_review)


def _review(args: Namespace) -> None:
    seconds = limits.TIME_LIMIT.parse(args.time_limit)
    for path, seed, run in commands.runs(args):
        found = review(run, seconds)
        print(_json(path, seed, found) if args.json else _text(path, found), flush=True)


def _json(path: Path, seed: int, found: Review) -> str:
    line = {"file": str(path), "policy": found.run.policy, "seed": seed}
    line |= {"profit": found.profit, "optimum": found.optimum, "proven": found.proven}
    return json.dumps(line | {"decisions": list(map(_decision_json, found.decisions))})


def _decision_json(decision: Priced) -> dict[str, Any]:
    keys = "epoch", "hindsight_cost", "expected_cost", "expected_margin", "verdict"
    return {key: getattr(decision, key) for key in keys} | {
        "hindsight_range": [None if math.isinf(end) else end for end in decision.hindsight_range],
        "chosen": [spot.part.id for spot in decision.taken],
        "better": [spot.part.id for spot in decision.better],
    }


def _text(path: Path, found: Review) -> str:
    shop, best = found.run.scenario.shop, "the optimum" if found.hindsight[0].proven else "the best found"
    lines = [
        f"{path}  {found.run.policy}: profit {found.profit:,.2f} {shop.currency}, which is "
        f"{found.optimum - found.profit:,.2f} below {best}. Its mistakes were expected to cost {found.mistakes:,.0f}."
    ]
    for each in found.notable:
        lines.append(f"  {each.when}: {each.hindsight_cost:,.2f}, {each.verdict}")
        lines += [f"    {words.in_hindsight(each)}", f"    {words.on_what_was_known(each)}"]
    return "\n".join([*lines, words.caveat(found)]).rstrip()
