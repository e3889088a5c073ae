"""The table of critical points of alpha, for a fitted model or for one that is typed in."""

from typing import Literal

import numpy as np

from formwise._analysis.reliability.models import Models, default_model
from formwise.schemas._results.alpha import (
    CriticalPoints,
    GroupSize,
    Histogram,
    ItemModel,
    ModelFit,
    Spread,
)
from formwise.schemas._results.base import Unavailable
from formwise.schemas._settings import reliability as options
from formwise.stats import UndefinedStatistic, alpha_simulation
from formwise.stats._arrays import Floats
from formwise.stats.alpha_distribution import AlphaDistribution
from formwise.stats.factor_models import LinearModel
from formwise.stats.normal_ogive import OgiveModel

_MOST_SCORES = 5_000_000_000  # about a minute
_CLASSES = 30


def for_fitted(fitted: Models, wanted: options.CriticalPoints, seed: int) -> CriticalPoints:
    if not fitted:
        raise UndefinedStatistic("The form has no alpha to simulate.")
    name = default_model(fitted) if wanted.model == "auto" else wanted.model
    stored = fitted.get(name)
    if stored is None:
        raise UndefinedStatistic("The normal ogive needs equally weighted right/wrong items.")
    if isinstance(stored, Unavailable):
        raise UndefinedStatistic(stored.unavailable)
    return tabulate(_rebuild(stored, wanted), name, wanted, seed)


def tabulate(
    model: LinearModel | OgiveModel,
    name: options.ModelName | Literal["linear"],
    wanted: options.CriticalPoints,
    seed: int,
) -> CriticalPoints:
    sizes = sorted(set(wanted.group_sizes))
    if sum(sizes) * wanted.replications * model.items > _MOST_SCORES:
        raise UndefinedStatistic(
            f"The simulation would draw more than {_MOST_SCORES:,} item scores. Ask for smaller "
            "groups or fewer replications."
        )
    rows = alpha_simulation.critical_points(
        model, sizes, tail=wanted.tail, replications=wanted.replications, seed=seed
    )
    law = AlphaDistribution(model.reliability(), sizes[0], model.items)
    return CriticalPoints(
        model=name,
        true_shape=model.true_shape,
        error_shape=model.error_shape,
        reliability=law.alpha,
        alpha=model.alpha(),
        tail=wanted.tail,
        replications=wanted.replications,
        sizes=[_row(row) for row in rows],
        histogram=_histogram(rows[0].samples.alphas, law),
    )


def _rebuild(stored: ItemModel, wanted: options.CriticalPoints) -> LinearModel | OgiveModel:
    true, error = wanted.true_shape, wanted.error_shape
    if stored.loadings:
        variances = stored.error_variances or []
        return LinearModel.of(stored.loadings, variances, true_shape=true, error_shape=error)
    p, biserials = stored.proportions_correct or [], stored.biserials or []
    return OgiveModel.of(p, biserials, true_shape=true, error_shape=error)


def _row(row: alpha_simulation.CriticalPoints) -> GroupSize:
    n, fit = row.examinees, row.fit
    return GroupSize(
        examinees=n,
        simulated=Spread(**vars(row.simulated)),
        normal_theory=Spread(**vars(row.normal_theory)),
        unbiased_simulated=Spread(**vars(row.simulated.unbiased(n))),
        unbiased_normal_theory=Spread(**vars(row.normal_theory.unbiased(n))),
        share_below=row.share_below,
        share_above=row.share_above,
        fit=ModelFit(
            chi_square=fit.statistic,
            degrees_of_freedom=fit.degrees_of_freedom[0],
            p_value=fit.p_value,
        ),
        dropped=row.samples.dropped,
    )


def _histogram(alphas: Floats, law: AlphaDistribution) -> Histogram:
    # The lower tail is so long that its last few values would squeeze the rest out of sight.
    counts, edges = np.histogram(alphas, _CLASSES, (np.quantile(alphas, 0.005), alphas.max()))
    return Histogram(
        midpoints=((edges[1:] + edges[:-1]) / 2).tolist(),
        simulated=(counts / alphas.size).tolist(),
        normal_theory=np.diff(law.cdf(edges)).tolist(),
    )
