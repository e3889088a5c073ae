"""What a programme can change about its report."""

import docx
import pytest
import typst
from pypdf import PdfReader

from formwise.errors import InputError
from formwise.report._look import Look
from formwise.report._render.assets import colours
from tests.forms import analyse, form_data, simulated_scores
from tests.report.outputs import html_text, pdf_text, word_text, write

MARKDOWN = """\
The panel met **twice**; see [the record](https://example.org/record) or [this](javascript:x).

## Rounds

1. First *round*
2. Second <b>round</b>
   - nested

| Round | Cut |
|---|---|
| One | 12 |
"""


@pytest.fixture(scope="module")
def analysis():
    scores = simulated_scores(80, (1,) * 6)
    return analyse(form_data(scores, levels={"cuts": [4]}))


def put(folder, name, text):
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / name).write_text(text, encoding="utf-8")


def test_name_logo_colour_and_markdown_reach_each_format(analysis, tmp_path):
    page = b"#set page(width: 90pt, height: 30pt, fill: teal)"
    (tmp_path / "logo.png").write_bytes(typst.Compiler(page).compile(format="png"))
    put(tmp_path, "panel.md", MARKDOWN)
    passage = {"file": "panel.md", "title": "Standard setting", "section": "scores"}
    look = {"organisation": "Example Board", "logo": "logo.png", "colour": "#5b1a66"}
    out = write(analysis, tmp_path, text=[passage], **look)

    for text in html_text(out), pdf_text(out), word_text(out):
        for expected in "Example Board", "3 Standard setting", "3.1 Rounds", "<b>round</b>":
            assert expected in text
        assert "Table 3.1 Rounds Round Cut One 12" in text
    html = (out / "report.html").read_text("utf-8")
    for expected in "<strong>twice</strong>", 'href="https://example.org/record"', "#5b1a66":
        assert expected in html
    assert 'href="javascript' not in html
    assert '<img src="data:image/png' in html
    assert len(PdfReader(out / "report.pdf").pages[0].images) == 1
    word = docx.Document(out / "report.docx")
    assert str(word.styles["Heading 1"].font.color.rgb) == "5B1A66"
    assert word.element.body.xpath("//wp:docPr/@descr")[0] == "Example Board logo"


def test_a_pale_colour_is_darkened_and_a_dark_one_kept():
    assert colours(Look(colour="#102030"))["accent"] == "#102030"
    red, green, blue = bytes.fromhex(colours(Look(colour="#ffff00"))["accent"][1:])
    assert (red, blue) == (green, 0)
    assert 100 < red < 130


def test_chosen_sections_come_in_order_and_the_others_still_warn(analysis, tmp_path):
    out = write(analysis, tmp_path, sections=["items", "scores"], formats=[])
    text = html_text(out)
    assert "1 Items 2 Scores and levels 3 Checklist" in text
    assert "Low reliability." in text
    assert "each reported score Left out" in text
    assert {path.name for path in out.iterdir()} == {"report.html", "results.json"}


def test_an_override_replaces_one_macro_and_leaves_the_others(analysis, tmp_path):
    macro = "{% macro reliability(h) %}Ours is {{ h.reliability | percent }}.{% endmacro %}"
    put(tmp_path, "own/prose/summary.j2", macro)
    put(tmp_path, "own/html/report.css", "body { color: teal }")
    out = write(analysis, tmp_path, templates="own")
    for text in html_text(out), pdf_text(out), word_text(out):
        assert f"Ours is {analysis.results.headline.reliability:.1%}." in text
        assert "This report describes 80 examinees" in text
    assert "color: teal" in (out / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "template", "message"),
    [
        ("prose/summary.j2", "\n{% macro", r"summary\.j2, line 2"),
        ("prose/summary.j2", "{% macro reliability() %}{{ x }}{% endmacro %}", "'x' is undefined"),
        ("prose/summary.j2", "{% macro relability() %}{% endmacro %}", "None of the template's"),
        ("html/report.html.j2", "{{ document.__class__.__mro__ }}", "unsafe"),
        ("summary.j2", "", r"nearest is prose/summary\.j2"),
    ],
)
def test_a_faulty_override_is_bad_input(analysis, tmp_path, name, template, message):
    put(tmp_path, f"own/{name}", template)
    with pytest.raises(InputError, match=message):
        write(analysis, tmp_path, templates="own")


@pytest.mark.parametrize(
    ("report", "message"),
    [
        ({"logo": "absent.png"}, "absent.png, setting report.logo: The file cannot be read"),
        ({"logo": "notes.txt"}, "not a PNG or JPEG"),
        ({"fonts": "absent"}, "no such folder"),
        ({"text": [{"file": "absent.md"}]}, "setting report.text"),
    ],
)
def test_a_missing_or_wrong_file_is_named(analysis, tmp_path, report, message):
    put(tmp_path, "notes.txt", "words")
    with pytest.raises(InputError, match=message):
        write(analysis, tmp_path, **report)
