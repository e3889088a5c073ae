"""The cuts that follow from a true cut and a loss ratio."""

from collections.abc import Iterable
from dataclasses import asdict

import numpy as np

from formwise._analysis.passing.scale import CutScale
from formwise._analysis.state import attempt
from formwise.schemas._results import passing as records
from formwise.schemas._settings.passing import Bayesian, Minimax
from formwise.stats import UndefinedStatistic, bayes_cuts
from formwise.stats._arrays import Floats
from formwise.stats.beta_binomial import BetaBinomial, fit_moments, from_kr21
from formwise.stats.minimax import approximate_minimax_score, minimax_passing_score
from formwise.stats.moments import score_moments
from formwise.stats.normal_cuts import NormalModel, fit_referral


def minimax(
    scale: CutScale, true_cut: float, loss_ratio: float, losses: Minimax
) -> records.MinimaxStudy:
    found = minimax_passing_score(
        scale.steps, true_cut=true_cut, loss_ratio=loss_ratio, **losses.model_dump()
    )
    rough = approximate_minimax_score(scale.steps, true_cut=true_cut, loss_ratio=loss_ratio)
    beatable = losses.indifference_zone or any(losses.exponents)
    beats = found.max_expected_loss < found.no_test.max_expected_loss
    return records.MinimaxStudy(
        **scale.placed(found.passing_score),
        tied_scores=scale.cuts[list(found.tied_scores)].tolist(),
        max_expected_loss=found.max_expected_loss,
        approximation=None if beatable or losses.options else scale.raw(rough),
        no_test=records.NoTest(**asdict(found.no_test)),
        beats_no_test=beats if beatable else None,
        cuts=scale.cuts.tolist(),
        false_positive_risk=found.false_positive_risk.tolist(),
        false_negative_risk=found.false_negative_risk.tolist(),
    )


def fit_beta(scale: CutScale, reliability: float | None) -> tuple[BetaBinomial, records.BetaFit]:
    """The paper's moment fit, and its remedy of another reliability where KR-21 fails."""
    counts, substituted = scale.frequencies, False
    assert counts is not None
    try:
        model = fit_moments(counts, ddof=0)
    except UndefinedStatistic:
        if reliability is None or np.count_nonzero(counts) < 2:
            raise
        model, substituted = from_kr21(scale.steps, score_moments(counts).mean, reliability), True
    observed, fitted = counts / counts.sum(), model.score_distribution()
    return model, records.BetaFit(
        alpha=model.alpha,
        beta=model.beta,
        reliability=model.kr21,
        substituted=substituted,
        observed=observed.tolist(),
        fitted=fitted.tolist(),
        largest_gap=np.abs(np.cumsum(observed - fitted)).max(),
    )


def empirical_bayes(
    scale: CutScale, model: BetaBinomial, true_cut: float, loss_ratio: float
) -> records.BayesStudy:
    policy = {"true_cut": true_cut, "loss_ratio": loss_ratio}
    study = _bayes_study(scale, bayes_cuts.empirical_bayes_passing_score(model, **policy))
    study.approximation = scale.raw(bayes_cuts.approximate_empirical_bayes_score(model, **policy))
    return study


def bayesian(
    scale: CutScale, true_cut: float, loss_ratio: float, prior: Bayesian
) -> records.BayesStudy:
    assert scale.frequencies is not None
    found = bayes_cuts.bayesian_passing_score(
        scale.frequencies, true_cut=true_cut, loss_ratio=loss_ratio, **prior.model_dump()
    )
    return _bayes_study(scale, found)


def _bayes_study(scale: CutScale, found: bayes_cuts.BayesCut) -> records.BayesStudy:
    return records.BayesStudy(
        **scale.placed(found.passing_score),
        scores=scale.scores.tolist(),
        mastery_probability=found.mastery_probability.tolist(),
    )


def normal(scale: CutScale, model: NormalModel, loss_ratio: float) -> records.NormalStudy:
    unrounded = model.passing_score(loss_ratio)
    return records.NormalStudy(
        **scale.placed(scale.at_or_above(unrounded)),
        unrounded=unrounded,
        model=records.NormalCurve(**asdict(model)),
        candidates=candidates(model, scale.cuts[scale.points[:-1]]),
    )


def candidates(model: NormalModel, cuts: Iterable[float]) -> list[records.CandidateCut]:
    return [
        records.CandidateCut(
            cut=cut,
            success_probability=float(model.success_probability(cut)),
            implied_loss_ratio=attempt(model.implied_loss_ratio, cut),
        )
        for cut in cuts
    ]


def referral_curve(
    counts: Floats, reliability: float
) -> tuple[NormalModel, records.ReferralOutcomes]:
    """From rows of score, examinees and successes, in rising order of score."""
    if len(counts) < 2:
        raise UndefinedStatistic("A success curve needs outcomes at two or more scores.")
    scores, examinees, successes = counts.T
    fit = fit_referral(scores, examinees, successes, reliability=reliability)
    return fit.model, records.ReferralOutcomes(
        scores=scores.tolist(),
        examinees=examinees.astype(int).tolist(),
        proportions=(successes / examinees).tolist(),
        pooled_proportions=fit.pooled_proportions.tolist(),
        slope=fit.slope,
        intercept=fit.intercept,
        truncated=fit.truncated,
    )
