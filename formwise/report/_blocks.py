"""The document that sections write and renderers draw. All text here is plain text."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from formwise.report._charts import Chart
from formwise.report._look import Look


@dataclass(frozen=True)
class Cell:
    """A value as it is printed, with the number behind it for sorting and spreadsheets."""

    text: str
    value: float | None = None
    kind: Literal["text", "number", "percent", "undefined", "suppressed"] = "text"
    digits: int = 0
    reason: str | None = None
    """Why an undefined or suppressed cell has no value."""
    tone: Literal["plain", "strong", "alert"] = "plain"
    limits: "tuple[Cell, Cell] | None" = None
    """The two ends of an interval or range."""

    def __str__(self) -> str:
        return self.text


def _reasons(cells: Iterable[Cell]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(f"{cell.text}: {cell.reason}" for cell in cells if cell.reason))


@dataclass(frozen=True)
class Heading:
    text: str
    level: Literal[2, 3] = 2
    """Chapters have level 1."""


@dataclass(frozen=True)
class Span:
    text: str
    bold: bool = False
    italic: bool = False
    link: str | None = None


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: Literal["body", "note", "caution", "formula", "reference"] = "body"
    spans: tuple[Span, ...] = ()
    """The same text in pieces, where some of it is emphasised or linked."""


@dataclass(frozen=True)
class Bullet:
    text: str
    lead: str = ""
    """A few words in bold before the text."""
    tone: Literal["plain", "caution", "alert"] = "plain"
    spans: tuple[Span, ...] = ()


@dataclass(frozen=True)
class Bullets:
    entries: tuple[Bullet, ...]


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: Cell
    detail: str = ""


@dataclass(frozen=True)
class KeyFigures:
    figures: tuple[KeyFigure, ...]

    @property
    def footnotes(self) -> tuple[str, ...]:
        """Each distinct reason for a missing value."""
        return _reasons(figure.value for figure in self.figures)


@dataclass(frozen=True)
class Table:
    """The first column names the rows. A column of numbers is aligned to the right."""

    id: str
    caption: str
    columns: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]
    notes: tuple[str, ...] = ()
    interactive: bool = False
    """Whether readers may sort and filter it, where the format allows."""
    links: tuple[str | None, ...] = ()
    """Per row, a relative address or #id that its first cell leads to."""

    def __post_init__(self) -> None:
        if any(len(row) != len(self.columns) for row in self.rows):
            raise ValueError(f"table {self.id} has rows that do not match its columns")

    @property
    def footnotes(self) -> tuple[str, ...]:
        """The notes, then each distinct reason for a missing value."""
        return (*self.notes, *_reasons(cell for row in self.rows for cell in row))


@dataclass(frozen=True)
class Figure:
    id: str
    caption: str
    alt: str
    """What the figure shows about this form, for a reader who cannot see it."""
    charts: tuple[Chart, ...]
    """Drawn two to a row when there are several."""


@dataclass(frozen=True)
class Card:
    """A small table and chart about one thing, such as an item."""

    id: str
    title: str
    subtitle: str
    rows: tuple[tuple[Cell, ...], ...]
    chart: Chart | None = None
    alt: str = ""
    badges: tuple[Bullet, ...] = ()


@dataclass(frozen=True)
class Cards:
    """Many cards with the same columns, set compactly. Together they count as one table."""

    id: str
    caption: str
    subject: str
    """What a card is about: the heading of the titles' column in a spreadsheet."""
    columns: tuple[str, ...]
    cards: tuple[Card, ...]
    notes: tuple[str, ...] = ()

    @property
    def table(self) -> Table:
        """The rows of every card, in order."""
        rows = tuple(row for card in self.cards for row in card.rows)
        return Table(self.id, self.caption, self.columns, rows, self.notes)

    @property
    def titled_table(self) -> Table:
        """The same with each card's title first, for a format that draws no cards."""
        rows = tuple((Cell(card.title), *row) for card in self.cards for row in card.rows)
        columns = (self.subject, *self.columns)
        return Table(self.id, self.caption, columns, rows, self.notes, interactive=True)


Block = Heading | Paragraph | Bullets | KeyFigures | Table | Figure | Cards


@dataclass(frozen=True)
class Chapter:
    id: str
    title: str
    blocks: tuple[Block, ...]
    kind: Literal["summary", "body", "appendix"] = "body"
    """The summary shares page one with the title. Bodies are numbered, appendices lettered."""


@dataclass(frozen=True, kw_only=True)
class Document:
    title: str
    subtitle: str
    chapters: tuple[Chapter, ...]
    footer: str = ""
    paper: Literal["a4", "letter"] = "letter"
    look: Look = field(default_factory=Look)
