"""Properties of every method, and checks against plain slow versions."""

import numpy as np
import pytest

from formwise.stats import UndefinedStatistic
from formwise.stats import classification_bootstrap as bootstrap
from formwise.stats._cross_tables import INDICES
from formwise.stats.agreement import Agreement, matched_halves
from formwise.stats.alpha import coefficient_alpha
from formwise.stats.bernstein import fit_bernstein
from formwise.stats.beta_binomial import BetaBinomial
from formwise.stats.classification import hanson_classification, indices_by_cut
from formwise.stats.huynh import huynh_classification
from formwise.stats.livingston_lewis import fit_livingston_lewis
from formwise.stats.true_scores import TrueScoreModel, fit_true_scores, lords_k
from tests.forms import simulated_scores

CUTS, TRUE_CUTS = [8, 14], [0.4, 0.7]


def value_or_reason(statistic, *args, **options):
    try:
        return np.isfinite(statistic(*args, **options)).all()
    except UndefinedStatistic as reason:
        return str(reason).endswith(".")


@pytest.mark.parametrize("items", [2, 3, 7, 60, 1000])
@pytest.mark.parametrize("shapes", [(0.3, 0.4), (9.0, 0.5), (0.05, 6.0), (300.0, 200.0)])
def test_tables_are_proper_for_any_shape_and_cuts_at_the_ends(items, shapes):
    model, cuts = BetaBinomial(items, *shapes), [1, items]
    counts = 500 * model.score_distribution()
    own = huynh_classification(model, cuts, examinees=500)
    tables = [own, hanson_classification(fit_bernstein(counts, max_degree=40).model, cuts)]
    reliability = max(model.kr21, 0.3)
    tables.append(fit_livingston_lewis(counts, reliability=reliability).classification(cuts))
    for found in tables:
        for table in found.consistency_table, found.accuracy_table:
            assert table.sum() == pytest.approx(1)
            assert table.min() >= 0
        assert (found.consistency_table == found.consistency_table.T).all()
        assert value_or_reason(getattr, found.at_cut(1), "kappa")
    for cut in None, 0, 1:
        assert all(value_or_reason(own.interval, index, cut=cut) for index in INDICES)
        assert value_or_reason(own.error_correlation, cut=cut)


def test_huynhs_errors_are_the_same_in_a_mirror():
    one = huynh_classification(BetaBinomial(20, 12, 8), [10, 14, 17], examinees=25)
    other = huynh_classification(BetaBinomial(20, 8, 12), [4, 7, 11], examinees=25)
    assert one.unit_error("kappa", cut=0) == pytest.approx(other.unit_error("kappa", cut=2))
    assert one.unit_error("kappa") == pytest.approx(0.372250, abs=1e-6)
    assert one.standard_error("kappa") == pytest.approx(0.372250 / 5 * 1.089443, abs=1e-6)


def test_the_error_of_observed_kappa_is_its_delta_method_on_a_lopsided_table():
    shares = np.array([[30, 2, 1], [14, 20, 3], [5, 9, 16]]) / 100
    steps = 1e-6 * np.eye(9).reshape(9, 3, 3)
    slopes = np.array([Agreement(shares + s).kappa - Agreement(shares - s).kappa for s in steps])
    expected = np.sqrt(shares.ravel() @ (slopes / 2e-6) ** 2 / 100)
    assert Agreement(100 * shares).kappa_se == pytest.approx(expected)


def test_matched_halves_keep_to_content_areas():
    first, second = matched_halves(
        [1, 2, 3, 4, 5, 6, 7], content="ababaab", random=np.random.default_rng(0)
    )
    assert [sorted(pair) for pair in zip(first, second, strict=True)] == [[0, 2], [4, 5], [1, 6]]


def test_the_curve_is_the_classification_at_each_cut():
    model = TrueScoreModel(n_items=12, alpha=2, beta=1.5, lower=0.2, upper=0.9, lords_k=0.5)
    cuts = np.arange(1, 13)
    each = [hanson_classification(model, cut) for cut in cuts]
    expected = np.array([[found.consistency, found.accuracy] for found in each]).T
    assert indices_by_cut(model, cuts - 0.5, true_cuts=cuts / 12) == pytest.approx(expected)


def resampled(scores, replicates):
    totals = scores.sum(axis=1)
    items = bootstrap.item_spread(scores, [[0, 1]] * 20, places=totals, scores=range(21))
    return bootstrap.resample(
        np.bincount(totals, minlength=21),
        replicates=replicates,
        random=np.random.default_rng(1),
        items=items,
    )


@pytest.mark.parametrize("method", ["hanson", "livingston_lewis", "bernstein"])
def test_each_replicate_is_the_exact_refit_of_its_resample(method):
    def exact(shares, alpha):
        if method == "livingston_lewis":
            return fit_livingston_lewis(shares, reliability=alpha).classification(CUTS)
        if method == "bernstein":
            return hanson_classification(fit_bernstein(shares, degree=9).model, CUTS)
        fit = fit_true_scores(shares, lords_k=lords_k(shares, reliability=alpha))
        return hanson_classification(fit.model, CUTS)

    drawn = resampled(simulated_scores(), 25)
    tables = {
        "hanson": bootstrap.refit_hanson(drawn, CUTS, TRUE_CUTS, lords_k=None),
        "bernstein": bootstrap.refit_bernstein(drawn, CUTS, TRUE_CUTS, degree=9),
        "livingston_lewis": bootstrap.refit_livingston_lewis(
            drawn, range(21), CUTS, TRUE_CUTS, reliability=None
        ),
    }[method]
    sample, *others = map(exact, drawn.shares, drawn.alpha)
    expected = [[[getattr(d, i) for i in INDICES] for d in (o, o.at_cut(0))] for o in others]
    assert tables.around(sample).values[:, :2] == pytest.approx(np.array(expected), abs=3e-4)


def test_resampled_alpha_varies_as_it_does_over_resampled_rows():
    scores, random = simulated_scores(), np.random.default_rng(2)
    slow = [coefficient_alpha(random.choice(scores, len(scores))).estimate for _ in range(1500)]
    alpha = resampled(scores, 6000).alpha
    assert alpha[0] == pytest.approx(coefficient_alpha(scores).estimate)
    assert alpha[1:].std() == pytest.approx(np.std(slow), rel=0.06)
    assert alpha[1:].mean() == pytest.approx(np.mean(slow), abs=0.001)
