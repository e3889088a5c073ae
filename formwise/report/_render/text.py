"""Measures text in the bundled font, so that layout is settled before anything is drawn."""

import re
import struct
import unicodedata
from functools import cache, lru_cache

from formwise.report._templates import TEMPLATES

FONTS = TEMPLATES / "fonts"
BREAK = "\u200b"

# XML and tagged PDF both refuse these, and a stray one in an item's name must not cost a report.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufdd0-\ufdef\ufeff\ufffe\uffff]")


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(" ", text)


def width(text: str, size: float, *, bold: bool = False) -> float:
    """The width of one line, in the units of ``size``."""
    return _ems(text, bold) * size


def shorten(text: str, size: float, room: float) -> str:
    """Text that fits the room. The middle goes, since names often differ only at their ends."""
    keep = min(len(text), 200)
    short = text
    while keep > 1 and width(short, size) > room:
        keep -= 1
        short = f"{text[: keep - keep // 3]}…{text[len(text) - keep // 3 :]}"
    return short


def wrap(text: str, size: float, room: float, lines: int) -> list[str]:
    """At most so many lines, each of which fits the room."""
    done = [""]
    for word in text.split():
        longer = f"{done[-1]} {word}".strip()
        if done[-1] and len(done) < lines and width(longer, size) > room:
            done.append(word)
        else:
            done[-1] = longer
    return [shorten(line, size, room) for line in done if line]


def breakable(text: str, size: float, room: float) -> str:
    """Printable text in which a word too wide for the room may break between any two letters."""
    return " ".join(
        BREAK.join(re.findall(r".[\u0300-\u036f]*", word))
        if width(word, size, bold=True) > room
        else word
        for word in printable(text).split(" ")
    )


@lru_cache(maxsize=20_000)
def _ems(text: str, bold: bool) -> float:
    advances = _advances("Semibold" if bold else "Regular")
    return sum(advances.get(ord(letter)) or _guess(letter) for letter in text)


def _guess(letter: str) -> float:
    if unicodedata.category(letter) in ("Mn", "Cf"):
        return 0.0
    return 1.0 if unicodedata.east_asian_width(letter) in "WF" else 0.75


@cache
def _advances(style: str) -> dict[int, float]:
    """Each character's advance in ems, from the OpenType tables cmap (format 4) and hmtx."""
    font = (FONTS / f"SourceSans3-{style}.ttf").read_bytes()

    def shorts(at: int, count: int = 1) -> tuple[int, ...]:
        return struct.unpack_from(f">{count}H", font, at)

    tables = dict(struct.iter_unpack(">4s4xI4x", font[12 : 12 + 16 * shorts(4)[0]]))
    em = shorts(tables[b"head"] + 18)[0]
    advances = shorts(tables[b"hmtx"], 2 * shorts(tables[b"hhea"] + 34)[0])[::2]
    cmap = tables[b"cmap"]
    maps = struct.iter_unpack(">4xI", font[cmap + 4 : cmap + 4 + 8 * shorts(cmap + 2)[0]])
    table = next(cmap + at for (at,) in maps if shorts(cmap + at) == (4,))
    n = shorts(table + 6)[0] // 2
    ends = shorts(table + 14, n)
    starts, deltas, offsets = (shorts(table + 16 + 2 * n * part, n) for part in (1, 2, 3))
    found = {}
    for i in range(n - 1):
        glyphs = table + 16 + 6 * n + 2 * i + offsets[i]
        for code in range(starts[i], ends[i] + 1):
            glyph = shorts(glyphs + 2 * (code - starts[i]))[0] if offsets[i] else code
            found[code] = advances[min((glyph + deltas[i]) % 65536, len(advances) - 1)] / em
    return found
