"""Print a line for each of many results, to show that a change alters none: `python -m scripts.fingerprint`.

Run it before and after the change, and compare the two outputs with diff. It takes about five minutes.
"""

import hashlib

from amcore import Run, Scenario, simulate, solve_offline
from amcore.files.samples import SAMPLES, sample
from benchmarks.job_shop_scenarios import scenarios
from benchmarks.rules import ruled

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


def main() -> None:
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
