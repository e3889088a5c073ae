"""Fit the true-score models, to a form or to a bare score distribution."""

from dataclasses import asdict, dataclass
from typing import Any, Self

import numpy as np

from formwise._analysis.state import Analysis, attempt
from formwise.schemas._results.base import Unavailable
from formwise.schemas._results.classification import (
    MODELS,
    BernsteinModel,
    BetaModel,
    FitTest,
    ModelName,
)
from formwise.schemas._settings.classification import Classification as Options
from formwise.stats import UndefinedStatistic, beta_binomial
from formwise.stats._arrays import Floats
from formwise.stats.alpha import coefficient_alpha
from formwise.stats.bernstein import BernsteinFit, fit_bernstein
from formwise.stats.livingston_lewis import LivingstonLewis, fit_livingston_lewis
from formwise.stats.moments import ItemMoments
from formwise.stats.true_scores import (
    TrueScoreFit,
    TrueScoreModel,
    fit_true_scores,
    goodness_of_fit,
    lords_k,
)


@dataclass(frozen=True)
class HuynhFit:
    model: TrueScoreModel
    moments_fitted: int
    reason: str


Fit = TrueScoreFit | HuynhFit | BernsteinFit


@dataclass(frozen=True, kw_only=True)
class Scores:
    """All that the models need to know of a group of examinees."""

    raw: Floats
    """Every possible raw score, rising."""
    frequencies: Floats
    dichotomous: bool
    alpha: float | Unavailable
    """Of the raw score."""
    scale: tuple[str, Floats] | None = None
    """The name and values of the score that Livingston-Lewis models, if not the raw score."""
    reliability: float | Unavailable | None = None
    """For Livingston-Lewis, if not alpha."""
    lords_k: float | None = None
    """If not the one that alpha implies."""

    @classmethod
    def number_right(cls, frequencies: Floats, items: ItemMoments) -> Self:
        raw = np.arange(len(frequencies), dtype=float)
        return cls(raw=raw, frequencies=frequencies, dichotomous=True, alpha=alpha_of(items))

    @property
    def values(self) -> Floats:
        return self.scale[1] if self.scale else self.raw


def fit(analysis: Analysis) -> None:
    """Leaves a ``Fit`` or ``Unavailable`` in ``analysis.fits`` under each right/wrong model.

    Livingston-Lewis waits for the classification step, since it may need any reliability.
    """
    scores, options = form_scores(analysis), analysis.settings.classification
    for name in MODELS:
        if name != "livingston_lewis":
            analysis.fits[name] = attempt(fit_model, name, scores, options)


def form_scores(analysis: Analysis) -> Scores:
    form = analysis.form
    return Scores(
        raw=form.grid.scores[form.grid.possible],
        frequencies=form.frequencies[form.grid.possible].astype(float),
        dichotomous=form.grid.dichotomous,
        alpha=alpha_of(form.moments),
    )


def alpha_of(items: ItemMoments) -> float | Unavailable:
    alpha = attempt(coefficient_alpha, items)
    return alpha if isinstance(alpha, Unavailable) else alpha.estimate


def fit_model(name: ModelName, scores: Scores, options: Options) -> Fit:
    counts = scores.frequencies
    if name == "livingston_lewis":
        reliability = known(scores.alpha if scores.reliability is None else scores.reliability)
        return fit_livingston_lewis(
            counts, reliability=reliability, scores=scores.values, parameters=options.parameters
        )
    if not scores.dichotomous:
        raise UndefinedStatistic(
            "This model needs a score that counts equally weighted right/wrong items."
        )
    if name == "bernstein":
        return fit_bernstein(counts, max_degree=options.max_degree)
    if name == "beta_binomial":
        return _huynh(counts, options)
    k = scores.lords_k if name == "four_parameter_compound" else 0.0
    if k is None:
        k = lords_k(counts, reliability=known(scores.alpha))
    return fit_true_scores(counts, lords_k=k, parameters=options.parameters)


def known(value: float | Unavailable) -> float:
    if isinstance(value, Unavailable):
        raise UndefinedStatistic(value.unavailable)
    return value


def on_raw_scores(found: Fit, probabilities: Floats, scores: Scores) -> Floats:
    """Carry probabilities of the model's scores (last axis) over to the possible raw scores."""
    if isinstance(found, LivingstonLewis):
        return found.on_scores(probabilities, scores.values)
    return probabilities


def model_record(found: Fit, scores: Scores, options: Options) -> BetaModel | BernsteinModel:
    fitted = on_raw_scores(found, found.model.score_distribution(), scores)
    if isinstance(found, BernsteinFit):
        weights = list(found.model.weights)
        return BernsteinModel(
            fitted=fitted.tolist(),
            fit=_fit_test(scores.frequencies, fitted, int(np.count_nonzero(weights)), options),
            degree=found.model.degree,
            weights=weights,
            misfit=found.misfit,
        )
    counts, shares, model = scores.frequencies, fitted, found.model
    own: dict[str, Any] = {}
    if isinstance(found, LivingstonLewis):
        # Raw scores that convert to one scale score are a single cell of the test.
        cell = np.unique(scores.values, return_inverse=True)[1]
        counts, shares = (np.bincount(cell, part).astype(float) for part in (counts, shares))
        own = {
            "score": scores.scale[0] if scores.scale else "raw",
            "reliability": found.reliability,
            "effective_length": found.effective_length,
            "rounded_length": model.n_items,
        }
    return BetaModel(
        fitted=fitted.tolist(),
        fit=_fit_test(counts, shares, found.moments_fitted or 2, options),
        alpha=model.alpha,
        beta=model.beta,
        lower=model.lower,
        upper=model.upper,
        lords_k=model.lords_k,
        moments_fitted=found.moments_fitted,
        reason=found.reason,
        negative_probability=model.negative_probability(),
        **own,
    )


def _huynh(counts: Floats, options: Options) -> HuynhFit:
    if options.estimator == "moments":
        shapes, moments = beta_binomial.fit_moments(counts), 2
        reason = "Two moments were fitted, with variance divisor N − 1."
    else:
        shapes, moments = beta_binomial.fit_maximum_likelihood(counts), 0
        reason = "The model was fitted by maximum likelihood."
    model = TrueScoreModel(n_items=shapes.items, alpha=shapes.alpha, beta=shapes.beta)
    return HuynhFit(model, moments, reason)


def _fit_test(
    counts: Floats, fitted: Floats, parameters: int, options: Options
) -> FitTest | Unavailable:
    test = attempt(goodness_of_fit, counts, fitted, n_parameters=parameters)
    if isinstance(test, Unavailable):
        return test
    poor = test.p_value < options.misfit_p and test.largest_gap > options.misfit_gap
    return FitTest(**asdict(test), poor=poor)
