"""A form's analysis, stage by stage. A new statistic is one step, named in its stage here."""

from formwise._analysis import (
    classification,
    design,
    dif,
    efficiency,
    generalized,
    groups,
    headline,
    irt,
    items,
    passing,
    precision,
    reliability,
    retest,
    sensitivity,
    true_scores,
)
from formwise._analysis.scores import describe
from formwise._analysis.scoring import score_form
from formwise._analysis.state import Analysis
from formwise._data.form import FormData


def score_and_tabulate(data: FormData) -> Analysis:
    analysis = describe(score_form(data))
    items.analyse(analysis)
    return analysis


def fit_models(analysis: Analysis) -> Analysis:
    true_scores.fit(analysis)
    irt.fit(analysis)
    return analysis


def estimate_reliability(analysis: Analysis) -> Analysis:
    reliability.estimate(analysis)
    precision.estimate(analysis)
    generalized.estimate(analysis)
    irt.estimate_precision(analysis)
    return analysis


def classify(analysis: Analysis) -> Analysis:
    classification.estimate(analysis)
    retest.compare(analysis)
    return analysis


def run_studies(analysis: Analysis) -> Analysis:
    groups.compare(analysis)
    dif.screen(analysis)
    efficiency.study(analysis)
    sensitivity.study(analysis)
    design.study(analysis)
    passing.study(analysis)
    headline.gather(analysis)
    return analysis


STAGES = (fit_models, estimate_reliability, classify, run_studies)
"""What follows scoring, in order."""
