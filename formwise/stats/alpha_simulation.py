"""What alphas groups of a given size will produce, by simulation from a model of the items."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats
from formwise.stats._shapes import Shape
from formwise.stats.alpha_distribution import AlphaDistribution, unbiased_alpha
from formwise.stats.alpha_inference import AlphaTest
from formwise.stats.factor_models import LinearModel
from formwise.stats.normal_ogive import OgiveModel

__all__ = [
    "CriticalPoints",
    "SimulatedAlphas",
    "Spread",
    "critical_points",
    "simulate_alpha",
    "simulate_scores",
]

_BATCH_CELLS = 1 << 17


@dataclass(frozen=True)
class SimulatedAlphas:
    """One value for each sample that has an alpha."""

    examinees: int
    alphas: Floats
    examinee_mean_squares: Floats
    error_mean_squares: Floats
    dropped: int
    """Samples in which everyone had the same total."""

    def tails(self, law: AlphaDistribution, *, tail: float = 0.05) -> tuple[float, float]:
        """The shares below the law's lower critical point and above its upper one."""
        low, high = law.quantile(tail), law.quantile(1 - tail)
        return float((self.alphas < low).mean()), float((self.alphas > high).mean())

    def fit(self, law: AlphaDistribution) -> AlphaTest:
        """Pearson's test of the law, on up to 20 equally likely classes that expect 5 or more."""
        classes = min(20, self.alphas.size // 5)
        if classes < 2:
            raise UndefinedStatistic("A test of fit needs at least 10 samples.")
        counts = np.histogram(law.cdf(self.alphas), classes, (0, 1))[0]
        statistic = float(classes * counts.var() / counts.mean())
        return AlphaTest(statistic, (classes - 1,), float(special.chdtrc(classes - 1, statistic)))


@dataclass(frozen=True)
class Spread:
    """Where an estimate falls from sample to sample."""

    lower: float
    upper: float
    mean: float
    se: float

    def unbiased(self, examinees: int) -> "Spread":
        """The same for Kristof's estimate."""
        lower, upper, mean = unbiased_alpha([self.lower, self.upper, self.mean], examinees).tolist()
        return Spread(lower, upper, mean, self.se * (examinees - 3) / (examinees - 1))


@dataclass(frozen=True)
class CriticalPoints:
    """For one group size. These bound sample alphas, and are not confidence limits."""

    examinees: int
    simulated: Spread
    normal_theory: Spread
    """From the F law centred on the model's reliability, as Bay centres it."""
    share_below: float
    share_above: float
    """With share_below: the simulated alphas beyond normal theory's points."""
    fit: AlphaTest
    samples: SimulatedAlphas


def simulate_scores(
    model: LinearModel | OgiveModel,
    examinees: int,
    *,
    samples: int = 1,
    seed: int | np.random.Generator = 0,
) -> NDArray[np.float32]:
    """Draw item scores: samples by examinees by items. Linear items have a mean of 0.

    Examples
    --------
    >>> simulate_scores(OgiveModel.of([0.4, 0.6], [0.5, 0.5]), 30, samples=2).shape
    (2, 30, 2)
    """
    random, rows = np.random.default_rng(seed), samples * examinees
    if isinstance(model, LinearModel):
        loadings, errors = model.loadings, model.error_variances
    else:
        loadings, errors = model.biserials[:, None], 1 - model.biserials**2
    # Items run along the slow axis, so that every operation works on long rows.
    scores = Shape(model.error_shape).draw(random, (model.items, rows))
    scores *= np.sqrt(errors, dtype=np.float32)[:, None]
    for column in loadings.T.astype(np.float32):
        scores += column[:, None] * Shape(model.true_shape).draw(random, (rows,))
    if isinstance(model, OgiveModel):
        scores = (scores >= model.thresholds[:, None].astype(np.float32)).astype(np.float32)
    return scores.reshape(model.items, samples, examinees).transpose(1, 2, 0)


def simulate_alpha(
    model: LinearModel | OgiveModel,
    examinees: int,
    *,
    replications: int = 2000,
    seed: int | np.random.Generator = 0,
) -> SimulatedAlphas:
    """Draw many groups from a model, and find alpha and the mean squares in each.

    References
    ----------
    .. [1] Bay, K. S. (1971). PhD thesis, University of Alberta, chapter 4.

    Examples
    --------
    >>> model = LinearModel.of([1] * 8, [1] * 8)
    >>> round(float(simulate_alpha(model, 30).alphas.mean()), 2)
    0.88
    """
    if examinees < 2 or replications < 1:
        raise ValueError(
            f"need 2 or more examinees and 1 or more replications, got {examinees}, {replications}"
        )
    random, n, k = np.random.default_rng(seed), examinees, model.items
    batch = max(1, _BATCH_CELLS // (n * k))
    totals, items = np.empty(replications), np.empty(replications)
    for start in range(0, replications, batch):
        size = min(batch, replications - start)
        scores = simulate_scores(model, n, samples=size, seed=random).transpose(2, 0, 1)
        sums = np.einsum("isn->is", scores).astype(float)
        squares = np.einsum("isn,isn->is", scores, scores).astype(float)
        items[start : start + size] = (squares - sums**2 / n).sum(axis=0) / (n - 1)
        totals[start : start + size] = scores.sum(axis=0).var(axis=1, ddof=1, dtype=float)
    kept = totals > 0
    if not kept.any():
        raise UndefinedStatistic("In every simulated group, everyone had the same total score.")
    persons = totals[kept] / k
    error = np.maximum(items[kept] - persons, 0) / (k - 1)
    return SimulatedAlphas(n, 1 - error / persons, persons, error, int((~kept).sum()))


def critical_points(
    model: LinearModel | OgiveModel,
    group_sizes: Sequence[int],
    *,
    tail: float = 0.05,
    replications: int = 2000,
    seed: int = 0,
) -> tuple[CriticalPoints, ...]:
    """Bay's table for a test manual: the range of alphas that each size of group will give.

    Parameters
    ----------
    tail
        The share beyond each point, so 0.05 gives a band that holds 90% of alphas.
    seed
        Each size has its own stream, so adding a size changes no other row.

    Examples
    --------
    >>> (row,) = critical_points(LinearModel.of([1] * 8, [1] * 8), [30])
    >>> round(row.normal_theory.lower, 3), round(row.simulated.lower, 1)
    (0.814, 0.8)
    """
    if not 0 < tail < 0.5:
        raise ValueError(f"tail must lie between 0 and 0.5, got {tail}")
    if min(group_sizes, default=0) < 6:
        raise ValueError(f"give group sizes of 6 or more, got {list(group_sizes)}")
    reliability, rows = model.reliability(), []
    for n in group_sizes:
        law = AlphaDistribution(reliability, n, model.items)
        random = np.random.default_rng([seed, n])
        samples = simulate_alpha(model, n, replications=replications, seed=random)
        fit, alphas = samples.fit(law), samples.alphas
        lower, upper = np.quantile(alphas, [tail, 1 - tail]).tolist()
        simulated = Spread(lower, upper, float(alphas.mean()), float(alphas.std(ddof=1)))
        theory = Spread(law.quantile(tail), law.quantile(1 - tail), law.mean(), law.se())
        below, above = samples.tails(law, tail=tail)
        rows.append(CriticalPoints(n, simulated, theory, below, above, fit, samples))
    return tuple(rows)
