"""The fitted SEM against an ordinary regression on the examinees."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from formwise.stats import UndefinedStatistic
from formwise.stats.polynomial_sem import polynomial_sem

POSSIBLE = np.arange(31)
TOTALS = np.random.default_rng(0).integers(0, 28, 3000)


@pytest.mark.parametrize("degree", [2, 4])
def test_it_is_least_squares_without_the_ends_and_finds_the_degree(degree):
    truth = 3 + 5 * (TOTALS / 14 - 1) ** degree
    variances = np.where(TOTALS > 0, truth * np.random.default_rng(1).gamma(30, 1 / 30, 3000), 0)
    fit = polynomial_sem(TOTALS, np.sqrt(variances), POSSIBLE)
    x, y = TOTALS[TOTALS > 0], variances[TOTALS > 0]
    curve = np.polyfit(x, y, degree)
    assert fit.degree == degree
    assert_allclose(fit.sem[1:28] ** 2, np.polyval(curve, POSSIBLE[1:28]))
    assert fit.r_squared == pytest.approx(np.corrcoef(y, np.polyval(curve, x))[0, 1] ** 2)
    assert np.isnan(fit.sem[[0, 28, 29, 30]]).all()


def test_a_curve_that_the_examinees_contradict_gives_way_to_them():
    variances = 0.01 + np.exp(-((POSSIBLE - 15) ** 2) / 4)  # a pass/fail scale's narrow peak
    fit = polynomial_sem(TOTALS, np.sqrt(variances)[TOTALS], POSSIBLE)
    assert not fit.fitted[15]
    assert_allclose(fit.sem[1:28], np.sqrt(variances[1:28]), rtol=0.2)


def test_refusals():
    with pytest.raises(UndefinedStatistic, match="too few different scores"):
        polynomial_sem([0, 4, 5, 30], [0, 1, 1, 0], POSSIBLE)
    with pytest.raises(ValueError, match="one of the possible"):
        polynomial_sem([4.5], [1], POSSIBLE)
