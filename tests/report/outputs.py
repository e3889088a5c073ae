"""Writing a report's files, and reading the text back from each format."""

import re
from dataclasses import replace
from html import unescape

import docx
import openpyxl
from pypdf import PdfReader

from formwise.report._files import write_report
from formwise.schemas._settings.report import Report
from tests.forms import report_context


def write(analysis, folder, **report):
    """The report under ``folder``/out, with those report settings. Gives the folder."""
    settings = analysis.settings.model_copy(update={"report": Report(**report)})
    out = folder / "out"
    out.mkdir(parents=True)
    context = replace(report_context(analysis), settings=settings, folder=folder)
    assert write_report(context, out) == []
    return out


def html_text(out):
    body = re.sub(r"(?s)<(style|script)>.*?</\1>", "", (out / "report.html").read_text("utf-8"))
    return _spaced(unescape(re.sub(r"<[^>]*>", " ", body)))


def pdf_text(out, pages=slice(None)):
    return _spaced(" ".join(p.extract_text() for p in PdfReader(out / "report.pdf").pages[pages]))


def word_text(out):
    body = docx.Document(out / "report.docx").element.body
    return _spaced(" ".join(body.xpath("//w:t/text()")))


def sheets(out):
    book = openpyxl.load_workbook(out / "tables.xlsx")
    return {sheet.title: [list(row) for row in sheet.iter_rows()] for sheet in book}


def workbook_text(out):
    cells = (cell for rows in sheets(out).values() for row in rows for cell in row)
    return _spaced(" ".join(str(cell.value) for cell in cells if cell.value is not None))


def _spaced(text):
    return " ".join(text.replace("\u200b", "").split())
