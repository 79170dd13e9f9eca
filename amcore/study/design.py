"""What a study runs."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, field, replace
from functools import cached_property
from itertools import islice, product
from typing import Any, NamedTuple

from amcore.base import limits
from amcore.base.limits import InputError
from amcore.files.estimates import estimate
from amcore.files.horizon import PAPER_HORIZONS
from amcore.files.samples import SAMPLES, sample
from amcore.model import textbook
from amcore.model.arrivals import generate
from amcore.model.demand import PATTERNS, Demand
from amcore.model.scenario import Scenario
from amcore.model.settings import make_shop
from amcore.model.shop import Shop
from amcore.offline import METHODS
from amcore.policies import built_in, kind_of, search_of, source_of
from amcore.policies.base import Policy
from amcore.policies.mcts.search import TreeSearch
from amcore.policies.own.source import PolicyFile
from amcore.policies.plain.policy import own_pieces
from amcore.simulation import believing, ready

FIRST_FRESH_SEED = 101
PLAIN = 120  # microseconds that an iteration takes longer in Python
SWEEPS = {
    "fine": (limits.FINE, (5.0, 15.0, 30.0, 60.0, 100.0)),
    "operator-cost": (limits.OPERATOR_COST, (0.0, 50.0, 150.0, 300.0, 800.0)),
    "rate-scale": (limits.RATE_SCALE, (0.25, 0.5, 1.0, 1.5, 2.0)),
    "budget": (limits.BUDGET, (30.0, 100.0, 300.0, 1000.0, 3000.0)),
    "exploration": (limits.EXPLORATION, (0.0, 1.0, 3.0, 10.0, 30.0)),
    "forecast": (limits.FORECAST, (0.25, 0.5, 1.0, 2.0, 4.0)),
}
OF_THE_SEARCH = ("budget", "exploration")
OF_THE_POLICY = ("", *OF_THE_SEARCH, "forecast")  # the sweeps that leave the shop as it is


def is_random(policy: str) -> bool:
    """Whether its result depends on the seed. `policy` may be an offline method too."""
    return policy not in METHODS and kind_of(policy).random


class Preset(NamedTuple):
    title: str
    policies: tuple[str, ...]  # the first is the one that the others are compared with
    seeds: int


_RULES = ("pwa", *(f"pwb:{h}" for h in (3, 6, 9, 12)), *(f"pcr:{s}" for s in (0.2, 0.4, 0.6, 0.8)))
_TUNINGS = tuple(f"mcts:3000:{theta}:{outcomes}" for theta in (10, 5, 7.5, 50) for outcomes in (5, 1, 15))
PRESETS = {
    "quick": Preset("Quick look: simple rules against ours", ("pwa", "pwb:3", "pcr:0.2", "deadline"), 1),
    "table1": Preset("Table 1: the search against the rules", ("mcts", *_RULES), 5),
    "table2": Preset("Table 2: Pareto pruning", ("mcts", "mcts-unpruned"), 5),
    "table3": Preset("Table 3: competitive ratio", ("mcts", "lookahead", "deadline", "exact"), 5),
    "paper": Preset("Tables 1 to 3 together", ("mcts", *_RULES, "mcts-unpruned", "exact"), 5),
    "appendix-f": Preset("Appendix F: θ and the outcome threshold", _TUNINGS, 1),
    "sweep": Preset("Sweep: when does waiting pay?", ("pwa", "pcr:0.2", "deadline", "lookahead", "mcts"), 1),
}


class Instance(NamedTuple):
    name: str
    shop: Shop
    seed: int | None = None  # its orders are generated from this
    scenario: Scenario | None = None  # or else they are these

    def changed(self, settings: Mapping[str, Any]) -> Scenario:
        shop = make_shop(settings, self.shop)
        return Scenario(shop, estimate(self.scenario.parts, shop)) if self.scenario else generate(shop, self.seed or 0)


class Task(NamedTuple):
    instance: Instance
    setting: str
    value: float | None
    policy: str
    seed: int
    time_limit: float
    source: PolicyFile | None = None
    believes: Demand | None = None

    @property
    def key(self) -> tuple[str, float | None, str, int]:
        return self.instance.name, self.value, self.policy, self.seed

    @property
    def shop_changes(self) -> dict[str, Any]:
        return {} if self.setting in OF_THE_POLICY else {self.setting: self.value}

    def made(self, shop: Shop) -> Policy:
        """The online policy, with the swept setting if that is one of its own."""
        policy, demand = ready(self.policy, self.source), self.believes
        if self.setting in OF_THE_SEARCH and isinstance(policy, TreeSearch):
            changes: dict[str, Any] = {self.setting: self.value}
            policy = replace(policy, **changes)
        if self.setting == "forecast" and self.value is not None:
            demand = (demand or shop.demand).scaled(self.value)
        return believing(policy, shop, demand)

    @property
    def rough_seconds(self) -> float:
        """On one core. It need only be in proportion: a running study scales it by its own pace."""
        shop = self.instance.shop
        if self.policy in METHODS:
            return (
                self.time_limit
                if self.policy == "cbc-paper"
                else min(self.time_limit, shop.epochs * (0.02 if shop.demand.job_shop else 0.006))
            )
        if search := search_of(self.policy):
            budget = self.value if self.setting == "budget" and self.value else search.budget
            return (
                0.4
                * shop.epochs
                * budget
                * (0.4 + 0.32 * shop.expected_arrivals + (PLAIN if own_pieces(search) else 0))
                * 1e-6
            )
        return shop.epochs * (0.005 if kind_of(self.policy).random else 0.0001)


@dataclass(frozen=True)
class Study:
    instances: tuple[Instance, ...]
    policies: tuple[str, ...]
    seeds: int = 1  # for random policies; the others run once
    setting: str = ""
    values: tuple[float, ...] = ()
    time_limit: float = 60.0
    believes: Demand | None = field(default=None, repr=False)  # what the policies are told, if not the true demand

    def __post_init__(self) -> None:
        limits.check_fields(self, seeds=limits.REPEATS, time_limit=limits.TIME_LIMIT)
        object.__setattr__(self, "policies", tuple(dict.fromkeys(self.policies)))
        if not self.instances or not self.policies:
            raise InputError("A study needs at least one instance and one policy")
        if len({instance.name for instance in self.instances}) < len(self.instances):
            raise InputError("Two of the study's files have the same name")
        for policy in set(self.policies) - set(METHODS):
            built_in(policy)
        if self.setting == "rate-scale" and any(instance.scenario for instance in self.instances):
            raise InputError("A sweep of demand needs freshly generated instances, since a file's orders are fixed")
        runs = len(self.instances) * max(len(self.values), 1) * sum(map(self.seeds_of, self.policies))
        if runs > limits.MAX_STUDY_RUNS:
            raise InputError(f"The study has {runs:,} runs; the limit is {limits.MAX_STUDY_RUNS:,}")
        for shop, value in product(
            {i.shop for i in self.instances}, self.values if self.setting not in OF_THE_POLICY else ()
        ):
            make_shop({self.setting: value}, shop)
        for shop, value in product({i.shop for i in self.instances}, self.values if self.setting == "forecast" else ()):
            replace(shop, demand=(self.believes or shop.demand).scaled(value))

    @cached_property
    def _sources(self) -> dict[str, PolicyFile]:
        return {policy: source for policy in self.policies if (source := source_of(policy))}

    def seeds_of(self, policy: str) -> int:
        return self.seeds if is_random(policy) else 1

    @cached_property
    def tasks(self) -> list[Task]:
        """Instance by instance, so that partial results can be compared."""
        return [
            Task(
                instance,
                self.setting,
                value,
                policy,
                seed + 1,
                self.time_limit,
                self._sources.get(policy),
                self.believes,
            )
            for instance, value, policy in product(self.instances, self.values or (None,), self.policies)
            for seed in range(self.seeds_of(policy))
        ]

    @cached_property
    def fingerprint(self) -> str:
        shops = [instance.shop for instance in self.instances]
        rules = "".join(shop.rules.mark + (textbook.NAME if shop.demand.textbook else "") for shop in shops)
        rules += "".join(f"burst {shop.demand.burst}" for shop in shops if shop.demand.burst > 1)
        rules += repr(astuple(self.believes)) if self.believes else ""
        return "s" + hashlib.sha256(f"{self!r}{rules}{self._sources or ''}".encode()).hexdigest()[:11]


def parse_sweep(text: str) -> tuple[str, tuple[float, ...]]:
    """`fine` or `fine=5,30,100`."""
    setting, _, listed = text.partition("=")
    if setting not in SWEEPS:
        raise InputError(f"Cannot sweep {setting[:40]!r}; choose from {', '.join(SWEEPS)}")
    allowed, usual = SWEEPS[setting]
    values = {float(allowed.parse(word)) for word in listed.replace(",", " ").split()}
    if values and setting == "forecast":
        values.add(1.0)  # which the others are held against
    return setting, tuple(sorted(values)) or usual


def fresh_instances(
    count: int, settings: Mapping[str, Any], first_seed: int = FIRST_FRESH_SEED, own: Demand | None = None
) -> tuple[Instance, ...]:
    """Each seed in turn gives one instance of every horizon and pattern that `settings` leaves open.

    Demand of one's `own`, as from a history, takes the place of the patterns.
    """
    usual = [textbook.HORIZON] if settings.get("pattern") == textbook.NAME else PAPER_HORIZONS
    horizons = [settings["horizon"]] if "horizon" in settings else usual
    patterns = [settings["pattern"]] if "pattern" in settings else list(PATTERNS)
    shops = {(h, p): make_shop({**settings, "horizon": h, "pattern": p}) for h, p in product(horizons, patterns)}
    if own:
        shops = {(h, "own"): replace(shops[h, patterns[0]], demand=own) for h in horizons}
    count = int(limits.INSTANCES.check(count))
    plan = islice(product(range(first_seed, first_seed + count), shops), count)
    return tuple(Instance(f"H{h:g}-{p}-S{seed}", shops[h, p], int(limits.SEED.check(seed))) for seed, (h, p) in plan)


def sample_instances(settings: Mapping[str, Any]) -> tuple[Instance, ...]:
    return given_instances([(name, replace(s := sample(name), shop=make_shop(settings, s.shop))) for name in SAMPLES])


def is_sample(instance: Instance) -> bool:
    return instance.name in SAMPLES and bool(
        instance.scenario and instance.scenario.parts == sample(instance.name).parts
    )


def given_instances(scenarios: Sequence[tuple[str, Scenario]]) -> tuple[Instance, ...]:
    limits.INSTANCES.check(len(scenarios))
    return tuple(Instance(name, scenario.shop, scenario=scenario) for name, scenario in scenarios)
