"""However an ordinary table is saved, it reads the same."""

import csv
import gzip
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from formwise._intake import load_programme
from formwise.errors import InputError
from formwise.readers import read_table
from formwise.readers._options import ReadOptions

CELLS = st.sampled_from(
    ["", "007", "NA", "A", "A,B", "a;b|c", 'say "no"', "Zoë", "two\nlines", "x y"]
)
HEADER = ["id", "q1", "q2", "q3"]


@settings(max_examples=80, derandomize=True, deadline=None, database=None)
@given(
    rows=st.lists(st.tuples(CELLS, CELLS, CELLS), min_size=1, max_size=8),
    delimiter=st.sampled_from(",;\t"),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    titles=st.sampled_from([[], [["Spring results"], []], [["Exported", "today"]]]),
    spacer=st.sampled_from([[], [[]], [["  "]], [[""] * 4]]),
    padding=st.sampled_from(["", " ", "\xa0"]),
    packed=st.booleans(),
)
def test_any_way_of_saving(
    tmp_path_factory, rows, delimiter, ending, encoding, quoting, titles, spacer, padding, packed
):
    rows = [[f"{number:03}", *row] for number, row in enumerate(rows)]
    header, *body = ([cell + padding for cell in row] for row in [HEADER, *rows])
    lines = []
    for row in [*titles, header, *spacer, *body, *spacer]:
        csv.writer(text := io.StringIO(), delimiter=delimiter, quoting=quoting).writerow(row)
        lines.append(text.getvalue().removesuffix("\r\n"))
    content = ending.join(lines).encode(encoding)
    path = tmp_path_factory.getbasetemp() / "variation.csv"
    path.write_bytes(gzip.compress(content) if packed else content)
    table = read_table(path, "t.csv", ReadOptions(expected=HEADER))
    assert list(table.header) == HEADER
    assert [list(row) for row in zip(*map(table.texts, HEADER), strict=True)] == rows
    assert table.rows[0] == len(titles) + len(spacer) + 2


@pytest.mark.parametrize(
    ("text", "decimal", "read"),
    [
        ("n;x\n1;0,5\n2;1,250\n", None, ["0.5", "1.250"]),
        ("n;x\n1;0.5\n2;1.250\n", None, ["0.5", "1.250"]),
        ("n;x\n1;0,5\n2;1.250,5\n", None, ["0.5", "1250.5"]),
        ('n,x\n1,"0,5"\n2,2\n', None, ["0.5", "2"]),
        ('n,x\n1,980\n2,"1,020"\n', None, ["980", "1,020"]),
        ('n,x\n1,980\n2,"1,020"\n', ".", ["980", "1020"]),
        ("n;x\n1;980\n2;1.020\n", ",", ["980", "1020"]),
        ("n;key\n1;1,3\n", None, ["1,3"]),
    ],
)
def test_decimal_marks(tmp_path, text, decimal, read):
    (tmp_path / "t.csv").write_text(text)
    table = read_table(tmp_path / "t.csv", "t.csv", ReadOptions(decimal=decimal))
    assert table.texts(table.header[1]) == read


def test_a_number_that_reads_either_way_names_the_setting(tmp_path):
    (tmp_path / "t.csv").write_text("raw;scale\n1;980\n2;1.020\n")
    with pytest.raises(InputError, match=r"row 3.*decimal ="):
        read_table(tmp_path / "t.csv", "t.csv")


def test_a_stated_encoding_applies_only_to_files_that_need_it(tmp_path):
    for encoding in ("cp1251", "utf-8", "utf-16"):
        (tmp_path / "t.csv").write_text("id,город\n1,Тверь\n", encoding)
        table = read_table(tmp_path / "t.csv", "t.csv", ReadOptions(encoding="cp1251"))
        assert table.texts("Город") == ["Тверь"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_the_programme_file(tmp_path, encoding):
    (tmp_path / "formwise.toml").write_text('title\xa0= "Zoë\xa0A"\rresponses = "r.csv"', encoding)
    assert load_programme(tmp_path).settings.title == "Zoë\xa0A"
