"""What the precision section prints."""

import numpy as np
import pytest

from formwise.report._blocks import Figure, Paragraph, Table
from formwise.report._sections.precision import build
from tests.forms import analyse, form_data, report_context, simulated_scores


def section_for(scores, **options):
    return build(report_context(analyse(form_data(scores, **options))))


def blocks(section, kind):
    return [block for block in section.blocks if isinstance(block, kind)]


def printed(table, row):
    return dict(zip(table.columns, map(str, table.rows[row]), strict=True))


def test_a_pass_fail_form_with_a_linear_scale():
    scores = simulated_scores()
    totals = scores.sum(axis=1)
    section = section_for(
        scores,
        conversions={"reported": 100 + 5 * np.arange(21)},
        levels={"names": ["Fail", "Pass"], "cuts": [12]},
    )
    # Lord's SEM at 12 of 20 is sqrt(12 * 8 / 19) = 2.2478.
    assert "At the passing score of 12 it is 2.25 raw-score points." in section.blocks[0].text
    at_cut = {
        "Raw score": "12",
        "Raw SEM": "2.25",
        "Reported score": "160",
        "Reported SEM": "11.24",
    }
    (cuts,) = blocks(section, Table)
    assert printed(cuts, 0).items() >= at_cut.items()
    (table,) = section.appendices[0].blocks
    assert printed(table, 12).items() > at_cut.items()
    assert (
        printed(table, 12).items()
        > {
            "Raw interval": "7.7 to 15.6",  # Wilson's interval for 12 of 20 is 0.387 to 0.781
            "Reported interval": "138.7 to 178.1",
            "Level": "Pass",
            "Examinees": str((totals == 12).sum()),
            "At or below": f"{np.mean(totals <= 12):.1%}",
        }.items()
    )
    assert printed(table, 11)["Level"] == "Fail"
    assert [row[0].text for row in table.rows if row[0].tone == "strong"] == ["12"]
    assert any("free of error" in note for note in table.notes)
    raw, scale = blocks(section, Figure)[0].charts
    assert [marker.at for marker in scale.markers] == [12]
    assert scale.series[1].y == pytest.approx(5 * np.array(raw.series[1].y))


def test_a_mixed_form_discloses_its_lone_item_and_its_empty_scores():
    scores = simulated_scores(12, (1,) * 10 + (4,))
    section = section_for(
        scores,
        points=[(0, 1)] * 10 + [range(5)],
        levels={"names": ["A", "B", "C"], "cuts": [1, 9]},
        precision={"route": "mean"},
    )
    (cuts,), strata = blocks(section, Table), section.appendices[1].blocks[0]
    assert "At the cuts it is between" in section.blocks[0].text
    assert "nobody scored at the cut" in cuts.notes[0]
    assert [row[0].text for row in strata.rows] == ["0 and 1", "0 to 4"]
    assert strata.notes[0].startswith("Item i11 is the only one")
    assert "leaves out i11" in section.methods[1].text
    *_, obtained, empty = blocks(section, Figure)[0].charts[0].series
    assert obtained.x == sorted(set(scores.sum(axis=1)))
    assert sorted([*obtained.x, *empty.x]) == list(range(15))


def test_no_cuts_and_no_error():
    section = section_for([[0, 0, 0, 0], [1, 1, 2, 2]])
    assert "cut" not in section.blocks[0].text + section.blocks[1].text
    assert "It affects 2 examinees" in blocks(section, Paragraph)[-1].text
    assert "Level" not in section.appendices[0].blocks[0].columns


def test_an_unavailable_sem_gives_its_reason():
    (paragraph,) = section_for([[0], [1]]).blocks
    assert paragraph.text.endswith("cannot be estimated from a single item.")


def test_the_route_is_named_and_many_scales_split_the_score_table():
    kinds = {kind: {"kind": kind} for kind in ("percentile_rank", "standard", "stanine")}
    section = section_for(
        simulated_scores(300, (3,) * 8),
        sections=["a", "b"] * 4,
        scales=kinds,
        levels={"cuts": [12]},
        precision={
            "strata": "both",
            "superseded_alpha": True,
            "composites": {"sum": {"kind": "standard", "weights": {"a": 1, "b": 2}}},
        },
    )
    cuts, composite = blocks(section, Table)
    strata, terms, estimates = section.appendices[1].blocks
    assert "polynomial fitted" in cuts.notes[0]
    assert [row[0].text for row in strata.rows] == ["a", "b"]
    assert float(printed(composite, 2)["Mean"]) == pytest.approx(150, abs=1)
    assert [len(table.columns) for table in section.appendices[0].blocks] == [11, 5]
    assert terms.rows[-1][0].text == "Performance level"
    assert printed(estimates, 2)["Coefficient"] == "Alpha of 2013 (superseded)"
    assert printed(estimates, 2)["Estimate"] == printed(estimates, 0)["Estimate"]
    texts = " ".join(method.text for method in section.methods)
    assert "with mean 50 and SD 10, rounded to a whole number." in texts
    assert "The polynomial has degree" in texts


def test_norms_from_equal_scores_are_a_concern():
    section = section_for([[0, 1], [1, 0]], scales={"t": {"kind": "standard"}})
    assert [concern.severity for concern in section.concerns] == ["act"]


def test_a_form_with_thousands_of_scores_prints_a_selection_with_its_cut():
    weights = [1.01] * 10 + [0.73] * 10 + [2.19] * 5 + [0.4] * 5
    section = section_for(simulated_scores(50, (1,) * 30), weights=weights, levels={"cuts": [15]})
    (table,) = section.appendices[0].blocks
    assert len(table.rows) < 110
    assert sum(row[0].tone == "strong" for row in table.rows) == 1
    assert "results.json has them all" in table.notes[0]
