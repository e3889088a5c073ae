"""Against R's mirt and cacIRT, and a direct computation, on the real data sets."""

from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest
from numpy.testing import assert_allclose

from formwise import _analysis
from formwise.stats import irt
from tests.irt_models import textbook_posteriors
from tests.programmes import load_forms
from tests.real_data import needs_real_data, peer_values
from tests.real_forms import PARTS, part_programme

pytestmark = needs_real_data
CONVERGED = [part for part in PARTS if part[0] not in ("hci_retest", "orev_vocabulary")]


@cache
def fitted(data_set, part, model="2pl", cuts="single"):
    with TemporaryDirectory() as folder:
        path, form = part_programme(Path(folder), data_set, part, cuts, irt={"model": model})
        analysis = _analysis.score_and_tabulate(load_forms(path)[form])
    _analysis.irt.fit(analysis)
    _analysis.irt.estimate_precision(analysis)
    return analysis


def peer(data_set, part, block):
    return peer_values(data_set)["results"][part][block]


@pytest.mark.parametrize(
    ("data_set", "part", "model"),
    [(*own, "2pl") for own in CONVERGED] + [(*own, "rasch") for own in PARTS if own[0] != "spm_ls"],
)
def test_the_fit_is_mirts(data_set, part, model):
    ours = fitted(data_set, part, model).results.irt
    theirs = peer(data_set, part, "mirt_rasch" if model == "rasch" else "mirt_2pl_gpcm")
    assert theirs["converged"]
    assert ours.estimation == "maximum_likelihood"
    assert ours.log_likelihood == pytest.approx(theirs["log_likelihood"], abs=0.001)
    assert ours.ability.sd**2 == pytest.approx(theirs["theta_variance"], abs=0.001)
    assert {item.item for item in ours.items} == set(theirs["items"])
    for item in ours.items:
        own = theirs["items"][item.item]
        assert item.scores == own["scores"]
        assert item.slope == pytest.approx(own["a"], abs=0.001)
        # Intercepts, because a slope near 0 magnifies any difference in the steps.
        assert_allclose(
            item.slope * np.array(item.steps), own["a"] * np.array(own["b"]), atol=0.002
        )


def test_mirts_higher_rasch_likelihood_on_spm_ls_comes_from_cutting_off_the_tails():
    analysis, theirs = fitted("spm_ls", "all", "rasch"), peer("spm_ls", "all", "mirt_rasch")
    ours, scores = analysis.results.irt, analysis.form.categories

    def log_likelihood(steps, variance, reach):
        theta = np.linspace(-reach, reach, 20 * reach + 1)
        weights = np.exp(-(theta**2) / variance / 2)
        return np.log(textbook_posteriors(scores, np.ones(12), steps, theta, weights).sum(1)).sum()

    mirt = [theirs["items"][item.item]["b"] for item in ours.items], theirs["theta_variance"]
    own = [item.steps for item in ours.items], ours.ability.sd**2
    assert log_likelihood(*mirt, 6) == pytest.approx(theirs["log_likelihood"], abs=0.001)
    assert log_likelihood(*own, 15) == pytest.approx(ours.log_likelihood, abs=1e-4)
    assert log_likelihood(*own, 15) > log_likelihood(*mirt, 15)
    assert log_likelihood(*own, 6) > theirs["log_likelihood"] - 0.01


@pytest.mark.parametrize(("data_set", "part"), CONVERGED)
@pytest.mark.parametrize("cuts", ["single", "multi"])
def test_classification_agrees(data_set, part, cuts):
    analysis = fitted(data_set, part, cuts=cuts)
    rudner = peer(data_set, part, "cacirt_rudner")
    expected = {
        "irt": peer(data_set, part, "direct_irt")[f"lee_{cuts}"],
        "irt_rudner": rudner[cuts],
    }
    for method, theirs in expected.items():
        ours = analysis.fits["irt_classification"][method]
        assert ours.consistency == pytest.approx(theirs["consistency"], abs=0.0002)
        assert ours.accuracy == pytest.approx(theirs["accuracy"], abs=0.003)
    abilities = rudner["theta_cuts" if cuts == "multi" else "theta_cut"]
    assert_allclose([cut.theta for cut in analysis.results.irt.cuts], abilities, atol=0.001)


@pytest.mark.parametrize(("data_set", "part"), CONVERGED)
def test_true_scores_sems_and_reliability_agree(data_set, part):
    result, theirs = fitted(data_set, part).results.irt, peer(data_set, part, "direct_irt")
    raw, at = result.scales["raw"], [result.theta.index(theta) for theta in theirs["theta"]]
    assert_allclose(np.take(raw.expected, at), theirs["true_score"], atol=0.002)
    assert_allclose(np.take(raw.conditional_sem, at), theirs["csem"], atol=0.001)
    assert raw.reliability.estimate == pytest.approx(theirs["raw_score_reliability"], abs=1e-4)


@pytest.mark.parametrize(
    ("data_set", "part", "constant"),
    [("orev_vocabulary", "A", 11), ("orev_vocabulary", "B", 8), ("hci_retest", "test", 0)],
)
def test_where_mirt_does_not_converge_priors_are_used(data_set, part, constant):
    analysis = fitted(data_set, part)
    assert not irt.calibrate(analysis.form.categories, prior=False).converged
    assert analysis.results.irt.estimation == "weak_priors"
    assert len(analysis.results.irt.set_aside) == constant


def test_the_retest_has_a_maximum_that_mirt_stopped_short_of():
    ours = fitted("hci_retest", "retest").results.irt
    assert ours.estimation == "maximum_likelihood"
    assert ours.log_likelihood > peer("hci_retest", "retest", "mirt_2pl_gpcm")["log_likelihood"]
