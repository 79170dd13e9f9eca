from dataclasses import replace

import pytest

from amcore import Costs, Demand, InputError, Scenario, Shop
from tests.helpers import part


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Scenario(Shop(), (part("tall", height=201), part("ok"), part("long", 201))), "machine: tall .*, long"),
        (lambda: Scenario(Shop(), (part("a"), part("a"))), "Repeated part ids: a"),
        (lambda: Shop(float("nan")), "Horizon"),
        (lambda: Shop(10.5), "whole number of 1 h slots"),
        (lambda: Shop(slot=2), "longer than set-up"),
        (lambda: Shop(4000, demand=Demand.named(scale=10)), "the limit is 2,000"),
        (lambda: Costs(fine_per_hour=-1), "Fine"),
        (lambda: replace(part("a"), volume=1e9), "bounding box"),
    ],
)
def test_bad_records_name_the_cause(make, message):
    with pytest.raises(InputError, match=message):
        make()
