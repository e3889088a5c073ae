"""The closing appendices: the methods that were used, and what the report was made from."""

from collections.abc import Iterator, Sequence
from pathlib import PurePath

from formwise.report import _format as fmt
from formwise.report._blocks import Block, Bullet, Bullets, Chapter, Heading, Paragraph
from formwise.report._section import Context, Method
from formwise.report._sections._references import citation


def chapters(context: Context, methods: Sequence[Method]) -> tuple[Chapter, Chapter]:
    return (
        Chapter("methods", "Methods", tuple(_methods(context, methods)), "appendix"),
        Chapter("provenance", "Inputs and software", tuple(_provenance(context)), "appendix"),
    )


def _methods(context: Context, methods: Sequence[Method]) -> Iterator[Block]:
    yield Paragraph(context.prose("methods")("scope"))
    for method in methods:
        yield Heading(method.title)
        yield Paragraph(method.text)
        yield from (Paragraph(formula, "formula") for formula in method.formulas)
        if method.references:
            yield Paragraph(f"See {'; '.join(map(citation, method.references))}.", "note")
    if references := sorted({entry for method in methods for entry in method.references}):
        yield Heading("References")
        yield from (Paragraph(reference, "reference") for reference in references)


def _provenance(context: Context) -> Iterator[Block]:
    provenance = context.provenance
    versions = [f"{name} {version}" for name, version in provenance.versions.items()]
    yield Paragraph(
        context.prose("methods")("software", versions=versions, seed=context.settings.seed)
    )
    yield fmt.table(
        "inputs",
        "Input files",
        ("File", "Holds", "Bytes", "SHA-256 checksum"),
        (
            (_short(file.name), file.role, fmt.count(file.bytes), file.sha256)
            for file in provenance.inputs
        ),
    )
    if provenance.notes:
        yield Heading("Noticed while reading")
        yield Bullets(tuple(map(Bullet, provenance.notes)))


def _short(name: str) -> str:
    """A board has no use for the folders of the machine that made the report."""
    path = PurePath(name)
    return path.name if path.is_absolute() else name
