import csv

import numpy as np
import pandas as pd
import pytest

from formwise._pipeline import restricted

FORMULAS = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "  =A1", "\tx", "\rx", "-", "-1\n=A1"]
HARMLESS = ["007", "-12", "-1.5e-3", "a=b", "NA", 'say "x", y', "two\nlines", "Zoë"]


def written(tmp_path, **columns):
    restricted.write_table(tmp_path / "table.csv", list(columns.items()))
    with (tmp_path / "table.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


@pytest.mark.parametrize(
    "column",
    [np.array, lambda v: np.array(v, object), lambda v: pd.array(v, "str"), pd.Categorical],
)
def test_formulas_are_neutralised_and_other_text_is_unchanged(tmp_path, column):
    rows = written(tmp_path, **{"=name": column(FORMULAS + HARMLESS)})
    assert [row[0] for row in rows] == ["'=name", *(f"'{text}" for text in FORMULAS), *HARMLESS]


def test_numbers_keep_their_sign_and_every_digit_across_chunks(tmp_path, monkeypatch):
    monkeypatch.setattr(restricted, "_CHUNK", 2)
    values = np.array([-1.5, 1 / 3, -2e-9, 7, np.nan])
    header, *rows = written(tmp_path, row=np.arange(5), score=values)
    assert header == ["row", "score"]
    assert [float(score) for _, score in rows[:4]] == list(values[:4])
    assert rows[4] == ["4", ""]


def test_a_table_with_no_rows_has_its_header(tmp_path):
    assert written(tmp_path, person=np.array([], object)) == [["person"]]
