import numpy as np
import pytest

from formwise.stats import UndefinedStatistic
from formwise.stats.dif import MantelHaenszel, mantel_haenszel, mantel_test

REFERENCE, FOCAL = np.random.default_rng(0).integers(1, 9, size=(2, 6, 4))
SCORES = np.array([0, 1, 2.5, 4])


def examinees(table):
    return [np.repeat(SCORES, row) for row in table]


def test_mantels_chi_square_on_one_stratum_is_n_less_one_times_r_squared():
    (ours,), (theirs,) = examinees(REFERENCE[:1]), examinees(FOCAL[:1])
    r = np.corrcoef([*ours, *theirs], [0] * len(ours) + [1] * len(theirs))[0, 1]
    found = mantel_test(REFERENCE[:1], FOCAL[:1], scores=SCORES)
    assert found.chi_square == pytest.approx((len(ours) + len(theirs) - 1) * r**2)


def test_mantels_test_and_the_smd_equal_a_pass_over_examinees():
    ours, theirs = examinees(REFERENCE), examinees(FOCAL)
    gaps = [score - a.mean() for a, b in zip(ours, theirs, strict=True) for score in b]
    departure = variance = 0
    for a, b in zip(ours, theirs, strict=True):
        both = np.concatenate([a, b])
        departure += b.sum() - len(b) * both.mean()
        variance += len(a) * len(b) / len(both) * both.var(ddof=1)
    found = mantel_test(REFERENCE, FOCAL, scores=SCORES)
    assert found.chi_square == pytest.approx(departure**2 / variance)
    assert found.smd == pytest.approx(np.mean(gaps))
    sd = np.concatenate(ours + theirs).std(ddof=1)
    assert found.effect_size == pytest.approx(np.mean(gaps) / sd)


@pytest.mark.parametrize(
    ("delta", "se", "p_value", "grade"),
    [
        (0.99, 0.1, 0.001, "A"),
        (-2, 1.5, 0.06, "A"),
        (1.49, 0.1, 0.001, "B"),
        (-1.6, 0.37, 0.001, "B"),
        (-1.6, 0.36, 0.001, "C"),
    ],
)
def test_ets_classes(delta, se, p_value, grade):
    result = MantelHaenszel(
        odds_ratio=np.exp(delta / -2.35),
        log_odds_variance=(se / 2.35) ** 2,
        chi_square=0,
        p_value=p_value,
    )
    assert result.ets_class == grade


@pytest.mark.parametrize(
    ("reference", "focal", "reason"),
    [
        ([[3, 3], [0, 0]], [[0, 0], [2, 2]], "no total score in common"),
        ([[3, 0], [0, 3]], [[2, 0], [0, 2]], "never differ"),
        ([[0, 5]], [[3, 2]], "zero or infinite"),
    ],
)
def test_an_undefined_odds_ratio_says_why(reference, focal, reason):
    with pytest.raises(UndefinedStatistic, match=reason):
        mantel_haenszel(reference, focal)
