"""The steps that classification needs, without the slower ones between them."""

from formwise._analysis import classification, retest, true_scores
from formwise._analysis.scores import describe
from formwise._analysis.scoring import score_form


def classified(data, *earlier_steps):
    analysis = describe(score_form(data))
    for step in true_scores.fit, *earlier_steps, classification.estimate, retest.compare:
        step(analysis)
    return analysis
