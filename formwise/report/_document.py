"""The report's outline. A new section is one module, named in ``SECTIONS``."""

from formwise import __version__
from formwise.report._blocks import Chapter, Document
from formwise.report._section import Context
from formwise.report._sections import (
    classification,
    design,
    dif,
    efficiency,
    groups,
    irt,
    items,
    methods,
    passing,
    precision,
    reliability,
    retest,
    sample,
    scores,
    sensitivity,
    subscores,
    summary,
)

SECTIONS = (
    sample,
    scores,
    reliability,
    subscores,
    precision,
    classification,
    retest,
    items,
    irt,
    groups,
    dif,
    passing,
    efficiency,
    sensitivity,
    design,
)


def build_document(context: Context) -> Document:
    sections = [section for module in SECTIONS if (section := module.build(context))]
    settings, form = context.settings, context.results.form
    name = f"Technical report, form {form}" if settings.columns.form else "Technical report"
    return Document(
        title=settings.title,
        subtitle=" · ".join(filter(None, [name, settings.report.dates])),
        chapters=(
            summary.chapter(context, [c for section in sections for c in section.concerns]),
            *(Chapter(s.id, s.title, tuple(s.blocks)) for s in sections if s.blocks),
            *(appendix for section in sections for appendix in section.appendices),
            *methods.chapters(context, [m for section in sections for m in section.methods]),
        ),
        footer=f"Formwise {__version__}",
        paper=settings.report.paper,
    )
