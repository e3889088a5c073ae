"""Excel and OpenDocument workbooks. A name such as ``book.xlsx#Form A`` picks the sheet."""

import re
import zipfile
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from formwise.errors import InputError, Problem
from formwise.readers._checks import quoted
from formwise.readers._decimals import with_decimal_points
from formwise.readers._limits import check_expansion, check_size
from formwise.readers._options import ROWS_SAMPLED, ReadOptions, find_header
from formwise.readers._table import TextTable, damaged, in_batches
from formwise.readers._values import as_text

ENDINGS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
# A sheet is held whole, from its first cell to its last, at 32 bytes a cell.
MOST_SHEET_CELLS = 100_000_000

_WITH_SHEET = re.compile(rf"(.*(?:{'|'.join(map(re.escape, ENDINGS))}))#(.+)", re.IGNORECASE)
_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"')
_ERROR = re.compile(rb'<(?:\w+:)?c [^>]*?\bt="e"[^>]*>')


def split_sheet(name: str) -> tuple[str, str | None]:
    match = _WITH_SHEET.fullmatch(name)
    return (match[1], match[2]) if match else (name, None)


def read_spreadsheet(path: Path, name: str, options: ReadOptions) -> TextTable:
    sheet = split_sheet(name)[1] or _only_sheet(path, name)
    rows = _rows(path, name, sheet)
    sample = list(islice(rows, ROWS_SAMPLED + (options.header_row or 0)))
    number, header = find_header(sample, name, options)
    batches = in_batches(chain(sample[number:], rows))
    table = TextTable.from_batches(name, header, batches, number + 1)
    return table if options.verbatim else with_decimal_points(table, options)


def filled_sheets(path: Path, name: str) -> dict[str, int]:
    """The number of cells that each visible sheet spans, leaving out the empty ones."""
    try:
        with _workbook(path, name) as book:
            sizes = {}
            for sheet in book.sheets_metadata:
                if (sheet.typ, sheet.visible) == (
                    SheetTypeEnum.WorkSheet,
                    SheetVisibleEnum.Visible,
                ):
                    _error_cells(path, name, sheet.name)
                    cells = book.get_sheet_by_name(sheet.name)
                    sizes[sheet.name] = cells.height * cells.width
    except CalamineError:
        raise damaged(name, "spreadsheet") from None
    return {sheet: size for sheet, size in sizes.items() if size}


def _workbook(path: Path, name: str) -> CalamineWorkbook:
    size = path.stat().st_size
    try:
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                check_expansion(name, size, sum(part.file_size for part in archive.infolist()))
        with path.open("rb") as file:  # by content, since endings are often wrong
            return CalamineWorkbook.from_filelike(file)
    except (CalamineError, zipfile.BadZipFile):
        raise damaged(name, "spreadsheet") from None


def _only_sheet(path: Path, name: str) -> str:
    with _workbook(path, name) as book:
        every = book.sheet_names
    sheets = (list(filled_sheets(path, name)) if len(every) > 1 else []) or every[:1]
    if len(sheets) != 1:
        message = f"The workbook has data on the sheets {quoted(sheets)}."
        remedy = f'Put the sheet after the file name, as in "{name}#{"".join(sheets[:1])}".'
        raise InputError(Problem(file=name, message=message, remedy=remedy))
    return sheets[0]


def _rows(path: Path, name: str, sheet: str) -> Iterator[list[str]]:
    with _workbook(path, name) as book:
        match = next((s for s in book.sheet_names if s.casefold() == sheet.casefold()), None)
        if match is None:
            message, remedy = "There is no such sheet.", f"Use one of {quoted(book.sheet_names)}."
            raise InputError(Problem(file=name, message=message, remedy=remedy))
        errors = _error_cells(path, name, match)
        try:
            values = book.get_sheet_by_name(match).to_python(skip_empty_area=False)
        except CalamineError:
            raise damaged(name, "spreadsheet") from None
    for row, column in errors:
        values[row - 1][column - 1] = "#ERROR"
    return (list(map(as_text, row)) for row in values)


def _error_cells(path: Path, name: str, sheet: str) -> list[tuple[int, int]]:
    """Where an .xlsx sheet holds #N/A or the like, which calamine would give as a blank.

    The sheet's span is checked here too, since calamine sets aside memory for all of it.
    """
    content = _sheet_xml(path, sheet)
    # A cell that is only formatted is written <c .../>, and takes no room.
    last_row, letters = 0, set()
    for cell in re.finditer(_CELL.pattern + rb"[^>]*(?<!/)>", content):
        letters.add(cell[1])
        last_row = max(last_row, int(cell[2]))
    check_size(name, last_row, max(map(_column_number, letters), default=0), MOST_SHEET_CELLS)
    tags = _ERROR.findall(content) if b't="e"' in content else []
    cells = (_CELL.match(tag) for tag in tags if not tag.endswith(b"/>"))
    return [(int(cell[2]), _column_number(cell[1])) for cell in cells if cell]


def _sheet_xml(path: Path, sheet: str) -> bytes:
    try:
        with zipfile.ZipFile(path) as archive:
            book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
            links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
            entry = next(e for e in book.iterfind(".//{*}sheet") if e.get("name") == sheet)
            link = next(value for key, value in entry.items() if key.endswith("}id"))
            target = next(e.get("Target", "") for e in links if e.get("Id") == link)
            return archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    except (zipfile.BadZipFile, KeyError, StopIteration, ElementTree.ParseError):
        return b""  # another kind of workbook


def _column_number(letters: bytes) -> int:
    return int(sum((code - 64) * 26**place for place, code in enumerate(reversed(letters))))
