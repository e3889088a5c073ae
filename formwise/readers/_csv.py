"""Delimited text: commas, semicolons, tabs or bars."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from formwise.errors import InputError, Problem
from formwise.readers._decimals import with_decimal_points
from formwise.readers._limits import check_size
from formwise.readers._options import ROWS_SAMPLED, ReadOptions, find_header
from formwise.readers._table import ROWS_LISTED, TextTable, in_batches
from formwise.readers._text import TextFile

_BLOCK_BYTES = 4 << 20
_LONGEST_LINE = 4 << 20
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)
_END = "\x1aend\x1a"


def read_csv(path: Path, name: str, options: ReadOptions) -> TextTable:
    file = TextFile.of(path, name, options.encoding)
    with file.lines() as lines:
        wanted = 4 * ROWS_SAMPLED + (options.header_row or 0)
        start = list(islice(iter(lambda: lines.readline(_LONGEST_LINE), ""), wanted))
    delimiter = options.delimiter or _delimiter(start)
    reader = _rows(start, delimiter)
    sample, ends = [], [0]
    try:
        for row in islice(reader, ROWS_SAMPLED + (options.header_row or 0)):
            sample.append(row)
            ends.append(reader.line_num)
    except csv.Error:
        raise InputError(_open_quote(name, len(sample) + 1)) from None
    number, header = find_header(sample, name, options)
    check_size(name, 0, len(header))

    # Arrow is ten times as fast, but takes no space before a quote and no row of another length.
    table = None
    if not any(f'{delimiter} "' in line for line in start):
        skipped = len("".join(start[: ends[number]]).encode())
        table = _read_regular(file, delimiter, header, number, skipped)
    if table is None or _ends_in_long_cell(table):
        with file.lines() as lines:
            rows = _even_rows(lines, delimiter, name, len(header), number)
            table = TextTable.from_batches(name, header, in_batches(rows), number + 1)
    _check_swallowed_rows(table, delimiter)
    table = replace(table, notes=file.notes)
    return table if options.verbatim else with_decimal_points(table, options, delimiter)


def _rows(lines: Iterable[str], delimiter: str) -> Any:
    bare = (line.removeprefix("\ufeff") for line in lines)
    return csv.reader(bare, delimiter=delimiter, skipinitialspace=True)


def _delimiter(lines: Sequence[str]) -> str:
    if lines and (hint := _EXCEL_HINT.fullmatch(lines[0].removeprefix("\ufeff"))):
        return hint[1]

    def merit(delimiter: str) -> tuple[float, int]:
        """How many rows it divides alike, and into how many cells."""
        try:
            widths = [len(row) for row in islice(_rows(lines, delimiter), ROWS_SAMPLED) if row]
        except csv.Error:
            return 0, 0
        counts = Counter(width for width in widths if width > 1)
        width, rows = max(counts.items(), key=lambda pair: pair[::-1], default=(0, 0))
        if 3 * rows < len(widths):
            return 0, 0
        return rows / 2 if delimiter == "|" else rows, width  # bars also divide lists in a cell

    return max(",;\t|", key=merit)


def _read_regular(
    file: TextFile, delimiter: str, header: list[str], number: int, skipped: int
) -> TextTable | None:
    places = [str(place) for place in range(len(header))]
    try:
        with file.utf8() as stream:
            stream.read(skipped)
            with pyarrow.csv.open_csv(
                stream,
                pyarrow.csv.ReadOptions(
                    column_names=places, block_size=_BLOCK_BYTES, use_threads=False
                ),
                pyarrow.csv.ParseOptions(
                    delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False
                ),
                pyarrow.csv.ConvertOptions(
                    column_types=dict.fromkeys(places, pa.string()), check_utf8=False
                ),
            ) as reader:
                batches = (batch.columns for batch in reader)
                return TextTable.from_batches(file.name, header, batches, number + 1)
    except pa.ArrowInvalid:
        return None


def _ends_in_long_cell(table: TextTable) -> bool:
    """To Arrow, a quote left open in the last column is a cell that holds all later rows."""
    cell = table.columns[-1][-1] if len(table) else None
    return isinstance(cell, str) and len(cell.splitlines()) > 1


def _even_rows(
    lines: Iterable[str], delimiter: str, name: str, width: int, header_row: int
) -> Iterator[list[str]]:
    """The rows below the headings, each with one cell per heading."""

    def with_end() -> Iterator[str]:
        yield from lines
        yield _END  # a row of its own, unless a quote is still open

    ragged, number = [], 0
    row: list[str] = []
    try:
        for number, row in enumerate(_rows(with_end(), delimiter), 1):
            if number <= header_row or (row and row[-1].endswith(_END)):
                continue
            if len(row) != width:
                if "".join(row).strip(" \t\0\x1a\xa0") in ("", "```"):
                    row = [""] * width
                elif len(row) < width or "".join(row[width:]).strip():
                    ragged.append(number)
                    continue
            yield row[:width]
    except csv.Error:
        raise InputError(_open_quote(name, number + 1)) from None
    if row != [_END]:
        raise InputError(_open_quote(name, number))
    if ragged:
        raise InputError(
            Problem(
                file=name,
                rows=tuple(ragged[:ROWS_LISTED]),
                count=len(ragged),
                message=f"The number of cells differs from the {width} headings in row "
                f"{max(header_row, 1)}, with the cells divided at {delimiter!r}.",
                remedy="Give each row one cell per heading, and put quotation marks round any cell "
                "that contains the delimiter. If that row or delimiter is not the right one, set "
                "header_row or delimiter under [input].",
            )
        )


def _check_swallowed_rows(table: TextTable, delimiter: str) -> None:
    """Two stray quotes in one column make a single cell of all that lies between them."""
    gaps = len(table.header) - 1
    for heading, column in zip(table.header, table.columns, strict=True):
        texts = column.categories
        for text in texts[texts.str.contains("[\r\n]")] if gaps > 1 else ():
            if text.count(delimiter) == gaps * (len(text.splitlines()) - 1):
                message = "A quoted cell runs over several lines that look like rows."
                remedy = "Delete the stray quotation marks at its start and end."
                raise InputError(
                    table.problem(np.asarray(column == text), heading, message, remedy)
                )


def _open_quote(name: str, row: int) -> Problem:
    message = "A quotation mark is opened and never closed, or a cell is over 131,072 characters."
    return Problem(file=name, rows=(row,), message=message, remedy="Close it or delete it.")
