import pytest

from amcore import Scenario, Shop, generate, simulate
from amcore.model.ledger import Ledger
from amcore.model.state import Decision, Placement
from tests.helpers import SHOPS, assert_valid, closed_form, part


@pytest.mark.parametrize("shop", SHOPS)
@pytest.mark.parametrize("policy", ["pwa", "pwb:7", "pcr:0.8", "deadline", "lookahead:8", "mcts:50"])
def test_slot_by_slot_profit_equals_the_closed_form(shop, policy):
    for seed in range(4):
        run = simulate(generate(SHOPS[shop], seed), policy)
        expected = closed_form(run.scenario, [(build.epoch, build.parts) for build in run.builds])
        assert sum(epoch.profit for epoch in run.epochs) == pytest.approx(expected, abs=1e-6)
        assert run.profit == pytest.approx(expected, abs=1e-6)
        for build in run.builds:
            assert_valid(run.scenario.shop.machine, build.layout)


def test_an_order_due_within_its_arrival_slot_is_fined_from_its_due_date():
    scenario = Scenario(Shop(5), (part("a", arrival=1.2, due=1.5), part("b", arrival=4.5, due=4.75)))
    assert simulate(scenario, "pcr:1").profit == pytest.approx(-30 * (3.5 + 0.25))


def test_a_batch_starts_inside_the_slot_in_which_the_machine_comes_free():
    first, second = simulate(Scenario(Shop(20), (part("a"), part("b", arrival=1))), "pwa").builds
    assert (second.epoch, second.start) == (int(first.end), first.end)


def test_the_ledger_refuses_what_the_model_forbids():
    a, b, later = part("a"), part("b"), part("c", arrival=0.5)
    ledger = Ledger(Scenario(Shop(20), (a, b, later)))
    for layout, message in (
        ([(later, 0)], "not waiting"),
        ([(a, 0), (b, 49)], "overlap"),
        ([(a, 151)], "leave the plate"),
    ):
        with pytest.raises(ValueError, match=message):
            ledger.apply(Decision(tuple(Placement(p, x, 0, False) for p, x in layout)))
    ledger.apply(Decision((Placement(a, 0, 0, False),)))
    with pytest.raises(ValueError, match="cannot start"):
        ledger.apply(Decision((Placement(b, 0, 0, False),)))
