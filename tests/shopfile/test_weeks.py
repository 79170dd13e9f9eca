"""`python -m benchmarks.weeks` plays thousands more."""

import pytest

from tests.shopfile.weeks import Week


@pytest.mark.parametrize("seed", range(16))
def test_the_account_balances_and_equals_the_truth_or_a_question_is_open(seed):
    week = Week(seed).play()
    assert week.steps >= 15 and sum(week.truth.made.values()) + len(week.truth.failed) > 0
