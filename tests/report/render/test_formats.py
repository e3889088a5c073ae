import io
import re
from dataclasses import replace
from html.parser import HTMLParser

import pytest
from pypdf import PdfReader

from formwise.report import _format as fmt
from formwise.report._blocks import (
    Bullet,
    Bullets,
    Card,
    Cards,
    Cell,
    Chapter,
    Document,
    Figure,
    Heading,
    KeyFigure,
    KeyFigures,
    Paragraph,
    Table,
)
from formwise.report._charts import Axis, Chart, Marker, Series
from formwise.report._render import page_tables, pdf, text
from formwise.report._render.html import render_html
from formwise.report._render.pdf import render_pdf
from tests import documents

HAZARDS = ["<script>", "{{ 7*7 }}", "$x$", '#read("a")', '"><img src=x>', "*b* _c_ @d \\"]


class Page(HTMLParser):
    def __init__(self, document):
        super().__init__()
        self.elements, self.text = [], ""
        self.feed(render_html(document))

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data

    def values(self, attribute):
        return [attrs[attribute] for _, attrs in self.elements if attribute in attrs]


def read(document):
    made = render_pdf(document)
    assert made.warnings == ()
    return PdfReader(io.BytesIO(made.content))


def pages(reader):
    return [page.extract_text() for page in reader.pages]


def squeezed(words):
    return re.sub(r"[\s\u200b]", "", words)


def everywhere(name):
    """A document with the name in every place that takes text, and how many places show it."""
    numbers = iter(range(10, 99))

    def n():
        return f"{next(numbers)}{name}"

    def chart():
        series = Series("points", [1, 2], [1, 2], n(), names=[n()])
        return Chart(Axis(n()), Axis(""), (series,), (Marker(1.5, n()),))

    card = Card(name, n(), n(), ((Cell(n()),),), None, name, (Bullet(n(), n()),))
    blocks = (
        Heading(n()),
        Paragraph(n()),
        Bullets((Bullet(n(), n()),)),
        KeyFigures((KeyFigure(n(), Cell(n()), n()),)),
        Table(name, n(), (n(),), ((Cell(n(), reason=n()),),), (n(),), links=(name,)),
        Figure(name, n(), name, (chart(),)),
        Cards(name, n(), name, (n(),), (card,), (n(),)),
    )
    document = Document(title=n(), subtitle=n(), footer=n(), chapters=(Chapter(name, n(), blocks),))
    return document, [f"{number}{name}" for number in range(10, next(numbers))]


@pytest.fixture(scope="module")
def report():
    return read(documents.report())


@pytest.mark.parametrize("name", HAZARDS)
def test_users_text_stays_text(name):
    document, expected = everywhere(name)
    page, printed = Page(document), squeezed("".join(pages(read(document))))
    assert [words for words in expected if words not in page.text] == []
    assert [words for words in expected if squeezed(words) not in printed] == []
    tags = [tag for tag, _ in page.elements]
    assert (tags.count("script"), tags.count("img")) == (1, 0)


def test_html_refers_only_to_itself():
    page = Page(documents.report())
    assert page.values("src") == []
    assert set(page.values("href")) <= {"data:,", *(f"#{id}" for id in page.values("id"))}
    assert set(re.findall(r"url\((\w+)", page.text)) == {"data"}


def test_html_links_only_to_relative_addresses():
    links = ("a/report.html", "#b", None, "javascript:alert(1)", "//elsewhere", "http://[")
    table = Table("t", "Forms", ("Form",), fmt.cells([["A"]] * len(links)), links=links)
    assert Page(documents.holding(table)).values("href") == ["data:,", "a/report.html", "#b"]


def test_html_tells_undefined_and_suppressed_from_zero():
    row = ("A", fmt.number(0), documents.UNDEFINED, documents.SUPPRESSED)
    page = Page(documents.holding(fmt.table("t", "Values", "abcd", [row])))
    assert [a["class"] for tag, a in page.elements if tag == "td"] == [
        "n",
        "n undefined",
        "n suppressed",
    ]
    assert documents.SUPPRESSED.reason in page.text


def test_both_formats_number_alike(report):
    pattern = r"(?:Table|Figure) \w+\.\d+"
    expected = ["Figure 1.1", "Table 1.1", "Figure 1.2", "Table 1.2", "Table A.1", "Table A.2"]
    assert re.findall(pattern, Page(documents.report()).text) == expected
    assert list(dict.fromkeys(re.findall(pattern, "".join(pages(report))))) == expected


@pytest.mark.parametrize(("paper", "width"), [("a4", 595), ("letter", 612)])
def test_a_full_summary_shares_page_one_with_the_title(paper, width):
    reader = read(documents.report(paper=paper))
    first, second = pages(reader)[:2]
    assert round(reader.pages[0].mediabox.width) == width
    assert "Simulated examination" in first
    assert "Concern 6" in first
    assert second.startswith("Contents")
    assert f"Page 2 of {len(reader.pages)}" in second


def test_pdf_is_tagged_and_bookmarked(report):
    assert b"pdfuaid:part" in report.root_object["/Metadata"].get_data()
    titles = [entry.title for entry in report.outline if not isinstance(entry, list)]
    assert titles == ["Summary", "1 Scores", "Appendix A Detail", "Appendix B Methods"]


def test_the_same_document_gives_the_same_bytes():
    first = render_pdf(documents.report()).content
    assert first == render_pdf(documents.report()).content
    assert b"CreationDate" not in first


def test_formulas_need_no_font_from_the_system(monkeypatch):

    bundled = pdf.fonts(False, None)
    monkeypatch.setattr(pdf, "fonts", lambda system, own: bundled)
    formula = Paragraph(documents.FORMULA + " Ελληνικά Кириллица Việt\x07", "formula")
    assert "Кириллица" in pages(read(documents.holding(formula)))[0]


@pytest.mark.parametrize("in_chart", [False, True])
def test_a_missing_glyph_gives_a_warning_and_still_a_pdf(in_chart):
    name = "\U0010abcd"
    figure = Figure("f", "Chart", "Chart", (Chart(Axis(name), Axis(""), ()),))
    made = render_pdf(documents.holding(figure if in_chart else Paragraph(name)))
    (warning,) = made.warnings
    assert "Install a font" in warning
    assert "/StructTreeRoot" in PdfReader(io.BytesIO(made.content)).root_object


def test_a_long_table_repeats_its_header():
    printed = pages(read(documents.holding(documents.wide_table(6, 120))))
    assert len(printed) > 2
    assert all("number5" in squeezed(page) for page in printed)


@pytest.mark.parametrize("columns", [2, 3, 12, 30])
@pytest.mark.parametrize("name", ["Q", "unbroken_" * 20])
def test_a_table_fits_the_page_and_loses_nothing(columns, name):
    table = documents.wide_table(columns, 101, name)
    shown = []
    for band in page_tables.bands(table, 486):
        assert sum(sum(panel["widths"]) for panel in band) <= 486.001
        for panel in band:
            for index, (words, _) in enumerate(panel["cells"]):
                room = panel["widths"][index % len(panel["widths"])] - 0.9 * panel["size"]
                assert max(text.width(w, panel["size"]) for w in words.split(text.BREAK)) <= room
                shown.append(squeezed(words))
    names = {row[0].text for row in table.rows}
    assert names <= set(shown)
    values = [cell.text for row in table.rows for cell in row[1:]]
    assert sorted(words for words in shown if words not in names) == sorted(values)


def test_a_long_narrow_table_takes_one_page():
    assert len(read(documents.holding(documents.wide_table(2, 101))).pages) == 1


def test_no_heading_is_stranded_at_the_foot_of_a_page():
    blocks = []
    for index in range(40):
        table = replace(documents.wide_table(6, 3 + index * 7 % 23), caption="Caption")
        blocks += [Heading("Heading"), table]
    for page in pages(read(documents.holding(*blocks))):
        assert page.count("Heading") == page.count("Caption")
        assert "Item0" in page.rpartition("Caption")[2] or "Caption" not in page


def test_empty_blocks_are_drawn():
    blocks = (
        Heading("Deep", 3),
        Bullets(()),
        KeyFigures(()),
        Table("t", "No rows", ("a",), ()),
        Figure("f", "No charts", "", ()),
        Cards("c", "No cards", "", ("a",), ()),
    )
    document = documents.holding(*blocks, title="")
    assert "No cards" in pages(read(document))[0]
    assert "No cards" in Page(document).text


def test_text_is_measured_as_the_pdf_sets_it(report):
    fonts = [font.get_object() for font in report.pages[0]["/Resources"]["/Font"].values()]
    regular = next(font for font in fonts if "SourceSans3-Regular" in font["/BaseFont"])
    widths = {round(float(w)) for w in regular["/DescendantFonts"][0].get_object()["/W"][2::3]}
    assert {round(text.width(letter, 1000)) for letter in "Scores on this form"} <= widths
