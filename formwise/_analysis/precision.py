"""Conditional SEMs and reliability of every reported score, by Lee's multinomial error model."""

import math
from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from formwise._analysis.scoring import ScoredForm
from formwise._analysis.state import Analysis, attempt
from formwise.schemas._results.base import Est, Unavailable
from formwise.schemas._results.precision import (
    Basis,
    CutPrecision,
    ErrorStratum,
    OverallError,
    Precision,
    ScalePrecision,
)
from formwise.schemas._results.reliability import ScaleReliability
from formwise.stats.multinomial import (
    MultinomialError,
    Stratum,
    data_free_sem,
    multinomial_error,
    stratify,
)

Scores = Mapping[str, NDArray[np.float64]]

# Patterns averaged at a score that nobody obtained. Finely weighted forms have thousands of such
# scores and a long transform for each pattern, so the sample shrinks to bound the work.
_MOST_PATTERNS, _FEWEST_PATTERNS, _WORK = 500, 20, 10_000_000


def estimate(analysis: Analysis) -> None:
    form, results = analysis.form, analysis.results
    assert results.reliability is not None
    scores, strata = in_grid_steps(form)
    scales = conversions(form)
    for name in scales:
        results.reliability.scales.setdefault(name, ScaleReliability())
    error = attempt(multinomial_error, scores, strata, scales=scales)
    if isinstance(error, Unavailable):
        results.precision = error
        for reliability in results.reliability.scales.values():
            reliability.multinomial = error
        return

    seed = int(analysis.random("conditional SEM").integers(2**32))
    conditional, basis = _at_every_score(error, strata, scales, seed)
    precision = {}
    for name, own in {"raw": error.raw, **error.scales}.items():
        unit = float(form.grid.step) if name == "raw" else 1.0
        precision[name] = ScalePrecision(
            score_variance=own.score_variance * unit**2,
            error_variance=own.error_variance * unit**2,
            sem=own.sem * unit,
            conditional_sem=(conditional[name] * unit).tolist(),
        )
        coefficient = attempt(own.reliability)
        results.reliability.scales[name].multinomial = (
            coefficient if isinstance(coefficient, Unavailable) else Est(estimate=coefficient)
        )
        if name != "level":
            analysis.examinee_columns[f"{name}_sem"] = own.examinee_sems() * unit
    level = precision.pop("level", None)
    results.precision = Precision(
        model=_model(strata),
        strata=_describe(form, strata, error),
        scales=precision,
        basis=basis,
        cuts=_at_cuts(form, precision),
        zero_sem_examinees=int((analysis.examinee_columns["raw_sem"] == 0).sum()),
        level=level and OverallError(**level.model_dump(exclude={"conditional_sem"})),
    )


def conversions(form: ScoredForm) -> dict[str, NDArray[np.float64]]:
    """Each scale, and the level's number, at every possible raw score."""
    points = np.flatnonzero(form.grid.possible)
    scales = {name: values[points] for name, values in form.scales.items() if name != "raw"}
    if form.cuts:
        scales["level"] = form.cuts.level_of(points) + 1.0
    return scales


def in_grid_steps(form: ScoredForm) -> tuple[NDArray[np.unsignedinteger], tuple[Stratum, ...]]:
    """Item scores and strata whose raw score is the grid point, all in exact small integers."""
    weights = [math.gcd(*steps) for steps in form.grid.item_steps]
    points = [
        [step // weight for step in steps]
        for steps, weight in zip(form.grid.item_steps, weights, strict=True)
    ]
    scores = form.categories  # on evenly spaced points the category is the score: no copy
    uneven = [column for column, own in enumerate(points) if own[-1] >= len(own)]
    if uneven:
        scores = scores.astype(np.min_scalar_type(max(own[-1] for own in points)))
        for column in uneven:
            scores[:, column] = np.array(points[column], scores.dtype)[scores[:, column]]
    stated = [(item.points, item.weight) for item in form.items]
    return scores, stratify(points, weights=weights, content=stated)


def _at_every_score(
    error: MultinomialError, strata: Sequence[Stratum], scales: Scores, seed: int
) -> tuple[Scores, list[Basis]]:
    """The examinees' root mean error variance, or the data-free one where there is nobody."""
    sems = {"raw": error.raw, **error.scales}
    conditional = {name: own.sem_by_raw_score.copy() for name, own in sems.items()}
    basis: list[Basis] = ["examinees"] * error.raw_scores.size
    empty = np.flatnonzero(error.frequencies == 0)
    if empty.size:
        affordable = int(_WORK / (empty.size * error.raw_scores[-1]))
        free = data_free_sem(
            strata,
            scales=scales,
            raw_scores=error.raw_scores[empty],
            max_patterns=min(max(affordable, _FEWEST_PATTERNS), _MOST_PATTERNS),
            seed=seed,
        )
        for name, values in {"raw": free.raw, **free.scales}.items():
            conditional[name][empty] = values
        for row, exact in zip(empty, free.exact, strict=True):
            basis[row] = "all_patterns" if exact else "sampled_patterns"
    return conditional, basis


def _model(strata: Sequence[Stratum]) -> Literal["binomial", "multinomial", "compound_multinomial"]:
    if len(strata) > 1:
        return "compound_multinomial"
    return "binomial" if len(strata[0].points) == 2 else "multinomial"


def _describe(
    form: ScoredForm, strata: Sequence[Stratum], error: MultinomialError
) -> list[ErrorStratum]:
    total = error.stratum_error_variances.sum()
    return [
        ErrorStratum(
            items=[form.items[column].name for column in stratum.items],
            points=[float(point) for point in form.items[stratum.items[0]].points],
            weight=float(form.items[stratum.items[0]].weight),
            error_variance=variance * float(form.grid.step) ** 2,
            error_share=variance / total if total else None,
        )
        for stratum, variance in zip(strata, error.stratum_error_variances, strict=True)
    ]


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
