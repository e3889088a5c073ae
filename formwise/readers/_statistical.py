"""SPSS, SAS and Stata files, with their value labels and user-missing codes."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pyarrow as pa

from formwise.errors import InputError, Problem
from formwise.readers._limits import check_size
from formwise.readers._options import ReadOptions
from formwise.readers._table import TextTable, Variable, damaged
from formwise.readers._values import as_text
from formwise.schemas._tables import number

KINDS = {
    ".sav": ("SPSS", "read_sav"),
    ".zsav": ("SPSS", "read_sav"),
    ".dta": ("Stata", "read_dta"),
    ".sas7bdat": ("SAS", "read_sas7bdat"),
    ".xpt": ("SAS", "read_xport"),
}
_CELLS_AT_ONCE = 5_000_000


def read_statistical(path: Path, name: str, options: ReadOptions) -> TextTable:
    kind, function = KINDS[path.suffix.lower()]
    try:
        import pyreadstat
    except ImportError:
        message = f"Reading {kind} files needs an optional package."
        remedy = 'In the clone of Formwise, run: pip install ".[spss]"'
        raise InputError(Problem(file=name, message=message, remedy=remedy)) from None
    path.stat()  # so that a missing file gets the usual message

    def read(**more: Any) -> Any:
        if function != "read_xport":
            more["user_missing"] = True
        return getattr(pyreadstat, function)(str(path), output_format="dict", **more)

    special: dict[str, set[str]] = {}

    def batches(step: int) -> Any:
        offset, rows = 0, step
        while rows == step:
            columns, found = read(row_offset=offset, row_limit=step)
            rows = len(columns[header[0]])
            offset += rows
            for heading, letters in found.missing_user_values.items():
                special.setdefault(heading, set()).update(letters)
            yield [_texts(columns[heading], special.get(heading, set())) for heading in header]

    try:
        meta = read(metadataonly=True)[1]
        header = meta.column_names
        check_size(name, meta.number_rows or 0, len(header))
        step = _CELLS_AT_ONCE // len(header)
        table = TextTable.from_batches(name, header, batches(step), first_row=1)
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeDecodeError):
        raise damaged(name, kind) from None

    codebook = {}
    for heading, cleaned, column in zip(header, table.header, table.columns, strict=True):
        letters = special.get(heading, set())
        labels = meta.variable_value_labels.get(heading, {})
        ranges = meta.missing_ranges.get(heading, [])
        missing = {text for text in column.categories if any(_within(text, r) for r in ranges)}
        codebook[cleaned] = Variable(
            labels={_text(value, letters): label.strip() for value, label in labels.items()},
            missing=frozenset(missing | {_text(letter, letters) for letter in letters}),
        )
    return replace(table, codebook=codebook)


def _text(value: object, special: set[str]) -> str:
    # The special missing value .A arrives as a bare A, which would pass for an answer.
    return f".{value}" if value in special else as_text(value)


def _texts(values: list[object], special: set[str]) -> Any:
    texts = {value: _text(value, special) for value in set(values)}
    return pa.array([texts[value] for value in values], pa.string())


def _within(text: str, bounds: dict[str, Any]) -> bool:
    if isinstance(bounds["lo"], str):
        return text == bounds["lo"].strip()
    value = number(text)
    return value is not None and bool(bounds["lo"] <= float(value) <= bounds["hi"])
