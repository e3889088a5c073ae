"""The files of one form's report."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from formwise.report._document import build_document
from formwise.report._render.html import render_html
from formwise.report._render.pdf import laid_out, release_memory, typeset
from formwise.report._section import Context
from formwise.report._templates import blaming


def write_report(context: Context, folder: Path) -> list[str]:
    """Write the results and the report in every format. Returns warnings for the user."""
    edition = context.settings.report.edition
    warnings = _write(_public(context) if edition == "public" else context, folder)
    if edition == "both":
        (folder / "public").mkdir()
        warnings += _write(_public(context), folder / "public")
    return list(dict.fromkeys(warnings))


def _public(context: Context) -> Context:
    """Keys and options leave the results themselves, so that no section or format can show them."""
    secret: dict[str, object] = {"key": None, "suggested_key": None, "options": []}
    items = [item.model_copy(update=secret) for item in context.results.items]
    return replace(
        context, results=context.results.model_copy(update={"items": items}), public=True
    )


def _write(context: Context, folder: Path) -> list[str]:
    formats = context.settings.report.formats
    (folder / "results.json").write_bytes(context.results.to_json().encode())
    # Typst, which also draws Word's charts, lets go of the interpreter, so the formats overlap.
    # The Office libraries are loaded only when their format is wanted.
    with blaming(context.look.templates), ThreadPoolExecutor(2, "formwise-render") as beside:
        released = beside.submit(release_memory)  # of the form before
        document, pdf, word = build_document(context), None, None
        if "pdf" in formats:
            data = laid_out(document)
            released.result()
            pdf = beside.submit(typeset, data, document.look.fonts)
        if "docx" in formats:
            from formwise.report._render.word import render_word

            word = beside.submit(render_word, document)
        (folder / "report.html").write_bytes(render_html(document).encode())
        if "xlsx" in formats:
            from formwise.report._render.workbook import render_workbook

            (folder / "tables.xlsx").write_bytes(render_workbook(document))
        if word:
            (folder / "report.docx").write_bytes(word.result())
        if pdf:
            (folder / "report.pdf").write_bytes(pdf.result().content)
    return list(pdf.result().warnings) if pdf else []
