"""Lord's, Keats's and Feldt's SEMs against Lee's model and KR-20."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from formwise.stats import UndefinedStatistic
from formwise.stats.alpha import coefficient_alpha, kr21
from formwise.stats.binomial_sem import feldt_sem, keats_sem, lord_sem
from formwise.stats.multinomial import multinomial_error, stratify
from tests.forms import simulated_scores


@pytest.mark.parametrize("seed", range(3))
def test_identities(seed):
    scores = simulated_scores(100, (1,) * 12, seed)
    totals = scores.sum(axis=1)
    one, two = (stratify([(0, 1)] * 12, content=c) for c in (None, "aaaaabbbbbbb"))
    assert_allclose(lord_sem(12)[totals], multinomial_error(scores, one).raw.examinee_sems())
    feldt = feldt_sem(np.add.reduceat(scores, [0, 5], axis=1), [5, 7])
    assert_allclose(feldt, multinomial_error(scores, two).raw.examinee_sems())
    kr20 = coefficient_alpha(scores).estimate
    keats = keats_sem(12, kr20=kr20, kr21=kr21(np.bincount(totals, minlength=13)))
    assert np.mean(keats[totals] ** 2) == pytest.approx(totals.var() * (1 - kr20))


def test_refusals():
    with pytest.raises(UndefinedStatistic, match="zero or perfect"):
        keats_sem(5, kr20=1, kr21=1)
    with pytest.raises(UndefinedStatistic, match="two items"):
        feldt_sem([[1, 1]], [1, 4])
    with pytest.raises(ValueError, match="from 0 to that length"):
        feldt_sem([[5, 1]], [4, 4])
