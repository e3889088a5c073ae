import csv
import gzip

import numpy as np
import pytest

from formwise.errors import InputError
from formwise.readers import _csv, read_table


def read(tmp_path, content):
    (tmp_path / "t.csv").write_bytes(content)
    return read_table(tmp_path / "t.csv", "t.csv")


@pytest.mark.parametrize("ending", [b"\n", b"\r\n", b"\r"])
def test_cells_stay_text_and_rows_keep_their_numbers(tmp_path, ending):
    lines = [b"\xef\xbb\xbfid, q ", b"007,NA", b"", b",", b'7," a,b "', b"8, "]
    table = read(tmp_path, ending.join(lines))
    assert table.header == ("id", "q")
    assert table.texts("id") == ["007", "7", "8"]
    assert table.texts("Q") == ["NA", "a,b", ""]
    assert table.rows.tolist() == [2, 5, 6]


def test_many_batches_give_what_the_standard_library_reads(tmp_path, monkeypatch):
    monkeypatch.setattr(_csv, "_BLOCK_BYTES", 4096)
    random = np.random.default_rng(1)
    cells = ["A", "", 'say "no"', "two\nlines", "é,"]
    rows = [[f"{i:05}", str(random.choice(cells)), str(i % 128 or "")] for i in range(3000)]
    with (tmp_path / "t.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([["id", "long\nheading", "n"], *rows])
    table = read_table(tmp_path / "t.csv", "t.csv")
    assert [list(row) for row in zip(*map(table.texts, table.header), strict=True)] == rows


@pytest.mark.parametrize(
    ("content", "rows", "words"),
    [
        (b"id,q\nSECRET,A\n\nSECRET2,A,B\nSECRET3\n", (4, 5), "number of cells"),
        (b"id,q\nSECRET\xc3\xa9,A\nSECRET\xe9,B\n", (3,), "UTF-8"),
        ("id,q\nSECRET Иванов,A\n".encode("cp1251"), (2,), "encoding = "),
        (b'id,n,q\nSECRET,",A\nSECRET2,",B\nSECRET3,x,C\n', (2,), "look like rows"),
        (gzip.compress(b"id,q\nSECRET,A\n", mtime=0)[:-9], (), "cut short"),
        (b'id,q\nSECRET,"A\nSECRET2,B\n', (2,), "never closed"),
        (b'id,q\nSECRET,"A\nSECRET2,B\nSECRET3,C', (2,), "never closed"),
        (b"", (1,), "no headings"),
        (b"id,q", (), "no rows"),
        (b"id,q\n,\n", (), "no rows"),
    ],
)
def test_faulty_files_are_refused_without_quoting_them(tmp_path, content, rows, words):
    with pytest.raises(InputError, match=words) as caught:
        read(tmp_path, content)
    assert caught.value.problems[0].rows == rows
    assert "SECRET" not in str(caught.value)


def test_missing_file(tmp_path):
    with pytest.raises(InputError, match=r"x\.csv: The file cannot be read"):
        read_table(tmp_path / "x.csv", "x.csv")
