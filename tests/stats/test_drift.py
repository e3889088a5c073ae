import numpy as np
import pytest
from scipy.special import expit

from formwise.stats import UndefinedStatistic
from formwise.stats._drift import difficulty_drift


def items(scores):
    return np.column_stack([scores.mean(0), scores.std(0), np.full(scores.shape[1], len(scores))])


def test_z_is_that_of_a_log_odds_ratio():
    # Woolf's standard error, for 2,000 of 4,000 right and then 3,000 of 4,000.
    before = np.tile([0.5, 0.5, 4000], (9, 1))
    after = before.copy()
    after[0] = 0.75, np.sqrt(0.75 * 0.25), 4000
    drift = difficulty_drift(before, after)
    assert drift.shift[0] == pytest.approx(np.log(3), rel=1e-3)
    assert drift.z[0] == pytest.approx(
        np.log(3) / np.sqrt(2 / 2000 + 1 / 3000 + 1 / 1000), rel=1e-3
    )
    assert list(np.flatnonzero(drift.flagged)) == [0]


@pytest.mark.parametrize("examinees", [100, 2000])
def test_a_stronger_group_is_not_drift_but_a_leaked_item_is(examinees):
    random, flags = np.random.default_rng(1), []
    for _ in range(50):
        slopes, places = random.lognormal(0, 0.3, 40), random.normal(0, 1, 40)
        leak = np.eye(40)[0] * 2
        sittings = []
        for ability, extra in (0, 0), (0.5, leak):
            logits = slopes * (random.normal(ability, 1, (examinees, 1)) - places) + extra
            sittings.append(items(random.random(logits.shape) < expit(logits)))
        flags.append(difficulty_drift(*sittings).flagged)
    assert np.mean(flags, axis=0)[1:].mean() < 0.005
    assert np.mean(flags, axis=0)[0] > (0.95 if examinees == 2000 else 0.6)


def test_an_item_that_all_pass_is_no_obstacle_but_few_items_are():
    same = np.array([[1.0, 0, 50], *[[0.5, 0.5, 50]] * 4])
    assert not difficulty_drift(same, same).z.any()
    with pytest.raises(UndefinedStatistic):
        difficulty_drift(same[:4], same[:4])
