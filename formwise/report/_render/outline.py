"""The numbering and alignment that every format must agree on."""

import math
from collections import Counter
from dataclasses import dataclass
from string import ascii_uppercase

from formwise.report._blocks import (
    Block,
    Cards,
    Chapter,
    Document,
    Figure,
    Heading,
    KeyFigures,
    Table,
)


@dataclass(frozen=True)
class Entry:
    block: Block
    number: str
    """Such as "2.1" for a heading, or "Table 2.1". Empty for a block that has none."""

    @property
    def kind(self) -> str:
        return type(self.block).__name__


@dataclass(frozen=True)
class Part:
    chapter: Chapter
    number: str
    entries: tuple[Entry, ...]

    @property
    def label(self) -> str:
        return f"Appendix {self.number}" if self.chapter.kind == "appendix" else self.number


def outline(document: Document) -> list[Part]:
    """Tables and figures are numbered within chapters. A short document numbers nothing."""
    seen: Counter[str] = Counter()
    parts = []
    for chapter in document.chapters:
        seen[chapter.kind] += 1
        place = seen[chapter.kind]
        number = _letters(place) if chapter.kind == "appendix" else str(place)
        if chapter.kind == "summary" or is_short(document):
            number = ""
        parts.append(Part(chapter, number, _entries(chapter, number)))
    return parts


def is_short(document: Document) -> bool:
    """Whether it reads better without contents and numbers, as the index of forms does."""
    kinds = [chapter.kind for chapter in document.chapters]
    return len(kinds) < 3 or (len(kinds) < 5 and "appendix" not in kinds)


def numeric_columns(table: Table) -> list[bool]:
    """Which columns hold mostly numbers, or marks that stand for them."""
    columns = ([row[index] for row in table.rows] for index in range(len(table.columns)))
    return [sum(-1 if c.kind == "text" else 1 for c in cells if c.text) > 0 for cells in columns]


def across(block: KeyFigures) -> int:
    """How many key figures go in a row, so that the rows are about equally full."""
    count = max(len(block.figures), 1)
    return count if count <= 5 else math.ceil(count / math.ceil(count / 4))


def _entries(chapter: Chapter, prefix: str) -> tuple[Entry, ...]:
    seen: Counter[str] = Counter()
    entries = []
    for block in chapter.blocks:
        series = _series(block) if prefix else None
        if series is None:
            entries.append(Entry(block, ""))
        else:
            seen[series] += 1
            entries.append(Entry(block, f"{series} {prefix}.{seen[series]}".strip()))
    return tuple(entries)


def _series(block: Block) -> str | None:
    match block:
        case Table() | Cards():
            return "Table"
        case Figure():
            return "Figure"
        case Heading(level=2):
            return ""
    return None


def _letters(place: int) -> str:
    more, last = divmod(place - 1, 26)
    return (_letters(more) if more else "") + ascii_uppercase[last]
