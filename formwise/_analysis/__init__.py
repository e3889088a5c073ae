"""A form's analysis, stage by stage. A new statistic is one step, named in its stage here."""

from formwise._analysis import classification, headline, items, precision, reliability, true_scores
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
    return analysis


def estimate_reliability(analysis: Analysis) -> Analysis:
    reliability.estimate(analysis)
    precision.estimate(analysis)
    return analysis


def classify(analysis: Analysis) -> Analysis:
    classification.estimate(analysis)
    return analysis


def run_studies(analysis: Analysis) -> Analysis:
    headline.gather(analysis)
    return analysis


STAGES = (fit_models, estimate_reliability, classify, run_studies)
"""What follows scoring, in order."""
