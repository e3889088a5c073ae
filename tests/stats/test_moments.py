import numpy as np
import pytest
from scipy import stats

from formwise.stats import UndefinedStatistic
from formwise.stats.moments import item_moments, score_moments


@pytest.mark.parametrize("examinees", [2, 7, 100, 101])
def test_score_moments_equal_scipy_on_the_expanded_scores(examinees):
    random = np.random.default_rng(examinees)
    scale = random.normal(size=30)
    raw = random.choice(30, examinees, replace=examinees > 30)
    moments = score_moments(np.bincount(raw, minlength=30), scores=scale)
    scores = scale[raw]
    assert moments.mean == pytest.approx(scores.mean(), abs=1e-12)
    assert moments.median == pytest.approx(np.median(scores), abs=1e-12)
    assert moments.sd() == pytest.approx(scores.std(ddof=1), abs=1e-12)
    assert moments.skewness() == pytest.approx(stats.skew(scores), abs=1e-10)
    assert moments.kurtosis() == pytest.approx(stats.kurtosis(scores), abs=1e-10)
    assert (moments.lowest, moments.highest) == (scores.min(), scores.max())


def test_a_constant_has_no_spread_and_no_shape():
    moments = score_moments([3, 4, 0], scores=[0.1, 0.1, 0.7])
    assert moments.sd() == 0
    with pytest.raises(UndefinedStatistic, match="same score"):
        moments.skewness()
    with pytest.raises(UndefinedStatistic, match="two examinees"):
        score_moments([0, 1]).sd()


def test_item_moments_equal_numpy_across_chunks_and_with_uneven_values():
    categories = np.random.default_rng(0).integers(3, size=(70_000, 4), dtype=np.uint8)
    values = [[0, 1, 2], [1, 3, 5], [0, 0.5, 4], [1e6, 1e6 + 1, 1e6 + 3]]
    scores = np.column_stack([np.take(row, categories[:, j]) for j, row in enumerate(values)])
    for moments in (item_moments(categories, values=values), item_moments(scores)):
        np.testing.assert_allclose(moments.means, scores.mean(axis=0), rtol=1e-13)
        np.testing.assert_allclose(moments.covariance, np.cov(scores.T, ddof=0), atol=1e-10)
    chosen = item_moments(scores).select([2, 0])
    np.testing.assert_allclose(chosen.covariance, np.cov(scores[:, [2, 0]].T, ddof=0), atol=1e-10)


@pytest.mark.parametrize("scores", [[1, 0], [[1, np.nan]], np.empty((0, 3))])
def test_incomplete_item_scores_are_refused(scores):
    with pytest.raises(ValueError, match="item scores must"):
        item_moments(scores)
