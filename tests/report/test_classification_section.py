import numpy as np

from formwise.report._sections import classification
from tests.decisions import classified
from tests.forms import form_data, report_context, simulated_scores
from tests.report.sections import tables, text


def build(scores, **options):
    analysis = classified(form_data(scores, **options))
    return classification.build(report_context(analysis)), analysis.results


def rows(section, id):
    found = tables(section)[id]
    return {row[0].text: dict(zip(found.columns, row, strict=True)) for row in found.rows}


def test_no_levels_no_section():
    assert build(simulated_scores())[0] is None


def test_the_opening_is_about_the_passing_cut():
    levels = {"names": ["Low", "Fair", "Good"], "cuts": [8, 14], "passing": "Good"}
    section, results = build(simulated_scores(), levels=levels)
    result = results.classification.four_parameter_compound
    cut = result.cuts[1]
    assert f"{cut.consistency.estimate:.1%} would get the same pass or fail" in text(section)
    assert f"{cut.false_positive.estimate:.1%} passed although" in text(section)
    assert f"{cut.false_negative.estimate:.1%} failed although" in text(section)
    shown = rows(section, "classification")
    assert shown["All levels"]["Kappa"].value == result.kappa.estimate
    assert (
        shown["Good cut (raw 14, passing)"]["False negative"].value == cut.false_negative.estimate
    )
    assert rows(section, "accuracy-table")["Low"]["Fair"].value == result.accuracy_table[0][1]
    fair = rows(section, "classification-levels")["Fair"]
    assert fair["Rightly placed here"].value == result.levels[1].accuracy_given_observed
    other = [
        r for r in tables(section)["classification-methods"].rows if r[1].text == "Hanson, binomial"
    ][-1][5]
    assert other.value == results.classification.four_parameter_binomial.cuts[1].accuracy.estimate


def test_low_consistency_follows_the_threshold():
    for threshold, leads in [(0.99, ["Low decision consistency"]), (0.5, [])]:
        section, _ = build(
            simulated_scores(), levels={"cuts": [12]}, flags={"low_consistency": threshold}
        )
        assert [concern.lead for concern in section.concerns] == leads


def test_a_mixed_form_gets_livingston_lewis():
    section, _ = build(simulated_scores(maxima=(1, 1, 1, 4)), levels={"cuts": [4]})
    assert "with the Livingston-Lewis method. It is used because" in text(section)


def test_three_clusters_of_examinees_are_a_poor_fit():
    random = np.random.default_rng(3)
    scores = random.binomial(1, random.choice([0.15, 0.5, 0.85], (900, 1)), (900, 60))
    section, _ = build(scores, levels={"cuts": [40]}, classification={"failure_gap": 1})
    assert "Poor model fit" in [concern.lead for concern in section.concerns]
    assert "past the limit set for a poor fit" in text(section)


def test_a_level_beyond_the_true_scores_is_explained():
    random = np.random.default_rng(4)
    scores = random.binomial(1, random.uniform(0.3, 0.7, (3000, 1)), (3000, 30))
    section, _ = build(scores, levels={"names": ["C", "B", "A"], "cuts": [15, 27]})
    assert "nobody truly belongs in A," in text(section)
    assert "Accuracy in doubt" in [concern.lead for concern in section.concerns]
    assert rows(section, "classification-levels")["A"]["Found by the form"].kind == "undefined"


def test_the_binomial_model_steps_in_when_lords_approximation_fails():
    random = np.random.default_rng(5)
    easy_to_hard = np.linspace(-9, 9, 12)
    chances = 1 / (1 + np.exp(easy_to_hard - random.normal(0, 3.5, (2000, 1))))
    section, results = build(random.binomial(1, chances), levels={"cuts": [3, 6, 9]})
    assert results.classification.primary == results.models.primary == "four_parameter_binomial"
    assert "compound binomial model, which could not be used. The items differ" in text(section)


def test_any_small_form_gets_a_section():
    for seed in range(40):
        scores = simulated_scores(5 + seed % 3 * 10, (1,) * (2 + seed % 7), seed)
        section, results = build(scores, levels={"cuts": [1, 2]})
        assert ("could not be estimated" in text(section)) == (not results.classification.primary)
