"""A document as one HTML file that asks for nothing else."""

import re
from base64 import b64encode
from functools import cache

from markupsafe import Markup

from formwise.report._blocks import Document
from formwise.report._render.assets import COLOURS, TEMPLATES, environment
from formwise.report._render.drawing import Size, svg
from formwise.report._render.outline import across, is_short, numeric_columns, outline
from formwise.report._render.text import FONTS

_SIZES = {
    "wide": Size(500, 230),
    "summary": Size(500, 150),
    "half": Size(250, 200),
    "card": Size(160, 100, 7.5),
}


def render_html(document: Document) -> str:
    return (
        environment()
        .get_template("html/report.html.j2")
        .render(
            document=document,
            parts=outline(document),
            short=is_short(document),
            colours=COLOURS,
            fonts={400: _font("Regular"), 600: _font("Semibold")},
            style=_source("report.css"),
            script=_source("report.js"),
            sizes=_SIZES,
            svg=svg,
            across=across,
            numeric_columns=numeric_columns,
            is_relative=_is_relative,
        )
    )


def _is_relative(address: str | None) -> bool:
    """A link made from a user's name for a form must not run a script or name a host."""
    return bool(address and not re.match(r"[\x00-\x20]*[/\\]|[^/#?]*:", address))


@cache
def _source(name: str) -> Markup:
    return Markup((TEMPLATES / "html" / name).read_text(encoding="utf-8"))


@cache
def _font(style: str) -> Markup:
    return Markup(b64encode((FONTS / f"SourceSans3-{style}.ttf.woff2").read_bytes()).decode())
