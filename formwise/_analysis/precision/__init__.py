"""Conditional SEMs and reliability of every reported score, by Lee's multinomial error model."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from formwise._analysis.precision import composites, dichotomous
from formwise._analysis.precision.inputs import (
    check_sections,
    conversions,
    in_grid_steps,
    overall,
    reliability_of,
)
from formwise._analysis.precision.routes import Curve, one_sem_per_score
from formwise._analysis.scoring import ScoredForm
from formwise._analysis.state import Analysis, attempt
from formwise.schemas._results.base import Unavailable
from formwise.schemas._results.precision import (
    CutPrecision,
    ErrorStratum,
    Model,
    OverallError,
    Precision,
    ScalePrecision,
)
from formwise.schemas._results.reliability import ScaleReliability
from formwise.stats.multinomial import MultinomialError, Stratum, multinomial_error
from formwise.stats.true_score_intervals import Limits, normal_interval, score_intervals


def estimate(analysis: Analysis) -> None:
    form, results, settings = analysis.form, analysis.results, analysis.settings.precision
    assert results.reliability is not None
    check_sections(form)
    scores, strata = in_grid_steps(form)
    scales = conversions(form)
    coefficients = results.reliability.scales
    for name in scales:
        coefficients.setdefault(name, ScaleReliability())
    error = attempt(multinomial_error, scores, strata, scales=scales)
    if isinstance(error, Unavailable):
        results.precision = error
        for reliability in coefficients.values():
            reliability.multinomial = error
        return
    errors = {"raw": error.raw, **error.scales}
    for name, own in errors.items():
        coefficients[name].multinomial = reliability_of(own)

    scales.pop("level", None)
    route, curves = one_sem_per_score(analysis, error, strata, scales)
    intervals, effective_items = _intervals(analysis, error, scales, curves)
    row_of = (form.grid.possible.cumsum() - 1)[form.totals]
    precision, columns = {}, []
    for name, curve in curves.items():
        unit = float(form.grid.step) if name == "raw" else 1.0
        columns.append((f"{name}_sem", errors[name].examinee_sems() * unit))
        limits = intervals if isinstance(intervals, Unavailable) else intervals[name]
        if isinstance(limits, Limits):
            columns.append((f"{name}_lower", limits.lower[row_of]))
            columns.append((f"{name}_upper", limits.upper[row_of]))
        precision[name] = ScalePrecision(
            **overall(errors[name], unit),
            conditional_sem=curve.sem.tolist(),
            basis=curve.basis.tolist(),
            examinees_sem=dichotomous.with_gaps(errors[name].sem_by_raw_score * unit),
            polynomial=curve.polynomial,
            true_score_intervals=limits
            if isinstance(limits, Unavailable)
            else list(zip(limits.lower.tolist(), limits.upper.tolist(), strict=True)),
        )
    sums, their_columns = composites.estimate(form)
    for name, values in [*columns, *their_columns]:
        analysis.add_column(name, values)
    results.precision = Precision(
        model=_model(strata),
        strata=_describe(form, strata, error),
        scales=precision,
        route=route,
        interval=settings.interval,
        effective_items=effective_items,
        cuts=_at_cuts(form, precision),
        zero_sem_examinees=int((error.raw.examinee_sems() == 0).sum()),
        level=OverallError(**overall(errors["level"])) if form.cuts else None,
        dichotomous=dichotomous.estimate(analysis),
        composites=sums,
    )


def _intervals(
    analysis: Analysis,
    error: MultinomialError,
    scales: Mapping[str, NDArray[np.float64]],
    curves: Mapping[str, Curve],
) -> tuple[dict[str, Limits] | Unavailable, float | None]:
    grid, confidence = analysis.form.grid, analysis.settings.confidence
    raw = grid.scores[grid.possible]
    if analysis.settings.precision.interval == "normal":
        return {
            name: normal_interval(
                values, curves[name].sem, bounds=(values.min(), values.max()), confidence=confidence
            )
            for name, values in {"raw": raw, **scales}.items()
        }, None
    variance = error.raw.error_variance * float(grid.step) ** 2
    found = attempt(
        score_intervals, raw, error.frequencies, variance, scales=scales, confidence=confidence
    )
    if isinstance(found, Unavailable):
        return found, None
    return {"raw": found.raw, **found.scales}, found.effective_items


def _model(strata: Sequence[Stratum]) -> Model:
    if len(strata) > 1:
        return "compound_multinomial"
    return "binomial" if len(strata[0].points) == 2 else "multinomial"


def _describe(
    form: ScoredForm, strata: Sequence[Stratum], error: MultinomialError
) -> list[ErrorStratum]:
    total = error.stratum_error_variances.sum()
    by_section = form.data.settings.precision.strata != "type"
    described = []
    for stratum, variance in zip(strata, error.stratum_error_variances, strict=True):
        first = form.items[stratum.items[0]]
        described.append(
            ErrorStratum(
                items=[form.items[column].name for column in stratum.items],
                points=[float(point) for point in first.points],
                weight=float(first.weight),
                section=first.section if by_section else None,
                error_variance=variance * float(form.grid.step) ** 2,
                error_share=variance / total if total else None,
            )
        )
    return described


def _at_cuts(form: ScoredForm, scales: Mapping[str, ScalePrecision]) -> list[CutPrecision]:
    if form.cuts is None:
        return []
    cuts = []
    for level, point in zip(form.cuts.names[1:], form.cuts.points, strict=True):
        row = int(form.grid.possible[:point].sum())
        sem = {name: scale.conditional_sem[row] for name, scale in scales.items()}
        # An SEM that is a whole number of steps must not lose a score to rounding.
        reach = int(sem["raw"] / float(form.grid.step) + 1e-9)
        near = form.frequencies[max(point - reach, 0) : point + reach + 1].sum()
        cuts.append(
            CutPrecision(
                level=level,
                raw=form.grid.scores[point],
                examinees=int(form.frequencies[point]),
                sem=sem,
                share_within_sem=near / form.examinees,
            )
        )
    return cuts
