"""A document's tables as an Excel workbook: numbers at full precision, and text never a formula."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from io import BytesIO
from typing import Any

from xlsxwriter import Workbook

from formwise.report._blocks import Cards, Cell, Document, KeyFigures, Table
from formwise.report._render.assets import colours
from formwise.report._render.outline import numeric_columns, outline
from formwise.report._render.text import printable

_HEADER_ROW = 2
_WIDEST = 60


def render_workbook(document: Document) -> bytes:
    """One sheet per table, named by the table's ID, after a sheet of contents."""
    output = BytesIO()
    with Workbook(output, {"in_memory": True}) as book:
        book.set_properties({"title": printable(document.title), "comments": document.footer})
        writer = _Writer(book, colours(document.look))
        contents = book.add_worksheet("Contents")
        writer.heading(contents, ": ".join(filter(None, [document.title, document.subtitle])))
        writer.header(contents, ["Sheet", "Number", "Chapter", "Table"], [False] * 4)
        for place, width in enumerate((32, 12, 36, 80)):
            contents.set_column(place, place, width)
        names = {"contents", "history"}  # Excel keeps the second for itself
        for row, (number, chapter, table) in enumerate(_tables(document), _HEADER_ROW + 1):
            name = _sheet_name(table.id, names)
            writer.table(book.add_worksheet(name), number, _with_limits_apart(table))
            contents.write_url(row, 0, f"internal:'{name}'!A1", string=name)
            for place, text in enumerate((number, chapter, table.caption), 1):
                contents.write_string(row, place, printable(text))
    return output.getvalue()


class _Writer:
    def __init__(self, book: Any, palette: dict[str, str]) -> None:
        self.style = cache(lambda **options: book.add_format(options))
        self.colours = palette

    def heading(self, sheet: Any, text: str) -> None:
        style = self.style(bold=True, font_size=13, font_color=self.colours["accent"])
        sheet.write_string(0, 0, printable(text), style)

    def header(self, sheet: Any, titles: Sequence[str], numeric: Sequence[bool]) -> None:
        for place, (title, right) in enumerate(zip(titles, numeric, strict=True)):
            align = "right" if right else "left"
            style = self.style(
                bold=True, bottom=1, bg_color=self.colours["wash"], text_wrap=True, align=align
            )
            sheet.write_string(_HEADER_ROW, place, printable(title), style)
        sheet.freeze_panes(_HEADER_ROW + 1, 1)

    def table(self, sheet: Any, number: str, table: Table) -> None:
        self.heading(sheet, f"{number} {table.caption}".strip())
        self.header(sheet, table.columns, numeric_columns(table))
        for row, cells in enumerate(table.rows, _HEADER_ROW + 1):
            for place, cell in enumerate(cells):
                if cell.value is not None:
                    sheet.write_number(row, place, cell.value, self._style_of(cell))
                elif cell.text:
                    sheet.write_string(row, place, printable(cell.text), self._style_of(cell))
        last = _HEADER_ROW + len(table.rows)
        for row, note in enumerate(table.footnotes, last + 2):
            sheet.write_string(
                row, 0, printable(note), self.style(font_color=self.colours["quiet"])
            )
        for place, title in enumerate(table.columns):
            lengths = [len(title) / 2, *map(len, title.split())]
            lengths += [len(cells[place].text) for cells in table.rows]
            sheet.set_column(place, place, min(max(lengths) + 4, _WIDEST))
        if table.interactive:
            sheet.autofilter(_HEADER_ROW, 0, last, len(table.columns) - 1)

    def _style_of(self, cell: Cell) -> Any:
        pattern = "#,##0" + ("." + "0" * cell.digits if cell.digits else "")
        return self.style(
            num_format="@" if cell.value is None else pattern + "%" * (cell.kind == "percent"),
            align="left" if cell.kind == "text" else "right",
            bold=cell.tone != "plain",
            italic=cell.kind == "undefined",
            font_color=self.colours["alert" if cell.tone == "alert" else "ink"],
        )


def _tables(document: Document) -> Iterator[tuple[str, str, Table]]:
    for part in outline(document):
        chapter = part.chapter
        for entry in part.entries:
            match block := entry.block:
                case Table():
                    yield entry.number, chapter.title, block
                case Cards():
                    yield entry.number, chapter.title, block.titled_table
                case KeyFigures():
                    rows = tuple((Cell(f.label), f.value, Cell(f.detail)) for f in block.figures)
                    columns = ("Figure", "Value", "Detail")
                    yield "", chapter.title, Table(chapter.id, "Key figures", columns, rows)


def _with_limits_apart(table: Table) -> Table:
    """An interval is one cell in print, but two numbers here."""
    paired = [any(row[place].limits for row in table.rows) for place in range(len(table.columns))]
    columns = tuple(
        name
        for title, pair in zip(table.columns, paired, strict=True)
        for name in ((f"{title}, from", f"{title}, to") if pair else (title,))
    )
    rows = tuple(
        tuple(
            part
            for cell, pair in zip(row, paired, strict=True)
            for part in ((cell.limits or (cell, Cell(""))) if pair else (cell,))
        )
        for row in table.rows
    )
    return replace(table, columns=columns, rows=rows)


def _sheet_name(wanted: str, taken: set[str]) -> str:
    stem = re.sub(r"[^\w .-]", "-", wanted).strip() or "table"
    name, copy = stem[:31], 1
    while name.casefold() in taken:
        copy += 1
        name = f"{stem[:26]} {copy}"
    taken.add(name.casefold())
    return name
