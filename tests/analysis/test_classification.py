import json

import numpy as np
import pytest

from formwise._analysis import reliability
from formwise.schemas._results import FormResults
from formwise.schemas._results.base import Unavailable
from formwise.stats.classification import hanson_classification
from formwise.stats.true_scores import fit_true_scores
from tests.decisions import classified
from tests.forms import form_data, simulated_scores

LEVELS = {"cuts": [8, 12, 16]}


def test_the_stored_results_are_the_librarys():
    scores = simulated_scores()
    results = classified(form_data(scores, levels=LEVELS | {"true_cuts": [0.35, 0.6, 0.8]})).results
    model = fit_true_scores(np.bincount(scores.sum(axis=1), minlength=21)).model
    expected = hanson_classification(model, [8, 12, 16], true_cuts=[0.35, 0.6, 0.8])
    stored = json.loads(results.to_json())["classification"]["four_parameter_binomial"]
    for name in ("consistency", "kappa", "accuracy", "false_positive", "false_negative"):
        assert stored[name]["estimate"] == pytest.approx(getattr(expected, name))
        assert stored["cuts"][2][name]["estimate"] == getattr(expected.at_cut(2), name)
    table = expected.accuracy_table
    level = stored["levels"][1]
    assert level["accuracy_given_true"] == pytest.approx(table[1, 1] / table[1].sum())
    assert level["accuracy_given_observed"] == pytest.approx(table[1, 1] / table[:, 1].sum())
    assert FormResults.model_validate_json(results.to_json()) == results


def test_the_compound_model_has_the_forms_kr20():
    analysis = classified(form_data(simulated_scores()), reliability.estimate)
    joint = analysis.fits["four_parameter_compound"].model.two_sitting_distribution()
    shares = np.array(analysis.results.models.preferred.fitted)
    deviation = np.arange(21) - shares @ np.arange(21)
    assert deviation @ joint @ deviation / (shares @ deviation**2) == pytest.approx(
        analysis.results.reliability.alpha.estimate
    )
    assert analysis.results.classification is None


def test_the_estimates_match_a_simulated_second_sitting():
    random = np.random.default_rng(7)
    chances = 1 / (1 + np.exp(np.linspace(-2, 1, 40) - random.normal(size=(40_000, 1))))
    first, second = random.random((2, *chances.shape)) < chances
    result = classified(form_data(first.astype(int), levels={"cuts": [22]})).results.classification
    passed, truly = first.sum(axis=1) >= 22, chances.sum(axis=1) >= 22
    observed = [passed == (second.sum(axis=1) >= 22), passed & ~truly, ~passed & truly]
    ours = result.preferred
    assert [
        ours.consistency.estimate,
        ours.false_positive.estimate,
        ours.false_negative.estimate,
    ] == pytest.approx(np.mean(observed, axis=1), abs=0.006)


def test_equal_weights_and_a_raised_minimum_change_nothing():
    scores = simulated_scores()
    plain = form_data(scores, levels={"cuts": [12]})
    moved = form_data(scores + 1, points=[(1, 2)] * 20, weights=[2.5] * 20, levels={"cuts": [80]})
    ours, theirs = (classified(data).results.classification.preferred for data in (plain, moved))
    assert ours.accuracy_table == pytest.approx(np.array(theirs.accuracy_table))


@pytest.mark.parametrize(
    ("scores", "why"),
    [
        (np.eye(5, dtype=int), "same total score"),
        ([[1, 0, 1]], "same total score"),
        ([[1], [0], [1]], "two items"),
        ([[1, 0, 0, 1], [0, 1, 0, 0], [0, 1, 1, 0], [1, 0, 1, 1]], "measurement error alone"),
    ],
)
def test_a_form_without_a_model_says_why(scores, why):
    results = classified(form_data(scores, levels={"cuts": [1]})).results
    assert results.classification.primary is None
    assert isinstance(results.classification.four_parameter_compound, Unavailable)
    assert why in results.classification.preferred.unavailable
    assert why in results.models.preferred.unavailable


@pytest.mark.parametrize(
    ("setting", "primary"),
    [("auto", "four_parameter_compound"), ("four_parameter_binomial", "four_parameter_binomial")],
)
def test_the_primary_method_can_be_set(setting, primary):
    data = form_data(simulated_scores(), levels=LEVELS, classification={"method": setting})
    results = classified(data).results
    assert results.classification.primary == results.models.primary == primary
