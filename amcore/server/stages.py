"""The compiled code in five stages. `python -m amcore.server.stages [STAGE...]` compiles them into the cache.

A stage calls its kernels in every way that the pages do, and a test holds it to that.
"""

import sys
from collections.abc import Callable
from typing import NamedTuple

from amcore.base.kernel_cache import marker
from amcore.base.pacing import new_stop
from amcore.files.horizon import covering_horizon
from amcore.localsearch.annealing import LocalSearch
from amcore.localsearch.exchange import Cooling
from amcore.localsearch.schedule import new_order_book
from amcore.model.arrivals import following_arrival, generate
from amcore.model.chance import stream
from amcore.model.demand import Demand
from amcore.model.formulas import fixed_cost, part_records, shop_record
from amcore.model.ledger import Ledger, build_fines
from amcore.model.scenario import Scenario
from amcore.model.shop import Shop
from amcore.model.timing import clear_of, is_last, put_off
from amcore.nesting.exact import nest_exactly
from amcore.nesting.skyline import nest_again
from amcore.nesting.steps import packing_steps
from amcore.nesting.verdicts import new_verdicts
from amcore.offline import METHODS, compile_methods
from amcore.offline.finishing import earliest_done
from amcore.policies import built_in, search_of
from amcore.policies.lookahead.policy import Lookahead
from amcore.policies.mcts import replay
from amcore.policies.mcts.search import TreeSearch
from amcore.policies.mcts.tree import ROOT
from amcore.policies.plain.policy import PlainSearch
from amcore.policies.plain.variants import puct
from amcore.simulation import compile_policy, simulate
from amcore.teaching import examples


def _model() -> None:
    shop = Shop(40)
    for rule in ("pwa", "pwb", "pcr", "deadline", "rule"):
        compile_policy(rule)
        build_fines(shop, simulate(generate(shop), rule).builds[0])
    covering_horizon(generate(Shop(40, demand=Demand.named("job-shop"))).parts, shop)
    put_off(shop_record(shop), 0, 0.0), is_last(shop_record(shop), 0.0), fixed_cost(shop_record(shop), 0.0)
    following_arrival(shop_record(shop), stream(), 0.0)
    packing_steps(shop, examples.ten_parts(shop))
    nest_exactly(shop, [examples.part(i, 110, 110, 10) for i in range(2)], 10)


def _search() -> None:
    compile_policy("mcts")
    scenario = examples.four_parts()
    for policy in (TreeSearch(30), PlainSearch(30, shared=True, select=puct)):
        for step in replay.watch(policy, scenario.shop, Ledger(scenario).state, 0, [30]):
            replay.scores(step.after, ("state", ROOT))


def _local_search() -> None:
    scenario = examples.four_parts()
    orders = new_order_book(shop_record(scenario.shop), part_records(scenario.shop, scenario.parts), None)
    local_search = LocalSearch.on_one_machine(orders, new_verdicts(orders.parts, 4), (), new_stop())
    local_search.fill_up(10)
    local_search.anneal(1, 10)
    local_search.resequence()
    local_search.draft(1, 1.0)
    local_search.anneal_by_moves(Cooling(1, 1.0, 1.0, 0.5))
    nest_again(scenario.shop, scenario.parts)
    earliest_done(orders)
    clear_of(orders.shop, orders.downtime, 0.0, 0, 0, 1.0)


def _lookahead() -> None:
    compile_policy("lookahead")
    flooded = Scenario(Shop(30), tuple(examples.part(i, 60, 60, 50) for i in range(13)))
    Lookahead(2).decide(flooded.shop, Ledger(flooded).state, 0)


class Stage(NamedTuple):
    words: str
    compile: Callable[[], None]


STAGES = {  # in the order in which a lesson needs them
    "model": Stage("the shop's model", _model),
    "search": Stage("the tree search", _search),
    "localsearch": Stage("the local search", _local_search),
    "lookahead": Stage("lookahead", _lookahead),
    "offline": Stage("the offline solvers", compile_methods),
}


def needed_by(policy: str) -> tuple[str, ...]:
    if policy in METHODS:
        return "model", "localsearch", "offline"
    made = search_of(policy) or built_in(policy)
    if isinstance(made, Lookahead):
        return "model", "localsearch", "lookahead"
    return ("model", "search") if isinstance(made, TreeSearch) else ("model",)


if __name__ == "__main__":
    for name in sys.argv[1:] or STAGES:
        STAGES[name].compile()
        marker(name).touch()
