"""The templates, fonts and colours that every format shares."""

from functools import cache
from pathlib import Path

from jinja2 import Environment

from formwise.report._look import Look
from formwise.report._render.text import printable
from formwise.report._templates import make_environment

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
def environment(overrides: Path | None = None) -> Environment:
    """Templates for HTML, SVG and Word. Every value is escaped."""
    return make_environment(
        overrides,
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )


def colours(look: Look) -> dict[str, str]:
    """With the programme's colour for headings, darkened until it is legible (WCAG 2, AA)."""
    if look.colour is None:
        return COLOURS
    colour = look.colour
    while (_luminance(COLOURS["wash"]) + 0.05) / (_luminance(colour) + 0.05) < 4.5:
        colour = "#" + bytes(int(channel * 0.95) for channel in bytes.fromhex(colour[1:])).hex()
    return COLOURS | {"accent": colour}


def _luminance(colour: str) -> float:
    channels = (channel / 255 for channel in bytes.fromhex(colour[1:]))
    red, green, blue = (
        c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels
    )
    return float(0.2126 * red + 0.7152 * green + 0.0722 * blue)
