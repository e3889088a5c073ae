"""Fit the item response model, or place the examinees on the scale of supplied parameters."""

import math
from typing import Literal

import numpy as np

from formwise._analysis.irt.checks import check_dimensionality, check_items
from formwise._analysis.irt.supplied import supplied_model
from formwise._analysis.state import Analysis, attempt
from formwise.schemas._results.base import Unavailable
from formwise.schemas._results.irt import Irt, IrtAbility, IrtItem
from formwise.stats import UndefinedStatistic, irt
from formwise.stats._arrays import Floats

_CURVE = np.arange(-20, 21) / 5  # in SDs of ability


def fit(analysis: Analysis) -> None:
    """Leaves the model, scored in steps of the raw score grid, in ``fits["irt"]``."""
    name = analysis.settings.irt.model
    if name != "none":
        analysis.results.irt = attempt(_fit, analysis, name)


def _fit(analysis: Analysis, name: Literal["2pl", "rasch"]) -> Irt:
    form, settings = analysis.form, analysis.settings.irt
    estimation: Literal["maximum_likelihood", "weak_priors", "supplied"]
    if settings.parameters is None:
        fitted = irt.calibrate(form.categories, model=name)
        estimation = "weak_priors" if fitted.prior else "maximum_likelihood"
    else:
        known = supplied_model(form.data.tables[settings.parameters], form.items, settings)
        fitted, estimation = irt.fit_ability_distribution(form.categories, known), "supplied"
    if not fitted.converged:
        raise UndefinedStatistic(
            "The mean and spread of ability did not converge under the supplied parameters."
            if estimation == "supplied"
            else "The item response model did not converge, with or without weak priors."
        )

    model = fitted.model
    in_steps = model.rescored(
        [np.take(steps, own) for steps, own in zip(form.grid.item_steps, model.scores, strict=True)]
    )
    theta = model.mean + model.sd * _CURVE
    lost = 0 if estimation == "supplied" else 1 if name == "rasch" else 2
    items = _items(analysis, fitted, in_steps, theta, lost)
    abilities = irt.estimate_abilities(form.categories, model)
    analysis.fits["irt"] = in_steps
    analysis.add_column("theta", abilities.theta)
    analysis.add_column("theta_se", abilities.se)
    spread, deviance = abilities.theta.var(), -2 * fitted.log_likelihood
    sizes = [(item, own.size) for item, own in zip(form.items, model.scores, strict=True)]
    return Irt(
        model=name,
        estimation=estimation,
        converged=fitted.converged,
        iterations=fitted.iterations,
        quadrature_points=fitted.quadrature_points,
        log_likelihood=fitted.log_likelihood,
        parameters=fitted.n_parameters,
        aic=None if fitted.prior else deviance + 2 * fitted.n_parameters,
        bic=None if fitted.prior else deviance + math.log(form.examinees) * fitted.n_parameters,
        ability=IrtAbility(
            mean=model.mean,
            mean_se=_known(fitted.mean_se),
            sd=model.sd,
            sd_se=_known(fitted.sd_se),
            reliability=spread / (spread + (abilities.se**2).mean()),
        ),
        items=items,
        set_aside=[item.name for item, size in sizes if size == 1],
        collapsed=[item.name for item, size in sizes if 1 < size < len(item.points)],
        theta=theta.tolist(),
        information=model.information(theta).sum(axis=1).tolist(),
        dimensionality=attempt(check_dimensionality, analysis, in_steps),
    )


def _items(
    analysis: Analysis,
    fitted: irt.Calibration,
    in_steps: irt.ItemResponseModel,
    theta: Floats,
    lost: int,
) -> list[IrtItem]:
    model, items = fitted.model, []
    fits = check_items(analysis, model, lost)
    expected, information = in_steps.expected_scores(theta).T, model.information(theta).T
    for j, item in enumerate(analysis.form.items):
        low, high = in_steps.scores[j][[0, -1]]
        if low == high:
            continue
        if not np.isfinite(model.steps[j]).all():
            raise UndefinedStatistic(
                f'Item "{item.name}" has a slope of exactly 0, so it has no difficulty.'
            )
        items.append(
            IrtItem(
                item=item.name,
                scores=[float(item.points[category]) for category in model.scores[j]],
                slope=model.slopes[j],
                slope_se=_known(fitted.slope_se[j]),
                difficulty=model.steps[j].mean(),
                difficulty_se=_known(fitted.difficulty_se[j]),
                steps=model.steps[j].tolist(),
                step_se=fitted.step_se[j].tolist()
                if np.isfinite(fitted.step_se[j]).all()
                else None,
                fit=fits.get(j) or Unavailable(unavailable=_UNTESTED),
                curve=((expected[j] - low) / (high - low)).tolist(),
                information=information[j].tolist(),
            )
        )
    return items


_UNTESTED = "Too few examinees differ on this item, at too few total scores, to test its fit."


def _known(error: float) -> float | None:
    return error if math.isfinite(error) else None
