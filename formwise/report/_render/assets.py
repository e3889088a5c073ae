"""The templates, fonts and colours that every format shares."""

from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from formwise.report._render.text import printable

TEMPLATES = Path(__file__).parents[2] / "templates"

COLOURS = {
    "accent": "#1b4571",
    "ink": "#1d242c",
    "quiet": "#56616d",
    "rule": "#c5ccd4",
    "grid": "#e4e8ec",
    "wash": "#f2f5f8",
    "muted": "#9aa4af",
    "caution": "#8f5a00",
    "alert": "#b0281e",
}

PALETTE = ("#1b4571", "#dd8a12", "#2b8577", "#86bbe3", "#7d3f78", "#b5a98f")
"""Neighbours alternate between dark and light, so that they differ in greyscale too."""


@cache
def environment() -> Environment:
    """Templates for HTML and SVG. Every value is escaped."""
    return Environment(
        loader=FileSystemLoader(TEMPLATES),
        undefined=StrictUndefined,
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
