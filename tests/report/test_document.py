"""What must hold across the sections, for the report to read as one."""

import re

import numpy as np
import pytest

from formwise.report._blocks import Figure, KeyFigures, Paragraph
from formwise.report._document import build_document
from formwise.report._sections import _references
from tests.forms import analyse, form_data, report_context, simulated_scores
from tests.report.sections import tables, text

PASS_FAIL = {"names": ["Fail", "Pass"], "cuts": [3]}


def chapters(scores, **options):
    context = report_context(analyse(form_data(scores, **options)))
    return {chapter.id: chapter for chapter in build_document(context).chapters}


@pytest.fixture(scope="module")
def mixed():
    return chapters(
        simulated_scores(400, (1,) * 8 + (3, 3)),
        levels={"cuts": [7]},
        groups={"site": ["a", "b"] * 200},
        flags={"low_reliability": 0.95},
    )


def test_every_section_points_to_the_figures_on_page_one(mixed):
    (figures,) = (b for b in mixed["summary"].blocks if isinstance(b, KeyFigures))
    shown = {figure.label: figure for figure in figures.figures}
    reliability, sem = shown["Reliability"], shown["Standard error (SEM)"].value
    assert reliability.detail == "stratified alpha"
    assert f"At {reliability.value} (stratified alpha)" in text(mixed["summary"])
    assert f"within {sem} points" in text(mixed["summary"])
    (row,) = tables(mixed["reliability"])["reliability"].rows
    assert (row[2].text, row[4].text) == (reliability.value.text, sem.text)
    assert f"quote the SEM of {sem} on page one" in text(mixed["precision"])
    assert f"against {reliability.value} there" in text(mixed["irt"])
    assert "page one gives stratified alpha" in tables(mixed["groups"])["groups-1"].notes[0]


def test_an_appendix_that_the_text_names_exists(mixed):
    named = {n for c in mixed.values() for n in re.findall(r"appendix “(.+?)”", text(c))}
    titles = [chapter.title for chapter in mixed.values() if chapter.kind == "appendix"]
    assert len(named) == 4
    assert named <= set(titles)
    assert titles[:2] == ["Score table", "Item statistics"]


def test_the_methods_cite_each_listed_work_and_no_other(mixed):
    paragraphs = [block for block in mixed["methods"].blocks if isinstance(block, Paragraph)]
    listed = [_references.citation(p.text) for p in paragraphs if p.style == "reference"]
    cited = {c for p in paragraphs if p.style == "note" for c in p.text[4:-1].split("; ")}
    assert sorted(listed) == sorted(cited)
    assert {"Lee (2005)", "Maydeu-Olivares, Coffman and Hartmann (2007)"} <= cited
    assert "Holland and Thayer (1988)" in cited
    assert "Nedelsky (1954)" not in cited


@pytest.mark.parametrize(
    "scores",
    [
        [[0, 1, 1, 0, 1, 0]],
        [[1, 0, 1, 1, 0, 1]] * 40,
        [[0] * 6, [1] * 6] * 20,
        simulated_scores(3, (1,) * 6),
        simulated_scores(60, (4,)),
        np.random.default_rng(1).integers(0, 2, (25, 8)),
    ],
    ids=["one examinee", "all alike", "no error", "three examinees", "one item", "noise"],
)
def test_no_sentence_holds_a_mark_for_a_missing_number(scores):
    found = chapters(scores, levels=PASS_FAIL)
    del found["methods"]  # which explains the mark
    for chapter in found.values():
        words = [text(chapter)]
        words += [block.alt for block in chapter.blocks if isinstance(block, Figure)]
        words += [note for table in tables(chapter).values() for note in table.notes]
        words += [f.detail for b in chapter.blocks if isinstance(b, KeyFigures) for f in b.figures]
        assert not re.search(r"\bn/a\b|\bnan\b", " ".join(words)), chapter.id
