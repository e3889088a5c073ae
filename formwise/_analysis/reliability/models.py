"""The true-score models of the items, and omega."""

from collections.abc import Mapping
from typing import Literal, get_args

import numpy as np

from formwise._analysis.scoring import ScoredForm
from formwise._analysis.state import attempt
from formwise.schemas._results.alpha import ItemModel, ModelFit
from formwise.schemas._results.base import Number, Unavailable
from formwise.schemas._settings.reliability import ModelName
from formwise.stats import UndefinedStatistic, factor_models
from formwise.stats.moments import ItemMoments
from formwise.stats.normal_ogive import BISERIAL_LIMIT, fit_ogive

Models = Mapping[ModelName, ItemModel | Unavailable]

# The fits take time as the cube of the length, and on so long a test the models all agree.
_MOST_ITEMS = 300
_FEWEST_EXAMINEES = 20


def fit(form: ScoredForm) -> dict[ModelName, ItemModel | Unavailable]:
    fitted = {name: attempt(_linear, form, name) for name in get_args(factor_models.ModelName)}
    if form.grid.dichotomous:
        fitted["normal_ogive"] = attempt(_ogive, form)
    return fitted


def default_model(fitted: Models) -> ModelName:
    return "normal_ogive" if "normal_ogive" in fitted else "congeneric"


def omega_of(
    form: ScoredForm, fitted: Models
) -> tuple[Number, Literal["likelihood", "least_squares"]]:
    if isinstance(model := fitted.get("congeneric"), ItemModel):
        return model.reliability, "likelihood"
    return least_squares_omega(form, standardized=False), "least_squares"


def least_squares_omega(form: ScoredForm, *, standardized: bool) -> Number:
    def omega() -> float:
        _check_sample(form)
        return factor_models.omega(form.moments, method="least_squares", standardized=standardized)

    return attempt(omega)


def right_wrong_moments(form: ScoredForm) -> ItemMoments:
    """The moments of a dichotomous form's items when scored 0 or 1."""
    lowest = np.array([values[0] for values in form.item_values])
    step, moments = float(form.grid.step), form.moments
    means = ((moments.means - lowest) / step).clip(0, 1)
    means = np.where(moments.covariance.diagonal() > 0, means, means.round())
    return ItemMoments(form.examinees, means, moments.covariance / step**2)


def _linear(form: ScoredForm, name: factor_models.ModelName) -> ItemModel:
    _check_size(form)
    fitted = factor_models.fit_linear_model(form.moments, model=name)
    return ItemModel(
        reliability=fitted.model.reliability(),
        alpha=fitted.model.alpha(),
        fit=ModelFit(**{field: getattr(fitted, field) for field in ModelFit.model_fields}),
        loadings=fitted.model.loadings.tolist(),
        error_variances=fitted.model.error_variances.tolist(),
        boundary_items=[form.items[column].name for column in fitted.boundary_items],
    )


def _ogive(form: ScoredForm) -> ItemModel:
    _check_size(form)
    moments = right_wrong_moments(form)
    model = fit_ogive(moments)
    scores = model.scores()
    at_limit = np.flatnonzero(np.abs(model.biserials) > BISERIAL_LIMIT - 1e-6)
    return ItemModel(
        reliability=scores.reliability,
        alpha=scores.kr20,
        proportions_correct=moments.means.tolist(),
        biserials=model.biserials.tolist(),
        boundary_items=[form.items[column].name for column in at_limit],
    )


def _check_size(form: ScoredForm) -> None:
    _check_sample(form)
    if len(form.items) > _MOST_ITEMS:
        raise UndefinedStatistic(f"The models are fitted to forms of up to {_MOST_ITEMS} items.")


def _check_sample(form: ScoredForm) -> None:
    if form.examinees < _FEWEST_EXAMINEES:
        raise UndefinedStatistic(f"A factor model needs at least {_FEWEST_EXAMINEES} examinees.")
