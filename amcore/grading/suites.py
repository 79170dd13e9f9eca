"""The suites. A published one never changes: other scenarios get the next number."""

import hashlib
import json
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import count, islice, product
from pathlib import Path
from typing import Any, NamedTuple

from amcore.base.limits import InputError
from amcore.base.machine import cores
from amcore.model import textbook
from amcore.model.arrivals import generate
from amcore.model.ledger import Run
from amcore.model.part import NUMBERS
from amcore.model.scenario import Scenario
from amcore.model.settings import make_shop
from amcore.offline import solve_offline
from amcore.policies.bellman.values import best_expected, mistakes
from amcore.simulation import simulate

FOLDER = Path(__file__).parent
RIVALS = ("lookahead", "mcts-tuned", "deadline", "mcts", "pcr:0.2", "pwb:3", "pwa")
SECONDS = 10.0  # for a proof on a private seed


class Recipe(NamedTuple):
    title: str
    horizons: tuple[float, ...]
    patterns: tuple[str, ...]
    size: int
    measure: str = "the optimum"  # what a grade is a share of


SUITES = {
    "paper-1": Recipe("The paper's kind", (36.0, 72.0, 144.0), ("uniform", "small-dominant", "large-dominant"), 45),
    "job-shop-1": Recipe("Job shops", (72.0, 120.0), ("job-shop", "job-shop-backlog"), 32),
    "textbook-1": Recipe("The textbook shop", (textbook.HORIZON,), (textbook.NAME,), 300, "the best expected profit"),
}
USUAL_SUITES = ("paper-1", "job-shop-1")  # graded where none is named


class Case(NamedTuple):
    """In the textbook shop, the optimum is the best expected profit, and a run scores that less its mistakes."""

    horizon: float
    pattern: str
    seed: int
    mark: str = ""  # of its orders
    optimum: float = 0.0
    proven: bool = False
    rivals: tuple[tuple[str, float], ...] = ()  # each built-in policy with its score

    @property
    def name(self) -> str:
        return f"H{self.horizon:g}-{self.pattern}-S{self.seed}"

    @property
    def options(self) -> dict[str, Any]:
        return {"horizon": self.horizon, "pattern": self.pattern, "seed": self.seed}

    @property
    def by_mistakes(self) -> bool:
        return self.pattern == textbook.NAME

    @property
    def yardstick(self) -> str:
        """The policy or method that scores the optimum."""
        return "bellman" if self.by_mistakes else "exact"

    def score(self, run: Run) -> float:
        if not self.by_mistakes:
            return round(run.profit, 2)
        return round(best_expected(run) - mistakes(run), 2)

    def scenario(self) -> Scenario:
        scenario = generate(make_shop(self.options), self.seed)
        if self.mark and mark_of(scenario) != self.mark:
            raise InputError(f"This machine draws other orders for {self.name} than its optimum was proven for")
        return scenario


def mark_of(scenario: Scenario) -> str:
    numbers = [[getattr(part, name) for name in NUMBERS] for part in scenario.parts]
    return hashlib.sha256(json.dumps(numbers).encode()).hexdigest()[:12]


@cache
def stored(suite: str) -> tuple[Case, ...]:
    cases = json.loads((FOLDER / f"{suite}.json").read_text(encoding="utf-8"))
    return tuple(Case(**case | {"rivals": tuple(case["rivals"].items())}) for case in cases)


def drawn(suite: str, seed: int, size: int | None = None) -> list[Case]:
    """Each seed of the orders is a hash, so that neighbouring private seeds share no scenario."""
    _, horizons, patterns, usual, _ = SUITES[suite]
    kinds = (kind for _ in count() for kind in product(horizons, patterns))
    digests = (hashlib.sha256(f"{suite} {seed} {number}".encode()).digest() for number in count())
    return [Case(*kind, int.from_bytes(digest[:4])) for kind, digest in islice(zip(kinds, digests), size or usual)]


def solved(case: Case, seconds: float = SECONDS) -> Case:
    scenario, names = case.scenario(), (*RIVALS, "bellman") if case.by_mistakes else RIVALS
    rivals = {name: case.score(simulate(scenario, name)) for name in names}
    if case.by_mistakes:
        optimum, proven = rivals["bellman"], True
    else:
        solution = solve_offline(scenario, "exact", seconds)
        optimum, proven = case.score(solution.run), solution.status == "optimal"
    return case._replace(mark=mark_of(scenario), optimum=optimum, proven=proven, rivals=tuple(rivals.items()))


def private(suite: str, seed: int, size: int | None = None) -> tuple[Case, ...]:
    with ThreadPoolExecutor(cores()) as pool:
        return tuple(pool.map(solved, drawn(suite, seed, size)))
