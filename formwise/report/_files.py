"""The files of one form's report."""

from pathlib import Path

from formwise.report._document import build_document
from formwise.report._render.html import render_html
from formwise.report._render.pdf import render_pdf
from formwise.report._section import Context


def write_report(context: Context, folder: Path) -> list[str]:
    """Write the results and the report in every format. Returns warnings for the user."""
    document = build_document(context)
    pdf = render_pdf(document)
    (folder / "results.json").write_bytes(context.results.to_json().encode())
    (folder / "report.html").write_bytes(render_html(document).encode())
    (folder / "report.pdf").write_bytes(pdf.content)
    return list(pdf.warnings)
