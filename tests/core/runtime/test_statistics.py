import numpy as np
import pytest
from scipy import stats

from l2o.core.runtime.statistics import mean_and_margin, student_95


@pytest.mark.parametrize("degrees", range(1, 12))
@pytest.mark.parametrize("error", [-1e-15, 0, 1e-15])
def test_a_rounding_error_in_the_degrees_changes_nothing(degrees, error):
    expected = stats.t.ppf(0.975, degrees)
    assert student_95(degrees * (1 + error)) == pytest.approx(expected, rel=1e-3)


def test_the_margin_is_students():
    sample = np.arange(6.0) ** 2
    low, high = stats.ttest_1samp(sample, 0).confidence_interval()
    assert mean_and_margin(sample).margin == pytest.approx((high - low) / 2, rel=1e-3)
