"""What the reliability and section-score chapters print."""

import numpy as np
import pytest

from formwise.report._blocks import Figure
from formwise.report._sections import reliability, subscores
from tests.forms import analyse, form_data, report_context, simulated_scores
from tests.report.sections import tables, text


def context_for(scores, **options):
    return report_context(analyse(form_data(scores, **options)))


def test_one_coefficient_leads_for_each_score_and_is_not_repeated():
    context = context_for(
        simulated_scores(), conversions={"root": np.sqrt(np.arange(21))}, levels={"cuts": [12]}
    )
    section = reliability.build(context)
    first, others = (tables(section)[name] for name in ("reliability", "reliability-others"))
    leading = [(row[0].text, row[1].text) for row in first.rows]
    assert leading == [
        ("Raw score", "Alpha (KR-20)"),
        ("Root score", "Generalized alpha"),
    ]
    assert "Performance level" in [row[0].text for row in others.rows]
    assert first.rows[0][2].value == context.results.reliability.alpha.estimate
    assert not set(leading) & {(row[0].text, row[1].text) for row in others.rows}
    assert "Alpha is used for the raw score because" in text(section)
    assert "alpha-critical-points" not in tables(section)


def test_a_mixed_form_says_why_it_leads_with_stratified_alpha():
    section = reliability.build(context_for(simulated_scores(maxima=(1,) * 10 + (4, 4))))
    assert "Stratified alpha is used" in text(section)
    names = [row[1].text for row in tables(section)["reliability-others"].rows]
    assert names[0] == "Alpha"
    assert not {"KR-21", "Generalized beta"} & set(names)
    assert tables(section)["alpha-strata"].rows[1][2].text == "i11 and i12"


@pytest.mark.parametrize(
    ("standard", "words"),
    [(0.5, "Alpha is above"), (0.82, "cannot tell"), (0.95, "Alpha is below")],
)
def test_the_verdict_on_a_standard(standard, words):
    context = context_for(simulated_scores(), reliability={"standard": standard})
    assert words in text(reliability.build(context))


def test_critical_points_are_printed_when_switched_on():
    wanted = {"critical_points": {"group_sizes": [100, 25], "replications": 200}}
    section = reliability.build(context_for(simulated_scores(), reliability=wanted))
    assert [row[0].text for row in tables(section)["alpha-critical-points"].rows] == ["25", "100"]
    assert "Of groups of 25 examinees from this population, 90%" in text(section)
    assert isinstance(section.blocks[-1], Figure)


def test_a_disattenuated_correlation_above_one_is_printed_and_explained():
    half = simulated_scores(maxima=(1,) * 5)
    section = subscores.build(context_for(np.hstack([half, half]), sections="aaaaabbbbb"))
    matrix, alpha = tables(section)["section-correlations"], tables(section)["section-scores"]
    assert matrix.rows[1][1].value == pytest.approx(1)
    assert matrix.rows[0][2].value == pytest.approx(1 / alpha.rows[0][5].value)
    assert "beyond 1" in matrix.notes[1]
    assert section.concerns[0].text.startswith("Reliability is below 0.70 for every section")


def test_one_section_that_is_the_whole_form_gets_no_chapter():
    assert subscores.build(context_for(simulated_scores(), sections="a" * 20)) is None


AWKWARD = {
    "two items": simulated_scores(maxima=(1, 3)),
    "five examinees": simulated_scores(5),
    "two examinees": [[0, 0, 1, 0], [1, 1, 1, 0]],
    "one examinee": [[0, 1, 1]],
    "one item": [[0], [1]],
    "constant items": np.pad(simulated_scores(maxima=(1,) * 6), ((0, 0), (0, 6))),
    "one item varies": np.pad(simulated_scores(600, (1,)), ((0, 0), (0, 3))),
    "singular": simulated_scores()[:, [0, 0, 1, 2, 3, 4]],
    "alpha of 1": [[0] * 4, [1] * 4] * 20,
    "same total": [[0, 1, 0, 1], [1, 0, 1, 0]] * 20,
    "negative": np.abs(simulated_scores(maxima=(1,) * 4) - [0, 1, 0, 1]),
    "many sections": simulated_scores(maxima=(1,) * 25),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_forms_give_a_reason_for_all_that_is_missing(name):
    scores = np.asarray(AWKWARD[name])
    context = context_for(
        scores,
        sections=[f"s{column // 2}" for column in range(scores.shape[1])],
        reliability={"critical_points": {"group_sizes": [6], "replications": 100}},
    )
    built = [s for s in (reliability.build(context), subscores.build(context)) if s]
    cells = [c for s in built for table in tables(s).values() for row in table.rows for c in row]
    assert all(cell.reason.endswith(".") for cell in cells if cell.kind == "undefined")
    assert not any(word in text(s) for s in built for word in ("n/a", "nan"))
    has_alpha = name not in ("one examinee", "one item", "same total")
    assert ("reliability" in tables(built[0])) == has_alpha
