"""Classify score distributions that come without item data, and test their indices."""

from collections.abc import Mapping

import numpy as np

from formwise._analysis.classification import homogeneity
from formwise._analysis.classification.methods import Classifier
from formwise._analysis.classification.overview import compare_methods
from formwise._analysis.state import attempt
from formwise.schemas._results.base import Est, Estimate, Unavailable
from formwise.schemas._results.distributions import (
    ClassifiedDistribution,
    ClassifiedDistributions,
    IndexTest,
)
from formwise.stats import UndefinedStatistic
from formwise.stats.index_tests import one_sample_test, two_sample_test
from formwise.stats.moments import score_moments

_COMPARED = ("consistency", "kappa", "accuracy")


def classify_distributions(
    classifiers: Mapping[str, Classifier], nulls: Mapping[str, float]
) -> ClassifiedDistributions:
    """For separate groups with the same possible scores and the same standard."""
    first = next(iter(classifiers.values()))
    groups = {name: _classified(classifier) for name, classifier in classifiers.items()}
    found = ClassifiedDistributions(
        scores=first.scores.raw.tolist(),
        number_right=first.scores.dichotomous,
        levels=list(first.standard.names),
        cuts=list(first.standard.stated or ()),
        true_cuts=list(first.standard.true_cuts),
        confidence=first.confidence,
        distributions=groups,
    )

    def index(group: str, name: str) -> Estimate:
        result = groups[group].classification.preferred
        return result if isinstance(result, Unavailable) else getattr(result, name)

    for group, each in groups.items():
        each.tests = [
            attempt(_test, name, [index(group, name)], null, found.confidence)
            for name, null in nulls.items()
        ]
    if len({each.classification.primary for each in groups.values()}) > 1:
        unlike = Unavailable(unavailable="The columns lead with different methods; name one.")
        found.homogeneity = dict.fromkeys(_COMPARED, unlike)
    elif len(groups) > 1:
        found.homogeneity = {n: homogeneity(index(g, n) for g in groups) for n in _COMPARED}
        if len(groups) == 2:
            one, other = groups
            groups[one].tests += [
                attempt(_test, n, [index(one, n), index(other, n)], other, found.confidence)
                for n in _COMPARED
            ]
    return found


def _classified(classifier: Classifier) -> ClassifiedDistribution:
    counts = classifier.scores.frequencies
    moments = score_moments(counts, scores=classifier.scores.raw)
    models, found = compare_methods(classifier, {})
    return ClassifiedDistribution(
        examinees=int(moments.examinees),
        mean=moments.mean,
        sd=attempt(moments.sd),
        level_shares=np.add.reduceat(
            counts / counts.sum(), [0, *classifier.standard.starts]
        ).tolist(),
        models=models,
        classification=found,
        adjusted=classifier.result(found.primary or "livingston_lewis", adjusted=True),
    )


def _test(
    index: str, estimates: list[Estimate], against: float | str, confidence: float
) -> IndexTest:
    known = [(e.estimate, e.se) for e in estimates if isinstance(e, Est) and e.se is not None]
    if len(known) < len(estimates):
        raise UndefinedStatistic(f"There is no standard error with which to test {index}.")
    values, errors = zip(*known, strict=True)
    if isinstance(against, str):
        test = two_sample_test(values, errors)
    else:
        test = one_sample_test(values[0], errors[0], null=against)
    return IndexTest(
        index=index,
        against=against,
        difference=test.difference,
        se=test.se,
        interval=test.interval(confidence),
        z=test.z,
        p_value=test.p_value,
    )
