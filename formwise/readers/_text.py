"""Opening a text file, packed or not and in whatever encoding, as UTF-8."""

import codecs
import gzip
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, Self, cast

import pyarrow as pa

from formwise.errors import InputError, Problem
from formwise.readers._limits import check_expansion

_CHUNK = 1 << 20
_WESTERN = "cp1252"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Western words have an accent here and there. Other scripts fill whole words with high bytes.
_NOT_WESTERN = re.compile(rb"[\x80-\x9f\xa1-\xff]{4}|[\x81\x8d\x8f\x90\x9d]")
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5\xd0\xd1][\x80-\xbf]|[\xe2-\xe9][\x80-\xbf]{2}")
_BINARY = re.compile(rb"[\x01-\x08\x0e-\x19]")


@dataclass(frozen=True)
class TextFile:
    path: Path
    name: str
    encoding: str
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, path: Path, name: str, encoding: str | None = None) -> Self:
        """``encoding`` applies only to a file that is not Unicode."""
        start = next(_chunks(path, name), b"")
        marked = next((codec for mark, codec in _MARKS if start.startswith(mark)), None)
        marked = marked or _unmarked_utf16(start[:400])
        if not marked and len(_BINARY.findall(start[:2000])) > 8:
            remedy = "Give it its proper ending, such as .xlsx or .sav, or unpack it."
            raise InputError(Problem(file=name, message="The file is not text.", remedy=remedy))
        row = _first_fault(path, name, marked or "utf-8")
        if row is None:
            return cls(path, name, marked or "utf-8")
        if not marked and (encoding or all(map(looks_western, _chunks(path, name)))):
            row = _first_fault(path, name, encoding or _WESTERN)
            if row is None:
                note = f"{name}: read as Windows-1252. If accents look wrong, set input.encoding."
                return cls(path, name, encoding or _WESTERN, () if encoding else (note,))
        raise InputError(
            Problem(
                file=name,
                rows=(row,),
                message=f"The text is not in {marked or encoding}."
                if marked or encoding
                else "The text is not all in UTF-8 or Windows-1252, and its encoding is unclear.",
                remedy='Save it as UTF-8, or set its encoding under [input]: encoding = "cp1251".',
            )
        )

    @contextmanager
    def utf8(self) -> Iterator[Any]:
        """The bytes in UTF-8, with any byte-order mark still in place."""
        with _opened(self.path) as file:
            if self.encoding == "utf-8":
                yield file
            else:
                source = pa.PythonFile(file, mode="r")
                yield pa.transcoding_input_stream(source, self.encoding, "utf-8")

    @contextmanager
    def lines(self) -> Iterator[IO[str]]:
        """The lines with their own endings, and with any byte-order mark still in place."""
        with _opened(self.path) as file:
            yield io.TextIOWrapper(file, self.encoding, newline="")


def first_line(path: Path) -> str:
    """Enough of it to tell a format by, where that line is ASCII in whatever encoding."""
    with _opened(path) as file:
        start = file.read(400).replace(b"\0", b"").decode("ascii", "ignore")
    return "".join(start.splitlines()[:1])


def _opened(path: Path) -> IO[bytes]:
    with path.open("rb") as file:
        packed = file.read(2) == b"\x1f\x8b"
    return cast(IO[bytes], gzip.open(path)) if packed else path.open("rb")


def _chunks(path: Path, name: str) -> Iterator[bytes]:
    packed, expanded = path.stat().st_size, 0
    with _opened(path) as file:
        while chunk := file.read(_CHUNK):
            expanded += len(chunk)
            # Judged on the part read so far, so that a large file is refused as soon as a small.
            source = getattr(file, "fileobj", None)
            check_expansion(name, source.tell() if source else packed, expanded)
            yield chunk


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _first_fault(path: Path, name: str, encoding: str) -> int | None:
    """The line on which the file stops being in that encoding, if it does."""
    decoder, sound = codecs.getincrementaldecoder(encoding)(), 0
    try:
        for chunk in _chunks(path, name):
            decoder.decode(chunk)
            sound += len(chunk)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        lines = 1 + error.object[: error.start].count(b"\n")
        for _, chunk in zip(range(0, sound, _CHUNK), _chunks(path, name), strict=False):
            lines += chunk.count(b"\n")
        return lines
    return None


def looks_western(content: bytes) -> bool:
    """Whether bytes that are not UTF-8 can safely be taken for Windows-1252."""
    return content.isascii() or not (_NOT_WESTERN.search(content) or _UTF8_LETTER.search(content))
