"""Print a line for each of many results, to show that a change alters none: `python -m scripts.fingerprint`.

Run it before and after the change, and compare the two outputs with diff. It takes about seven minutes.
With --quick it prints only a few plans, which a test holds to tests/planning/fingerprints.txt.
"""

import hashlib
import json
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

from amcore import Run, Scenario, plan, simulate, solve_offline
from amcore.files.samples import SAMPLES, sample
from benchmarks.job_shop_scenarios import scenarios
from benchmarks.plans import backlogs
from benchmarks.rules import ruled
from tests.helpers import CASES

QUICK = ("pwa", "pwb", "pcr", "deadline", "rule", "lookahead")
SEARCHES = ("mcts", "mcts-unpruned", "mcts-tuned")
SMALL_BUDGET = 200  # of a search in a job shop, where the paper's would take minutes
SECONDS = 120  # for a proof; only proven optima are the same on every machine


def show(name: str, policy: str, run: Run) -> None:
    builds = [(b.epoch, round(b.done, 6), [(s.part.id, s.x, s.y) for s in b.layout]) for b in run.builds]
    print(name, policy, f"{run.profit:.6f}", hashlib.sha256(repr(builds).encode()).hexdigest()[:12], flush=True)


def prove(name: str, scenario: Scenario) -> None:
    for method in ("exact", "cbc"):
        solution = solve_offline(scenario, method, SECONDS)
        print(name, method, solution.status, f"{solution.run.profit:.3f}", flush=True)


def plan_lines(quick: bool) -> Iterator[str]:
    """Of the benchmarks' backlogs, and of a pin, a quote and the next morning in Easter's."""

    def line(name: str, *files: Path, **flags: object) -> str:
        with warnings.catch_warnings(action="ignore"):
            made = plan(*files, **flags, effort=0.1 if quick else 1)
        builds = [
            (b["machine"], b["start_time"], [(p["id"], round(p["x"], 6)) for p in b["parts"]]) for b in made["batches"]
        ]
        return f"plan, {name}: {made['cost']:.2f} {hashlib.sha256(json.dumps(builds).encode()).hexdigest()[:12]}"

    with tempfile.TemporaryDirectory() as folder:
        every = backlogs(Path(folder))
        for name in ("December", "Late, 400 parts", "A small fleet") if quick else every:
            yield line(name, every[name][0], **every[name][1])
        (sheet, flags), shop = every["Easter"], {"shop": Path(folder, "shop.db"), "now": every["Easter"][1]["now"]}
        yield line("Easter in a shop file", sheet, **flags | shop)
        yield line("with a pin", pin="Arm", **shop)
        yield line("with a quote", quote=CASES / "easter-rush-order.csv", accept="cheapest", **shop)
        yield line("half a day on", **shop | {"now": "2027-03-22 07:10", "busy_until": 12})


def main() -> None:
    print(*plan_lines(quick := "--quick" in sys.argv), sep="\n", flush=True)
    if quick:
        return
    for name in SAMPLES:
        for policy in (*QUICK, *SEARCHES):
            show(name, policy, simulate(sample(name), policy))
        prove(name, sample(name))
    for label, cases in (("job shop", scenarios(1)), ("with rules", ruled(1))):
        for source, family, scenario in cases:
            name = f"{label}, {source} {family}:"
            for policy in (*QUICK, *(f"{search}:{SMALL_BUDGET}" for search in SEARCHES)):
                show(name, policy, simulate(scenario, policy))
            if (source, family) == ("generated", "stream"):
                prove(name, scenario)


if __name__ == "__main__":
    main()
