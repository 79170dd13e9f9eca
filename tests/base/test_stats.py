import pytest

from amcore.base.stats import t_quantile


def test_student_quantiles():
    assert [t_quantile(n) for n in (1, 5, 10, 26, 1000)] == pytest.approx(
        [12.706, 2.571, 2.228, 2.056, 1.962], abs=1e-3
    )
