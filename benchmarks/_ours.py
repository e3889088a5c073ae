"""Formwise's side of each library comparison, from a matrix of one-byte scores."""

import numpy as np

from benchmarks._call import REPLICATES, SEM_SAMPLE, Answer, Call, Scores
from formwise.stats.alpha import coefficient_alpha
from formwise.stats.generalized import generalized_reliability
from formwise.stats.irt import calibrate
from formwise.stats.items import item_analysis
from formwise.stats.moments import item_moments
from formwise.stats.multinomial import multinomial_error, stratify
from formwise.stats.scales import normalized_scores, percentile_ranks, stanines


def items(scores: Scores) -> Call:
    def call() -> Answer:
        moments = item_moments(scores.matrix)
        analysis, alpha = item_analysis(moments), coefficient_alpha(moments)
        columns = range(scores.maxima.size)
        return {
            "alpha": alpha.estimate,
            "interval": alpha.feldt_interval(),
            "item_rest_r": [analysis.item_rest_r(column) for column in columns],
            "alpha_if_deleted": [analysis.alpha_if_deleted(column) for column in columns],
        }

    return call


def alpha(scores: Scores) -> Call:
    def call() -> Answer:
        result = coefficient_alpha(scores.matrix)
        return {"alpha": result.estimate, "interval": result.feldt_interval()}

    return call


def bootstrap(scores: Scores) -> Call:
    frequencies = np.bincount(scores.matrix.sum(axis=1), minlength=scores.scale.size)
    scales = {
        "table": scores.scale,
        "percentile rank": percentile_ranks(frequencies),
        "normalized": normalized_scores(frequencies),
        "stanine": stanines(frequencies),
    }

    def call() -> Answer:
        result = generalized_reliability(
            scores.matrix, (0, 1), scales=scales, replicates=REPLICATES
        )
        terms = [result.raw, *result.scales.values()]
        coefficients = [each for own in terms for each in (own.alpha(), own.beta())]
        return {
            "alpha": coefficients[0].estimate,
            "se": coefficients[0].se(),
            "intervals": [each.interval() for each in coefficients],
            "units": result.resampled_units,
        }

    return call


def two_pl(scores: Scores) -> Call:
    def call() -> Answer:
        fit = calibrate(scores.matrix)
        return {
            "slopes": fit.model.slopes,
            "difficulties": np.concatenate(fit.model.steps),
            "points": fit.quadrature_points,
            "converged": fit.converged,
        }

    return call


def sem(scores: Scores) -> Call:
    def call() -> Answer:
        strata = stratify([range(maximum + 1) for maximum in scores.maxima])
        error = multinomial_error(scores.matrix, strata, scales={"table": scores.scale})
        return {"sems": error.scales["table"].examinee_sems()[:SEM_SAMPLE]}

    return call
