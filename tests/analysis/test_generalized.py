"""Built-in scales and their generalized alpha and beta, from settings to results."""

import numpy as np
import pytest
from pydantic import ValidationError

from formwise.schemas._settings.scales import Scale
from formwise.stats.generalized import generalized_reliability
from tests.forms import analyse, form_data, simulated_scores

KINDS = {kind: {"kind": kind} for kind in ("percentile_rank", "standard", "normalized", "stanine")}


def test_every_reported_score_has_both_coefficients():
    scores = simulated_scores(200, (3,) * 8)
    iq = {"kind": "standard", "mean": 100, "sd": 15, "limits": [80, 130], "decimals": 1}
    data = form_data(
        scores,
        weights=[0.5] * 8,
        scales=KINDS | {"iq": iq},
        levels={"cuts": [4, 7], "on": "stanine"},
        precision={"replicates": 200, "superseded_alpha": True},
    )
    results = analyse(data).results
    totals, table = scores.sum(axis=1), results.distribution.scales
    linear = 100 + 15 * (np.arange(25) - totals.mean()) / totals.std(ddof=1)
    assert table["iq"] == pytest.approx(np.clip(linear.round(1), 80, 130))
    assert (table["percentile_rank"][0], table["percentile_rank"][-1]) == (1, 99)

    table = table | {"level": np.digitize(table["stanine"], [4, 7]) + 1}
    expected = generalized_reliability(scores, range(4), scales=table).scales
    assert list(results.reliability.scales) == ["raw", *table]
    details = results.precision.generalized.scales
    for name, terms in expected.items():
        own = results.reliability.scales[name]
        assert own.generalized_alpha.estimate == pytest.approx(terms.alpha().estimate)
        assert own.generalized_beta.estimate == pytest.approx(terms.beta().estimate)
        assert 1 - own.multinomial.estimate == pytest.approx(
            (1 - terms.beta().estimate) * 200 / 199
        )
        low, high = own.generalized_alpha.interval
        assert low < own.generalized_alpha.estimate < high
        old = details[name].superseded_alpha
        assert old.estimate == pytest.approx(terms.superseded_alpha().estimate)
    assert details["raw"].alpha_sem == pytest.approx(results.reliability.sem)
    assert details["raw"].score_variance == pytest.approx(totals.var(ddof=1) / 4)


def test_a_mixed_form_has_the_multinomial_coefficient_only():
    data = form_data(simulated_scores(80, (1, 1, 1, 2, 2)), levels={"cuts": [4]})
    level = analyse(data).results.reliability.scales["level"]
    assert "same score points" in level.generalized_alpha.unavailable
    assert 0 < level.multinomial.estimate < 1


@pytest.mark.parametrize("scores", [[[0, 1, 1]], [[0, 1, 1], [1, 0, 1]]])
def test_built_in_scales_on_scores_that_do_not_vary(scores):
    results = analyse(form_data(scores, scales=KINDS)).results
    assert [results.scores[kind].mean for kind in KINDS] == [50, 50, 50, 5]
    assert results.reliability.scales["standard"].generalized_alpha.unavailable


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "either a table or a kind"),
        ({"table": "t.csv", "kind": "stanine"}, "exactly one"),
        ({"kind": "stanine", "mean": 5}, "mean does not apply"),
        ({"kind": "standard", "limits": [80, 20]}, "rising order"),
        ({"kind": "standard", "limits": [200, 800]}, "outside its limits"),
    ],
)
def test_contradictory_scale_settings(settings, message):
    with pytest.raises(ValidationError, match=message):
        Scale(**settings)
