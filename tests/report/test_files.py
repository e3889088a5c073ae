"""One report in every format."""

import json
import re
from dataclasses import replace
from pathlib import Path

import docx
import pytest

from formwise.report._document import build_document
from tests.forms import analyse, form_data, report_context, simulated_scores
from tests.programmes import load_forms
from tests.report.outputs import html_text, pdf_text, sheets, word_text, workbook_text, write

EXAMPLE = Path(__file__).parents[2] / "data" / "example"
READERS = (html_text, pdf_text, word_text, workbook_text)


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    for file in EXAMPLE.glob("*.*"):
        (folder / file.name).write_bytes(file.read_bytes())
    analysis = analyse(load_forms(folder / "formwise.toml")["A"])
    return analysis, write(analysis, folder, edition="both")


def test_every_format_has_the_same_headline_figures(example):
    _, out = example
    results = json.loads((out / "results.json").read_text("utf-8"))
    method = results["classification"][results["classification"]["primary"]]
    at_cut = method["cuts"][results["levels"]["passing_cut"]]
    figures = {
        "Examinees": (results["examinees"], "d"),
        "Mean raw score": (results["scores"]["raw"]["mean"], ".2f"),
        "Pass rate": (results["levels"]["pass_rate"], ".1%"),
        "Reliability": (results["reliability"]["alpha"]["estimate"], ".3f"),
        "Standard error (SEM)": (results["reliability"]["sem"], ".2f"),
        "Decision consistency": (at_cut["consistency"]["estimate"], ".1%"),
        "Decision accuracy": (at_cut["accuracy"]["estimate"], ".1%"),
    }
    workbook = {row[0].value: row[1].value for row in sheets(out)["summary"]}
    printed = [html_text(out), pdf_text(out, slice(1)), word_text(out)]
    for label, (value, style) in figures.items():
        assert workbook[label] == pytest.approx(value, rel=1e-14)
        for text in printed:
            assert f"{label} {value:{style}}" in text


def test_the_workbook_has_every_table_as_numbers(example):
    analysis, out = example
    book = sheets(out)
    numbered = set(re.findall(r"Table [A-Z\d]+\.\d+", html_text(out)))
    assert {row[1].value for row in book["Contents"][3:]} - {""} == numbered
    header, raw = ([cell.value for cell in row] for row in book["score-summary"][2:4])
    summary = analysis.results.scores["raw"]
    assert raw[header.index("Range obtained, from")] == summary.lowest
    assert raw[header.index("SD")] == pytest.approx(summary.sd, rel=1e-14)


def test_the_word_file_is_in_named_styles_with_alt_text(example):
    word = docx.Document(example[1] / "report.docx")
    chapters = [p.text for p in word.paragraphs if p.style.name == "Heading 1"]
    assert chapters[:2] == ["Summary", "1  Examinees and form"]
    assert {table.style.name for table in word.tables} == {"Key Figures", "Report Table"}
    assert len(word.element.body.xpath("//w:tblHeader")) == len(word.tables) - 1
    pictures = word.element.body.xpath("//wp:docPr")
    assert len({p.get("id") for p in pictures if len(p.get("descr")) > 20}) == len(pictures) > 3


def test_no_two_blocks_share_an_id(example):
    chapters = build_document(report_context(example[0])).chapters
    ids = [block.id for c in chapters for block in c.blocks if hasattr(block, "id")]
    assert sorted(ids) == sorted(set(ids))


def test_the_public_edition_has_no_keys_or_options(example):
    _, out = example
    for read in READERS:
        assert "(key)" in read(out)
        assert not re.search(r"\(key\)|The key is|\bKey\b (?!or|figures)", read(out / "public"))
    full, public = (json.loads((f / "results.json").read_bytes()) for f in (out, out / "public"))
    for item in full["items"]:
        del item["key"]
        item.pop("suggested_key", None)
        item["options"] = []
    assert public == full


@pytest.mark.parametrize("text", ["<script>x</script>", "{{ 7*7 }}", "$x$", "#read(1)", "=1+1"])
def test_users_text_stays_text(text, tmp_path):
    data = form_data(
        simulated_scores(60, (1,) * 5),
        title=text,
        levels={"cuts": [3], "names": [text, f"{text}!"]},
    )
    data = replace(data, items=(replace(data.items[0], name=text), *data.items[1:]))
    out = write(analyse(data), tmp_path, organisation=text, text=[{"markdown": f"`{text}`"}])
    for read in READERS:
        assert read(out).count(text) >= 4
    cells = [cell for rows in sheets(out).values() for row in rows for cell in row]
    assert {cell.data_type for cell in cells if cell.value == text} == {"s"}
    assert (out / "report.html").read_text("utf-8").count("<script>") == 1
