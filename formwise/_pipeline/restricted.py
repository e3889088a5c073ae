"""The files that name examinees. Only their owner may read them."""

import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from formwise._analysis.state import Analysis

FOLDER = "restricted"

_CHUNK, _CHUNKS_HELD, _SAMPLE = 50_000, 4, 2_000
_FORMULA = r"^(\s*[=+\-@＝＋－＠]|[\t\r\n])"
_NUMBER = r"^-(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"


def write_restricted(analysis: Analysis, folder: Path) -> None:
    """Write ``scores.csv`` and ``excluded.csv``, both in the order of the response file."""
    form = analysis.form
    private = folder / FOLDER
    private.mkdir(mode=0o700)
    persons = form.data.sitting.persons
    scores: list[tuple[str, Any]] = [(str(name), persons[name].array) for name in persons]
    scores += [(name, form.in_file_order(v)) for name, v in analysis.examinee_columns.items()]
    write_table(private / "scores.csv", scores)
    place = [name for name in ("file", "row") if name in form.data.excluded]
    excluded = form.data.excluded.sort_values(place, kind="stable")
    write_table(private / "excluded.csv", [(name, excluded[name].array) for name in excluded])


def write_table(path: Path, columns: Sequence[tuple[Any, Any]]) -> None:
    """A new CSV file from named arrays of one length. A missing value is left blank."""
    names = _cells(pa.array([str(name) for name, _ in columns], pa.string())).to_pylist()

    def chunk(start: int) -> Any:
        cells = [_cells(_arrow(values[start : start + _CHUNK])) for _, values in columns]
        lines = pc.binary_join_element_wise(*cells, ",", null_handling="replace")
        return pc.binary_join(pa.ListArray.from_arrays([0, len(lines)], lines), "\n")[0].as_buffer()

    starts = range(0, len(columns[0][1]), _CHUNK)
    with (
        open(path, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file,
        ThreadPoolExecutor(2, "formwise-scores") as cores,
    ):
        file.write(",".join(names).encode() + b"\n")
        for first in range(0, len(starts), _CHUNKS_HELD):
            for text in cores.map(chunk, starts[first : first + _CHUNKS_HELD]):
                file.writelines([text, b"\n"])


def _arrow(values: Any) -> Any:
    if isinstance(values, pd.arrays.NumpyExtensionArray):
        values = values.to_numpy()
    array = pa.array(values, from_pandas=True)
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array


def _cells(array: Any) -> Any:
    """As CSV holds them. Spelling out floats takes most of the time, and most of them repeat."""
    if pa.types.is_floating(array.type) and len(array[:_SAMPLE].unique()) < _SAMPLE / 2:
        array = array.dictionary_encode()
    if pa.types.is_dictionary(array.type):
        return _cells_once(array.dictionary).take(array.indices)
    return _cells_once(array)


def _cells_once(array: Any) -> Any:
    texts = array.cast(pa.string())
    if not (pa.types.is_string(array.type) or pa.types.is_large_string(array.type)):
        return texts
    return pc.binary_join_element_wise('"', pc.replace_substring(_inert(texts), '"', '""'), '"', "")


def _inert(array: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    risky = pc.match_substring_regex(array, _FORMULA)
    if not pc.any(risky).as_py():
        return array
    risky = pc.and_not(risky, pc.match_substring_regex(array, _NUMBER))
    return pc.if_else(risky, pc.utf8_replace_slice(array, 0, 0, "'"), array)
