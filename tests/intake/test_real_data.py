import numpy as np
import pandas as pd
import pytest

from formwise._analysis.scoring import score_form
from tests.programmes import load_forms, real_programme
from tests.real_data import DATA, DATA_SETS, needs_real_data


@needs_real_data
@pytest.mark.parametrize("data_set", DATA_SETS)
def test_raw_scores_match_plain_scoring(tmp_path, data_set):
    responses = pd.read_csv(DATA / data_set / "responses.csv", dtype=str)
    keys = pd.read_csv(DATA / data_set / "key.csv", dtype={"key": str})
    forms = load_forms(real_programme(tmp_path, data_set))
    assert sum(len(d.sitting.codes) + len(d.excluded) for d in forms.values()) == len(responses)
    for form, data in forms.items():
        rows = responses[responses.form == form] if "form" in responses else responses
        rows = rows[rows.occasion == "test"] if "occasion" in rows else rows
        total = 0
        for item in (keys[keys.form == form] if "form" in keys else keys).itertuples():
            cells = rows[item.item]
            score = cells == item.key if item.type == "choice" else cells.astype(float)
            total += item.min + item.max - score if getattr(item, "reverse", 0) else score
        scored = score_form(data)
        np.testing.assert_array_equal(
            scored.in_file_order(scored.grid.scores[scored.totals]), total.dropna()
        )
        assert list(data.sitting.persons.person) == list(rows.person[total.notna()])
