"""A document as one HTML file that asks for nothing else."""

import re
from base64 import b64encode
from functools import cache, partial
from pathlib import Path

from markupsafe import Markup

from formwise.report._blocks import Document
from formwise.report._render.assets import colours, environment
from formwise.report._render.drawing import Size, svg
from formwise.report._render.outline import across, is_short, numeric_columns, outline
from formwise.report._render.text import FONTS
from formwise.report._templates import TEMPLATES

_SIZES = {
    "wide": Size(500, 230),
    "summary": Size(500, 150),
    "half": Size(250, 200),
    "card": Size(160, 100, 7.5),
}


def render_html(document: Document) -> str:
    look = document.look
    return (
        environment(look.templates)
        .get_template("html/report.html.j2")
        .render(
            document=document,
            parts=outline(document),
            short=is_short(document),
            colours=colours(look),
            logo=b64encode(look.logo.content).decode() if look.logo else None,
            fonts={400: _font("Regular"), 600: _font("Semibold")},
            style=_source("report.css", look.templates),
            script=_source("report.js", look.templates),
            sizes=_SIZES,
            svg=partial(svg, overrides=look.templates),
            across=across,
            numeric_columns=numeric_columns,
            is_relative=_is_relative,
        )
    )


def _is_relative(address: str | None) -> bool:
    """A link made from a user's name for a form must not run a script or name a host."""
    return bool(address and not re.match(r"[\x00-\x20]*[/\\]|[^/#?]*:", address))


def _source(name: str, overrides: Path | None) -> Markup:
    paths = [root / "html" / name for root in (overrides, TEMPLATES) if root]
    return Markup(next(filter(Path.is_file, paths)).read_text(encoding="utf-8-sig"))


@cache
def _font(style: str) -> Markup:
    return Markup(b64encode((FONTS / f"SourceSans3-{style}.ttf.woff2").read_bytes()).decode())
