"""Typed values, as the text that a CSV file of them would hold."""

from datetime import datetime, time
from typing import Any

import pyarrow as pa


def as_text(value: object) -> str:
    if isinstance(value, str):
        return value
    if value is None or value != value:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else f"{value:.15g}"
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return str(value)


def array_as_text(array: Any) -> Any:
    """An Arrow array of any type, with each distinct value converted once."""
    if pa.types.is_dictionary(array.type):
        array = array.dictionary_decode()
    if pa.types.is_float32(array.type):  # by way of text, or 0.1 would become 0.100000001
        array = array.cast(pa.string()).cast(pa.float64())
    if pa.types.is_nested(array.type):
        # A list is several marks.
        values = array.to_pylist()
        texts = [",".join(map(as_text, v)) if isinstance(v, list) else as_text(v) for v in values]
        return pa.array(texts, pa.string())
    if pa.types.is_floating(array.type) or not _casts_plainly(array.type):
        coded = array.dictionary_encode()
        texts = [as_text(value) for value in coded.dictionary.to_pylist()]
        return pa.array(texts, pa.string()).take(coded.indices)
    return array.cast(pa.string())


def _casts_plainly(kind: Any) -> bool:
    types = pa.types
    tests = (types.is_integer, types.is_string, types.is_large_string, types.is_null)
    return any(test(kind) for test in (*tests, types.is_string_view))
