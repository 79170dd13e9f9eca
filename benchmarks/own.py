"""Grades, the time that grading takes, and the environment's steps a second: `python -m benchmarks.own`."""

import subprocess
import sys
import time

import gymnasium
import numpy as np

from amcore import Demand, Rules, Shop
from amcore.grading.grades import grade, outcomes_of, rival_grades
from amcore.grading.suites import SUITES, stored
from amcore.policies.own.source import PolicyFile
from benchmarks.report import ROOT, Report

EXAMPLE = f"{ROOT}/examples/first.py:patient"
SHOPS = {
    "the paper's shop": Shop(),
    "a job shop": Shop(240, demand=Demand.named("job-shop")),
    "a shop with shifts": Shop(240, rules=Rules(ending="finish", shifts="Mon-Fri 08:00-17:00")),
}


def steps_a_second(shop: Shop, seconds: float = 4.0) -> float:
    """Of an agent that picks an unmasked action at random, with the resets."""
    env, rng, steps = gymnasium.make("amcore.gym:PrintOrWait-v0", shop=shop), np.random.default_rng(1), 0
    env.reset(seed=1)
    _, info = env.reset()
    began = time.perf_counter()
    while time.perf_counter() < began + seconds:
        allowed = np.flatnonzero(info["action_mask"])
        _, _, ended, _, info = env.step(allowed[int(rng.random() * len(allowed))])
        _, info = env.reset() if ended else (None, info)
        steps += 1
    return steps / (time.perf_counter() - began)


def grade_rows() -> list[dict[str, str]]:
    example = PolicyFile.read(EXAMPLE)
    rows: dict[str, dict[str, str]] = {}
    for suite in SUITES:
        cases = stored(suite)
        grades = rival_grades(cases) | {
            "examples/first.py": grade(outcomes_of(lambda: example.load()[0], cases), cases)
        }
        for name, result in grades.items():
            row = rows.setdefault(name, {"Grade (%)": f"`{name}`"})
            row[f"`{suite}`"] = f"{100 * result.share:.1f} ± {100 * result.margin:.1f}"
    return list(rows.values())


def main() -> None:
    report = Report("own")
    report.table(grade_rows())
    for name, shop in SHOPS.items():
        steps_a_second(shop, 0.1)
        report.check(
            f"Steps a second in {name}", steps_a_second(shop), low=2000 if shop == Shop() else None, listed=True
        )
    began = time.perf_counter()
    subprocess.run([sys.executable, "-m", "amcore", "grade", EXAMPLE], check=True)
    report.check("Grading a simple rule on both suites (s)", time.perf_counter() - began, high=30)
    report.finish()


if __name__ == "__main__":
    main()
