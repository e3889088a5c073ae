"""Parquet files."""

from pathlib import Path

import pyarrow as pa
import pyarrow.parquet

from formwise.readers._limits import check_size
from formwise.readers._options import ReadOptions
from formwise.readers._table import TextTable, damaged
from formwise.readers._values import array_as_text


def read_parquet(path: Path, name: str, options: ReadOptions) -> TextTable:
    try:
        with path.open("rb") as source, pyarrow.parquet.ParquetFile(source) as file:
            header = file.schema_arrow.names
            check_size(name, file.metadata.num_rows, len(header))
            batches = (
                [array_as_text(column) for column in batch.columns]
                for batch in file.iter_batches(use_threads=False)
            )
            return TextTable.from_batches(name, header, batches, first_row=1)
    except pa.ArrowException:
        raise damaged(name, "Parquet") from None
