"""Estimating item parameters, the ability distribution, and each examinee's ability."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from formwise.stats import UndefinedStatistic
from formwise.stats._arrays import Floats
from formwise.stats._irt.em import Likelihood, Point, maximise
from formwise.stats._irt.model import ItemResponseModel, Layout
from formwise.stats._irt.posterior import Patterns, float_chunks
from formwise.stats._irt.responses import model_ranks, ranked, score_counts, whole_scores

_FEWEST_EXAMINEES = 20
_MOST_PARAMETERS = 1_200  # a step costs the cube of their number
_WARM_START = 5_000
_NO_SPREAD = 0.01


@dataclass(frozen=True, kw_only=True, eq=False)
class Calibration:
    """A fitted model. Standard errors are from the observed information, and NaN if none exists.

    Attributes
    ----------
    model
        With every item. One that does not vary has a single category and a slope of 0.
    log_likelihood
        The marginal log-likelihood at the estimates, without any prior.
    converged
        Whether the estimates are at a maximum. If not, they have no standard errors.
    prior
        Whether the slopes had a prior, which makes the estimates posterior modes.
    n_parameters, iterations, quadrature_points
        Free parameters; steps taken on the whole sample; points in the last integral.
    slope_se, step_se, difficulty_se
        Per item. An item's difficulty is the mean of its steps.
    mean_se, sd_se
        Of the ability distribution, where it is estimated.
    """

    model: ItemResponseModel
    log_likelihood: float
    converged: bool
    prior: bool
    n_parameters: int
    iterations: int
    quadrature_points: int
    slope_se: Floats
    step_se: tuple[Floats, ...]
    difficulty_se: Floats
    mean_se: float = np.nan
    sd_se: float = np.nan


@dataclass(frozen=True, kw_only=True, eq=False)
class Abilities:
    """Each examinee's posterior mean (``theta``) and posterior SD (``se``)."""

    theta: Floats
    se: Floats


def calibrate(
    item_scores: ArrayLike, *, model: Literal["2pl", "rasch"] = "2pl", prior: bool | None = None
) -> Calibration:
    """Estimate item parameters by marginal maximum likelihood.

    The scores that occur on an item are its consecutive categories, so one scored 0 or 2 is a
    two-category item. Items with more categories get the partial credit form of the model.

    Parameters
    ----------
    item_scores
        Examinees by items: complete, in whole numbers from 0 up.
    model
        ``"2pl"`` has a slope per item and standard normal ability. ``"rasch"`` has slopes of 1
        and estimates the SD of ability, whose mean is 0.
    prior
        Whether to give each slope (for ``"rasch"``, the SD) a normal prior with mean 1 and SD 1.
        By default that is done only if the plain fit does not converge.

    Raises
    ------
    UndefinedStatistic
        With under 20 examinees, too few items that vary, over 1,200 parameters, or no sign
        that the examinees differ in ability.

    References
    ----------
    .. [1] Bock, R. D., & Aitkin, M. (1981). Marginal maximum likelihood estimation of item
       parameters: Application of an EM algorithm. Psychometrika, 46, 443-459.
    .. [2] Louis, T. A. (1982). Finding the observed information matrix when using the EM
       algorithm. Journal of the Royal Statistical Society B, 44, 226-233.

    Examples
    --------
    >>> patterns = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 0], [1, 0, 1], [0, 1, 1], [1, 1, 1]]
    >>> fit = calibrate(np.repeat(patterns, [20, 18, 9, 20, 8, 4, 21], axis=0), model="rasch")
    >>> fit.converged, fit.prior, fit.n_parameters
    (True, False, 4)
    """
    if model not in ("2pl", "rasch"):
        raise ValueError(f'model must be "2pl" or "rasch", got {model!r}')
    scores = whole_scores(item_scores)
    counts = score_counts(scores)
    points = [np.flatnonzero(count) for count in counts]
    varied = [item for item, own in enumerate(points) if own.size > 1]
    _check_size(len(scores), [points[item].size for item in varied], 2 if model == "rasch" else 3)
    ranks, in_category = ranked(
        scores if len(varied) == len(points) else scores[:, varied],
        [counts[item] for item in varied],
        [points[item] for item in varied],
    )
    layout = Layout([points[item].size for item in varied])
    if model == "rasch":
        design = np.eye(layout.item.size)[:, len(varied) - 1 :].copy()
        design[: len(varied), 0] = 1
        patterns = _distinct_sums(ranks, np.ones(len(varied)))
        likelihood = Likelihood(
            layout=layout, category_counts=in_category, patterns=patterns, design=design
        )
        start = _cold_start(layout, in_category, np.ones(len(varied)))[len(varied) - 1 :]
    else:
        likelihood = Likelihood(
            layout=layout, category_counts=in_category, patterns=Patterns(ranks)
        )
        start = _warm_start(layout, ranks)

    for with_prior in (False, True) if prior is None else (prior,):
        likelihood = replace(likelihood, prior=with_prior)
        top = maximise(likelihood, start)
        if top.converged:
            break
    if np.abs(top.free[: likelihood.n_slopes]).max() < _NO_SPREAD:
        raise _no_spread()
    return _calibration(likelihood, top, points, varied)


def fit_ability_distribution(item_scores: ArrayLike, model: ItemResponseModel) -> Calibration:
    """Hold the items at known parameters, and estimate the mean and SD of ability on their scale.

    Raises
    ------
    UndefinedStatistic
        With under 20 examinees or 2 items, over 1,200 item parameters, or no sign that the
        examinees differ in ability.

    Examples
    --------
    >>> bank = ItemResponseModel.from_steps([1.0, 1.0], [[1.5], [2.5]])
    >>> scores = np.repeat([[0, 0], [1, 0], [0, 1], [1, 1]], [30, 29, 11, 30], axis=0)
    >>> round(fit_ability_distribution(scores, bank).model.mean, 3)
    2.0
    """
    ranks, in_category = model_ranks(item_scores, model.scores)
    layout, n_items = model._layout, model.slopes.size
    _check_size(len(ranks), [size for size in layout.sizes if size > 1], 2)
    # With theta = mean + sd * z, the slopes and intercepts for z are linear in sd and mean.
    design = np.zeros((layout.item.size, 2))
    design[:n_items, 0] = model.slopes
    design[n_items:, 1] = (model.slopes[layout.item] * layout.rank)[layout.upper]
    likelihood = Likelihood(
        layout=layout,
        category_counts=in_category,
        patterns=_distinct_sums(ranks, model.slopes),
        design=design,
        offset=np.append(np.zeros(n_items), np.concatenate(model.intercepts)[layout.upper]),
    )
    # Starting among the steps makes the search the same wherever the scale has its origin.
    weights = np.repeat(model.slopes**2, layout.sizes - 1)
    if not weights.any():
        raise _no_spread()
    centre = np.average(np.nan_to_num(np.concatenate(model.steps)), weights=weights)
    top = maximise(likelihood, np.array([1.0, centre]))
    if abs(top.free[0]) < _NO_SPREAD:
        raise _no_spread()
    sd_se, mean_se = np.sqrt(np.diag(_covariance(top)))
    return Calibration(
        model=replace(model, sd=abs(float(top.free[0])), mean=float(top.free[1])),
        **_record(top),
        prior=False,
        slope_se=np.full(n_items, np.nan),
        step_se=tuple(np.full(size - 1, np.nan) for size in layout.sizes),
        difficulty_se=np.full(n_items, np.nan),
        mean_se=float(mean_se),
        sd_se=float(sd_se),
    )


def estimate_abilities(item_scores: ArrayLike, model: ItemResponseModel) -> Abilities:
    """Expected a posteriori abilities, which exist for zero and perfect scores too.

    References
    ----------
    .. [1] Bock, R. D., & Mislevy, R. J. (1982). Adaptive EAP estimation of ability in a
       microcomputer environment. Applied Psychological Measurement, 6, 431-444.

    Examples
    --------
    >>> model = ItemResponseModel.from_steps([1.0], [[0.0]])
    >>> estimate_abilities([[0], [1]], model).theta.round(3).tolist()
    [-0.413, 0.413]
    """
    ranks, _ = model_ranks(item_scores, model.scores)
    theta, weights = model._quadrature
    _, denominators = model._layout.curves(model.slopes, np.concatenate(model.intercepts), theta)
    z = (theta - model.mean) / model.sd
    mean, sd = Patterns(ranks).abilities(model.slopes * model.sd, z, np.log(weights) - denominators)
    return Abilities(theta=model.mean + model.sd * mean, se=model.sd * sd)


def _check_size(examinees: int, sizes: list[int], fewest_items: int) -> None:
    if examinees < _FEWEST_EXAMINEES:
        raise UndefinedStatistic(
            f"An item response model needs at least {_FEWEST_EXAMINEES} examinees, and there "
            f"{'is' if examinees == 1 else 'are'} {examinees}."
        )
    if len(sizes) < fewest_items:
        raise UndefinedStatistic(
            f"This item response model needs at least {fewest_items} items whose scores vary, "
            f"and there {'is' if len(sizes) == 1 else 'are'} {len(sizes)}."
        )
    if sum(sizes) > _MOST_PARAMETERS:
        raise UndefinedStatistic(
            f"The items have {sum(sizes):,} score categories in all, and an item response model "
            f"is fitted for at most {_MOST_PARAMETERS:,}."
        )


def _no_spread() -> UndefinedStatistic:
    return UndefinedStatistic(
        "The item scores do not rise together, so the item response model finds no differences "
        "in ability to measure."
    )


def _distinct_sums(ranks: NDArray[Any], slopes: Floats) -> Patterns:
    """When the slopes are known up to a factor, one weighted sum per examinee is sufficient."""
    sums = np.concatenate([rows @ slopes for _, rows in float_chunks(ranks)])
    distinct, counts = np.unique(sums, return_counts=True)
    return Patterns(distinct[:, None], counts)


def _cold_start(layout: Layout, in_category: Floats, slopes: Floats) -> Floats:
    logs = np.log(in_category + 0.5)
    return np.append(slopes, (logs - logs[layout.starts][layout.item])[layout.upper])


def _warm_start(layout: Layout, ranks: NDArray[Any]) -> Floats:
    """Slopes from the first principal component, refined on a subsample if there are many rows."""
    stride = max(len(ranks) // _WARM_START, 1)
    sample = ranks[::stride]
    cells = (sample + layout.starts).ravel()
    in_category = np.bincount(cells, minlength=layout.item.size).astype(float)
    centred = sample - sample.mean(axis=0)
    sds = np.maximum(centred.std(axis=0), 0.05)
    values, vectors = np.linalg.eigh(centred.T @ centred / np.outer(sds, sds) / len(sample))
    loadings = np.clip(vectors[:, -1] * np.sqrt(max(values[-1] - 0.7, 0.1)), -0.8, 0.8)
    slopes = np.clip(loadings / np.sqrt(1 - loadings**2) / sds, -2, 2)
    start = _cold_start(layout, in_category, slopes if slopes.sum() >= 0 else -slopes)
    if stride < 4 or not in_category.all():
        return start
    likelihood = Likelihood(
        layout=layout, category_counts=in_category, patterns=Patterns(sample), prior=True
    )
    return maximise(likelihood, start, rough=True).free


def _covariance(top: Point) -> Floats:
    if not top.converged:
        return np.full(top.complete.shape, np.nan)
    return np.asarray(np.linalg.inv(top.complete - top.missing), dtype=float)


def _record(top: Point) -> dict[str, Any]:
    return {
        "log_likelihood": top.log_likelihood,
        "converged": top.converged,
        "n_parameters": top.free.size,
        "iterations": top.iterations,
        "quadrature_points": top.points,
    }


def _calibration(
    likelihood: Likelihood, top: Point, points: list[NDArray[np.intp]], varied: list[int]
) -> Calibration:
    """Put the estimates in the reported metric, beside the items that did not vary."""
    layout, rasch = likelihood.layout, likelihood.design is not None
    fitted, all_intercepts = likelihood.items(top.free)
    covariance = _covariance(top)
    # The likelihood is the same with ability reversed: let it rise with the scores.
    direction = 1 if fitted @ (layout.sizes - 1) >= 0 else -1
    slopes = np.zeros(len(points))
    slope_se, difficulty_se = np.full((2, len(points)), np.nan)
    intercepts, step_se = [np.zeros(1)] * len(points), [np.zeros(0)] * len(points)
    for place, (item, own) in enumerate(zip(varied, layout.split(all_intercepts), strict=True)):
        slope, size = 1.0 if rasch else fitted[place], own.size - 1
        first = likelihood.n_slopes + layout.starts[place] - place
        at = [0 if rasch else place, *range(first, first + size)]
        # The delta method, for each step and then for their mean.
        by_slope = np.zeros(size) if rasch else np.diff(own) / slope
        jacobian = np.column_stack([by_slope, np.eye(size, k=-1) - np.eye(size)]) / slope
        jacobian = np.vstack([jacobian, jacobian.mean(axis=0)])
        errors = np.sqrt(((jacobian @ covariance[np.ix_(at, at)]) * jacobian).sum(axis=1))
        intercepts[item], step_se[item], difficulty_se[item] = own, errors[:-1], errors[-1]
        slopes[item] = 1.0 if rasch else direction * slope
        slope_se[item] = np.nan if rasch else np.sqrt(covariance[place, place])
    return Calibration(
        model=ItemResponseModel(
            slopes=slopes,
            intercepts=tuple(intercepts),
            scores=tuple(points),
            sd=abs(float(top.free[0])) if rasch else 1.0,
        ),
        **_record(top),
        prior=likelihood.prior,
        slope_se=slope_se,
        step_se=tuple(step_se),
        difficulty_se=difficulty_se,
        sd_se=float(np.sqrt(covariance[0, 0])) if rasch else np.nan,
    )
