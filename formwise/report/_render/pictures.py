"""Charts as PNG images, for a format that cannot be trusted with SVG."""

import json
from collections.abc import Sequence

import typst

from formwise.report._look import Look
from formwise.report._render.pdf import fonts

_PIXELS_PER_INCH = 180
_LAYOUT = b"""
#set page(width: auto, height: auto, margin: 0pt)
#for (source, width) in json(bytes(sys.inputs.charts)) {
  page(image(bytes(source), format: "svg", width: width * 1pt))
}
"""


def pictures(charts: Sequence[tuple[str, float]], look: Look) -> list[bytes]:
    """A picture of each SVG, given with its width in points."""
    if not charts:
        return []
    # The built-in font ends with Cyrillic, apart from signs. Looking for others takes time.
    beyond = any("\u052f" < c < "\u1e00" or c >= "\u2c00" for svg, _ in charts for c in set(svg))
    compiler = typst.Compiler(
        _LAYOUT, font_paths=fonts(beyond, look.fonts), sys_inputs={"charts": json.dumps(charts)}
    )
    pages = compiler.compile(format="png", ppi=_PIXELS_PER_INCH)
    return [pages] if isinstance(pages, bytes) else list(pages or ())
