"""A document as a tagged PDF. Its text reaches Typst as JSON data, never as source."""

import json
import re
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path

import typst

from formwise.report._blocks import (
    Bullet,
    Bullets,
    Card,
    Cards,
    Document,
    Figure,
    Heading,
    KeyFigures,
    Paragraph,
    Table,
)
from formwise.report._look import Logo
from formwise.report._render import page_tables
from formwise.report._render.assets import colours
from formwise.report._render.drawing import Size, svg
from formwise.report._render.outline import Entry, across, is_short, outline
from formwise.report._render.page_tables import Json
from formwise.report._render.text import FONTS, breakable, printable, shorten, width
from formwise.report._templates import TEMPLATES

PAGE_SIZES = {"a4": (595.28, 841.89), "letter": (612.0, 792.0)}
TEXT_WIDTH = 486
"""In points, on either paper, so that both break their lines alike."""
_HALF_WIDTH = 236
_CARD_GAP = 5


@dataclass(frozen=True)
class Pdf:
    content: bytes
    warnings: tuple[str, ...] = ()


def render_pdf(document: Document) -> Pdf:
    """A PDF/UA-1 file or, when the text does not allow that, a tagged one and a warning."""
    return typeset(laid_out(document), document.look.fonts)


def laid_out(document: Document) -> str:
    return json.dumps(_document(document), ensure_ascii=False)


def typeset(data: str, own_fonts: Path | None) -> Pdf:
    """The part of ``render_pdf`` during which other threads can run."""
    # Typst draws a missing glyph as a silent box, except under PDF/UA, where it is an error.
    try:
        return Pdf(_compile(data, fonts(False, own_fonts), accessible=True))
    except typst.TypstError:
        pass
    try:
        return Pdf(_compile(data, fonts(True, own_fonts), accessible=True))
    except typst.TypstError as error:
        return Pdf(_compile(data, fonts(True, own_fonts), accessible=False), (_warning(error),))


def release_memory() -> None:
    """Typst keeps the layouts of its last ten runs, about 70 MB each for a 170-item form."""
    for _ in range(11):
        typst.Compiler(b"", font_paths=fonts(False, None)).compile(format="pdf")


def _compile(data: str, faces: typst.Fonts, *, accessible: bool) -> bytes:
    folder = TEMPLATES / "pdf"
    compiler = typst.Compiler(folder / "report.typ", folder, faces, sys_inputs={"document": data})
    content = compiler.compile(format="pdf", pdf_standards=["ua-1"] if accessible else [])
    if not isinstance(content, bytes):
        raise TypeError(f"Typst returned {type(content).__name__} in place of a PDF")
    return content


@cache
def fonts(system: bool, own: Path | None) -> typst.Fonts:
    return typst.Fonts(include_system_fonts=system, font_paths=[FONTS, *filter(None, [own])])


def figure_size(figure: Figure, *, summary: bool) -> Size:
    if len(figure.charts) > 1:
        return Size(_HALF_WIDTH, 125 if summary else 180, 8)
    return Size(TEXT_WIDTH, 125 if summary else 215)


def _warning(error: typst.TypstError) -> str:
    problem = error.message.splitlines()[0].removeprefix("PDF/UA-1 error: ")
    if missing := re.search(r'`(".+?")` could not be displayed', problem):
        return (
            f"No installed font has some of the report's characters, such as {missing[1]}. "
            "The PDF shows them as boxes and is not marked PDF/UA. "
            "Install a font that covers them, or put one in the folder that report.fonts names."
        )
    return f"The PDF is tagged, but is not marked PDF/UA ({problem})."


def _document(document: Document) -> Json:
    look = document.look
    name = printable(": ".join(filter(None, [document.title or "Report", document.subtitle])))
    credit = shorten(printable(document.footer), 8, TEXT_WIDTH / 2)
    room = TEXT_WIDTH - 80 - width(credit, 8)
    return {
        "title": _text(document.title or "Report", 24),
        "subtitle": _text(document.subtitle, 13),
        "name": name,
        "footer": " · ".join(filter(None, [shorten(name, 8, room), credit])),
        "paper": "us-letter" if document.paper == "letter" else document.paper,
        "margin": (PAGE_SIZES[document.paper][0] - TEXT_WIDTH) / 2,
        "colours": colours(look),
        "organisation": _text(look.organisation, 13),
        "logo": _logo(look.logo) if look.logo else None,
        "short": is_short(document),
        "chapters": [
            {
                "title": _text(part.chapter.title, 17),
                "number": part.label,
                "kind": part.chapter.kind,
                "blocks": _blocks(
                    part.entries, look.templates, summary=part.chapter.kind == "summary"
                ),
            }
            for part in outline(document)
        ],
    }


def _blocks(entries: tuple[Entry, ...], overrides: Path | None, *, summary: bool) -> list[Json]:
    blocks = [
        {"kind": e.kind, "number": e.number, **_block(e, overrides, summary)} for e in entries
    ]
    for first, second, third in zip([None, *blocks], blocks, blocks[1:], strict=False):
        # A heading with only its opening paragraph would be as stranded as a heading alone.
        opens = first is None or first["kind"] == "Heading"
        second["sticky"] = opens and third["kind"] in ("Table", "Cards") and not summary
    for first, second in pairwise(blocks):
        second["joined"] = first.get("style") == second.get("style") == "formula"
    # PDF/UA forbids skipping a level of heading.
    for block in blocks:
        if block.get("level") == 2:
            break
        if "level" in block:
            block["depth"] = 2
    return blocks


def _block(entry: Entry, overrides: Path | None, summary: bool) -> Json:
    match block := entry.block:
        case Heading():
            return {"text": _text(block.text, 13), "level": block.level, "depth": block.level}
        case Paragraph():
            return {"text": _words(block), "style": block.style}
        case Bullets():
            return {"entries": [_bullet(bullet) for bullet in block.entries]}
        case KeyFigures():
            return _key_figures(block)
        case Table():
            return {
                **_captioned(block),
                "bands": page_tables.bands(block, TEXT_WIDTH),
                "rows": len(block.rows),
                "tall": sum(len(cell.text) for row in block.rows for cell in row) > 1200,
            }
        case Figure():
            size = figure_size(block, summary=summary)
            return {
                "caption": _text(block.caption),
                "alt": printable(block.alt or block.caption or "Figure"),
                "width": size.width,
                "charts": [svg(chart, size, overrides) for chart in block.charts],
            }
        case Cards():
            return _cards(block, overrides)


def _captioned(table: Table) -> Json:
    return {"caption": _text(table.caption), "notes": [_text(note) for note in table.footnotes]}


def _key_figures(block: KeyFigures) -> Json:
    room = TEXT_WIDTH / across(block) - 20
    figures = [
        {
            "label": breakable(figure.label, 8.5, room),
            "value": breakable(figure.value.text, 17, room),
            "style": page_tables.style(figure.value),
            "detail": breakable(figure.detail, 8, room),
        }
        for figure in block.figures
    ]
    notes = [_text(note) for note in block.footnotes]
    return {"figures": figures, "across": across(block), "notes": notes}


def _cards(block: Cards, overrides: Path | None) -> Json:
    """Two cards go side by side when their tables leave room for a legible chart."""
    columns = page_tables.measure(block.table)
    spare = _HALF_WIDTH - _CARD_GAP - 7 * sum(column.snug for column in columns)
    paired = spare >= 72
    chart = Size(round(min(spare, 88) - 0.5), 66, 6) if paired else Size(150, 84, 6.5)
    room = (_HALF_WIDTH if paired else TEXT_WIDTH) - chart.width - _CARD_GAP
    layouts = page_tables.layouts(columns, room, (7,) if paired else (8, 7.5, 7), fill=True)

    def card(one: Card) -> Json:
        return {
            "title": _text(one.title, 16),
            "subtitle": _text(one.subtitle, 16),
            "badges": [_bullet(badge) for badge in one.badges],
            "panels": [layout.panel(one.rows) for layout in layouts],
            "rows": len(one.rows),
            "chart": svg(one.chart, chart, overrides) if one.chart else None,
            "alt": printable(one.alt or one.title or "Chart"),
        }

    cards = [card(one) for one in block.cards]
    return {**_captioned(block.table), "cards": cards, "width": chart.width, "paired": paired}


def _bullet(bullet: Bullet) -> Json:
    return {"lead": _text(bullet.lead), "text": _words(bullet), "tone": bullet.tone}


def _text(text: str, size: float = 10) -> str:
    return breakable(text, size, TEXT_WIDTH * 0.7)


def _words(block: Paragraph | Bullet) -> str | list[Json]:
    return [{**vars(span), "text": _text(span.text)} for span in block.spans] or _text(block.text)


def _logo(logo: Logo) -> Json:
    return {"bytes": list(logo.content), "height": logo.size(150, 40)[1]}
