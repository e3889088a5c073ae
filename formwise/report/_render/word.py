"""A document as a Word file, in named styles so that a programme can add to it and restyle it."""

from collections.abc import Iterator
from datetime import UTC, datetime
from io import BytesIO
from typing import Any

import docx
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import parse_xml
from docx.shared import Pt

from formwise.report._blocks import Document, Figure
from formwise.report._render import page_tables
from formwise.report._render.assets import colours, environment
from formwise.report._render.drawing import Size, svg
from formwise.report._render.outline import Part, across, is_short, outline
from formwise.report._render.pdf import PAGE_SIZES, TEXT_WIDTH, figure_size
from formwise.report._render.pictures import pictures
from formwise.report._render.text import printable


def render_word(document: Document) -> bytes:
    """python-docx holds the package. The content comes from templates: far faster for tables."""
    word, look, parts = docx.Document(), document.look, outline(document)

    def xml(name: str, **values: Any) -> Any:
        template = environment(look.templates).get_template(f"word/{name}.xml.j2")
        return parse_xml(template.render(document=document, colours=colours(look), **values))

    def image(content: bytes, width: float) -> dict[str, Any]:
        relation, found = word.part.get_or_add_image(BytesIO(content))
        height = width * found.px_height / found.px_width
        return {"relation": relation, "width": int(Pt(width)), "height": int(Pt(height))}

    def link(address: str) -> str:
        return word.part.relate_to(address, RELATIONSHIP_TYPE.HYPERLINK, is_external=True)

    charts = list(_charts(parts, document))
    drawn = pictures([(source, size.width) for _, source, size in charts], look)
    figures: dict[str, list[dict[str, Any]]] = {}
    for (figure, _, size), content in zip(charts, drawn, strict=True):
        figures.setdefault(figure, []).append(image(content, size.width))

    word.styles.element[:] = list(xml("styles"))
    word.part.numbering_part.element[:] = list(xml("numbering"))
    section = word.sections[0]
    section.page_width, section.page_height = map(Pt, PAGE_SIZES[document.paper])
    section.left_margin = section.right_margin = Pt(
        (PAGE_SIZES[document.paper][0] - TEXT_WIDTH) / 2
    )
    section.top_margin = section.bottom_margin = Pt(58)
    section.footer.paragraphs[0]._p[:] = list(xml("footer"))
    body = xml(
        "document",
        parts=parts,
        short=is_short(document),
        logo=image(look.logo.content, look.logo.size(150, 40)[0]) if look.logo else None,
        figures=figures,
        link=link,
        across=across,
        text_width=TEXT_WIDTH,
        layouts=lambda table: page_tables.layouts(page_tables.measure(table), TEXT_WIDTH),
    )
    word.element.body[:0] = list(body)
    for number, picture in enumerate(word.element.body.xpath("//wp:docPr"), 1):
        picture.set("id", str(number))
    # python-docx starts from a Word 2007 file, which Word would open in compatibility mode.
    for setting in word.settings.element.xpath('//w:compatSetting[@w:name="compatibilityMode"]'):
        setting.set(f"{{{setting.nsmap['w']}}}val", "15")

    properties = word.core_properties
    properties.title = printable(document.title)[:255]
    properties.author = printable(look.organisation)[:255]
    properties.comments, properties.language = document.footer, "en"
    properties.created = properties.modified = datetime.now(UTC)
    output = BytesIO()
    word.save(output)
    return output.getvalue()


def _charts(parts: list[Part], document: Document) -> Iterator[tuple[str, str, Size]]:
    for part in parts:
        for block in part.chapter.blocks:
            if isinstance(block, Figure):
                size = figure_size(block, summary=part.chapter.kind == "summary")
                for chart in block.charts:
                    yield block.id, svg(chart, size, document.look.templates), size
