from amcore import Demand, Scenario, Shop
from amcore.model.ledger import Ledger
from amcore.teaching.hints import hint
from tests.helpers import part


def hint_for(shop, *parts):
    return hint(shop, Ledger(Scenario(shop, parts)).state, 1)


def test_a_hint_to_build_names_the_fines_that_waiting_would_add():
    text = hint_for(Shop(30, demand=Demand.named(scale=0)), part("a", due=0), part("b", due=0), part("c", due=99))
    assert text.startswith("Build ") and "would add 60 CNY in fines" in text


def test_a_hint_to_wait_gives_the_plates_share_and_the_chance_of_an_order():
    text = hint_for(Shop(72), part("a", due=60))
    assert text.startswith("Wait.") and "fills 6% of the plate" in text and "adds no fine" in text
    assert "21% chance" in text  # 1 - exp(-0.24)
