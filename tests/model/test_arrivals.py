import numpy as np
import pytest

from amcore import Costs, Demand, InputError, Machine, Shop, generate
from amcore.model.demand import PATTERNS
from tests.helpers import hours_and_cost, part


@pytest.mark.parametrize("pattern", PATTERNS)
def test_generated_orders_follow_appendix_d(pattern):
    shop = Shop(144, Machine(240, 240, 300), Costs(fine_per_hour=50), Demand.named(pattern, looseness=2.5))
    scenarios = [generate(shop, seed) for seed in range(150)]
    parts = [p for scenario in scenarios for p in scenario.parts]
    initial = [sum(p.arrival == 0 for p in scenario.parts) for scenario in scenarios]
    counts = np.array([len(scenario.parts) for scenario in scenarios]) - initial
    assert set(initial) == {1, 2} and np.mean(initial) == pytest.approx(1.5, abs=0.12)
    assert counts.mean() == pytest.approx(0.24 * 144, abs=1.5) and counts.var() == pytest.approx(0.24 * 144, rel=0.35)
    kinds = np.bincount([3 * (p.height > 150) + (p.length > 80) + (p.width > 80) for p in parts]) / len(parts)
    assert kinds == pytest.approx(np.ravel(PATTERNS[pattern]) / 0.24, abs=0.02)
    fill = np.array([p.volume / (p.area * p.height) for p in parts])
    support = np.array([p.support / p.volume for p in parts])
    assert (fill.min(), fill.mean(), fill.max()) == pytest.approx((0.05, 0.1, 0.15), abs=0.002)
    assert (support.min(), support.mean(), support.max()) == pytest.approx((0, 0.15, 0.3), abs=0.005)
    for p in parts[:500]:
        assert 40 <= min(p.length, p.width) <= max(p.length, p.width) <= 120 and 100 <= p.height <= 200
        hours, alone = hours_and_cost(shop, [p])
        fixed = 300 + 11.6 * p.height * 200 / 3600
        assert p.due == pytest.approx(p.arrival + 2.5 * hours, abs=0.02)
        assert p.price == pytest.approx((max(p.length, p.width) / 240 * fixed + alone - fixed) * 1.4 * 1.5, abs=0.05)


def test_a_profile_moves_arrivals_but_keeps_their_total():
    shop = Shop(168, demand=Demand.named(profile="daily-rush"))
    hours = np.array([p.arrival % 24 for seed in range(100) for p in generate(shop, seed).parts if p.arrival])
    assert len(hours) / 100 == pytest.approx(0.24 * 168, rel=0.05)
    assert np.mean((hours >= 8) & (hours < 14)) == pytest.approx(0.7, abs=0.03)


def test_a_history_gives_its_rate_and_its_parts():
    past = tuple(part(i, 30 + i, 20, arrival=2 * i, due=2 * i + 7) for i in range(11))
    demand = Demand.from_history(past)
    drawn = generate(Shop(200, demand=demand), 1).parts
    assert demand.rate == 0.5 and {p.length for p in drawn} == {p.length for p in past}
    assert [p.due - p.arrival for p in drawn] == pytest.approx([7] * len(drawn))
    urgent = Demand.from_history(tuple(part(i, arrival=i * 3.7, due=i * 3.7) for i in range(10)))
    assert all(p.due >= p.arrival for seed in range(20) for p in generate(Shop(demand=urgent), seed).parts)
    with pytest.raises(InputError, match="own future orders"):
        Demand.from_history(past, past)


def test_the_seed_decides_the_orders():
    assert generate(Shop(), 3) == generate(Shop(), 3) != generate(Shop(), 4)
