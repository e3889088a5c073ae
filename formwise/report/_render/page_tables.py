"""Fits a table to the width of a page: its type size, its columns and how it is divided."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from formwise.report._blocks import Cell, Table
from formwise.report._render.outline import numeric_columns
from formwise.report._render.text import breakable, width

Json = dict[str, Any]
Rows = Sequence[Sequence[Cell]]

_SIZES = (9, 8.5, 8, 7.5)
_PADDING = 1.0
"""Both sides of a cell together, in ems. The page layout uses 0.9, which leaves some slack."""
_LONGEST_WORD = 11
"""In ems. A longer word may be broken."""
_GUTTER = 16
_PANEL_ROWS = 44


@dataclass(frozen=True)
class Column:
    """Widths are in ems, with padding."""

    index: int
    title: str
    numeric: bool
    least: float
    """With every line broken."""
    snug: float
    """With short cells on one line."""
    full: float
    """With no line broken."""


@dataclass(frozen=True)
class Layout:
    columns: Sequence[Column]
    widths: Sequence[float]
    size: float

    def panel(self, rows: Rows) -> Json:
        """The rows as the page layout reads them."""
        rooms = [w - (_PADDING - 0.05) * self.size for w in self.widths]
        # Text that follows a column of numbers would otherwise crowd it.
        indents = [0.0] + [
            min(max(w - column.snug * self.size, 0), 10) * (before.numeric and not column.numeric)
            for (before, column), w in zip(pairwise(self.columns), self.widths[1:], strict=True)
        ]
        rooms = [room - indent for room, indent in zip(rooms, indents, strict=True)]
        fitted = list(zip(self.columns, rooms, strict=True))
        return {
            "size": self.size,
            "widths": list(self.widths),
            "indents": indents,
            "numeric": [column.numeric for column in self.columns],
            "header": [breakable(c.title, self.size, room) for c, room in fitted],
            "cells": [
                [breakable(row[c.index].text, self.size, room), style(row[c.index])]
                for row in rows
                for c, room in fitted
            ],
        }


def style(cell: Cell) -> str:
    return cell.kind if cell.kind in ("undefined", "suppressed") else cell.tone


def bands(table: Table, room: float) -> list[list[Json]]:
    """The table as bands down the page, each of one panel or several side by side."""
    columns, rows = measure(table), table.rows
    size = _SIZES[1]
    needed = sum(column.snug for column in columns) * size
    across = min(int((room + _GUTTER) / (needed + _GUTTER)), 3, len(rows) // 12)
    one_line = all(width(cell.text, 1) < _LONGEST_WORD for row in rows for cell in row)
    if len(rows) <= 24 or across < 2 or not one_line:
        return [[layout.panel(rows)] for layout in layouts(columns, room)]
    each = (room - _GUTTER * (across - 1)) / across
    layout = Layout(columns, _widths(columns, size, each, fill=True), size)
    depth = math.ceil(len(rows) / across / math.ceil(len(rows) / across / _PANEL_ROWS))
    panels = [layout.panel(rows[at : at + depth]) for at in range(0, len(rows), depth)]
    return [panels[at : at + across] for at in range(0, len(panels), across)]


def layouts(
    columns: Sequence[Column], room: float, sizes: Sequence[float] = _SIZES, *, fill: bool = False
) -> list[Layout]:
    """One layout if the columns fit, or else several that each repeat the first column."""
    fitting = [size for size in sizes if sum(c.snug for c in columns) * size <= room]
    size = fitting[0] if fitting else sizes[-1]
    if sum(column.least for column in columns) * size <= room or len(columns) <= 2:
        return [Layout(columns, _widths(columns, size, room, fill=fill), size)]
    middle = (len(columns) + 1) // 2
    halves = columns[:middle], [columns[0], *columns[middle:]]
    return [layout for half in halves for layout in layouts(half, room, sizes[-2:], fill=True)]


def measure(table: Table) -> list[Column]:
    columns = []
    for index, (title, numeric) in enumerate(
        zip(table.columns, numeric_columns(table), strict=True)
    ):
        texts = {row[index].text for row in table.rows}
        words = {word for text in (title, *texts) for word in text.split(" ")}
        line = max((width(text, 1, bold=True) for text in texts), default=0)
        heading = width(title, 1, bold=True)
        least = min(max(width(word, 1, bold=True) for word in words), _LONGEST_WORD)
        snug = max(least, min(line, _LONGEST_WORD), min(heading / 2.6, _LONGEST_WORD))
        full = max(snug, line, heading)
        columns.append(Column(index, title, numeric, *(w + _PADDING for w in (least, snug, full))))
    return columns


def _widths(columns: Sequence[Column], size: float, room: float, *, fill: bool) -> list[float]:
    """Each stage of comfort is reached by all columns before any goes on to the next."""
    widths = [0.0] * len(columns)
    for stage in (
        [c.least for c in columns],
        [c.snug for c in columns],
        [c.snug if c.numeric else min(c.full, 22) for c in columns],
        [c.full for c in columns],
    ):
        wanted = [max(ems * size - has, 0) for ems, has in zip(stage, widths, strict=True)]
        share = min((room - sum(widths)) / (sum(wanted) or 1), 1)
        widths = [has + more * share for has, more in zip(widths, wanted, strict=True)]
    # A few columns spread over the whole page would be hard to read across.
    spare = room - sum(widths)
    if not fill and spare > 60 * len(columns):
        spare = min(max(room * 0.6 - sum(widths), 25 * len(columns)), spare)
    growing = [len(columns) == 1 or c.index > 0 or not c.numeric for c in columns]
    return [w + spare * grows / sum(growing) for w, grows in zip(widths, growing, strict=True)]
