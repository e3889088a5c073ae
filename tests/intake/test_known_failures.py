"""Ways in which other programs have failed their users."""

import gzip

import numpy as np
import pandas as pd
import pytest

from formwise.errors import InputError
from tests.forms import analyse, simulated_scores
from tests.intake.sample import ITEMS, KEYS, answers, by_person, form, plain
from tests.programmes import load_forms, write_programme


def scored(folder, matrix, **settings):
    frame = pd.DataFrame(matrix).add_prefix("q").rename_axis("person").reset_index()
    frame.to_csv(folder / "r.csv", index=False)
    return form(folder, "r.csv", **settings)


def test_an_item_everybody_got_right_spares_the_rest(tmp_path):
    results = analyse(plain(tmp_path, answers().assign(Q1="B"))).results
    assert results.items[0].mean == 1
    assert "unavailable" in results.items[0].item_rest_r.model_dump()
    assert 0 < results.reliability.alpha.estimate < 1


def test_a_negative_alpha_and_a_singular_covariance_matrix_are_reported(tmp_path):
    one, other = simulated_scores(60, (1, 1)).T
    matrix = np.c_[one, 1 - one, one, 1 - one, other]
    results = analyse(scored(tmp_path, matrix)).results
    alpha = 5 / 4 * (1 - matrix.var(axis=0).sum() / matrix.sum(axis=1).var())
    assert results.reliability.alpha.estimate == pytest.approx(alpha)
    assert alpha < 0


def test_names_that_differ_stop_the_run_with_both_sides_leftovers(tmp_path):
    frame = answers().rename(columns={"Q2": "Q02", "Q7": "Q7a"}).drop(columns="sex")
    with pytest.raises(InputError, match=r'for "Q2", "Q7"\. .* no item are "Q02", "Q7a"'):
        plain(tmp_path, frame)


def test_an_item_that_runs_backwards_is_flagged_and_left_alone(tmp_path):
    matrix = simulated_scores(400, (4,) * 8)
    matrix[:, 0] = 4 - matrix[:, 0]
    item = analyse(scored(tmp_path, matrix, scoring={"item_max": 4})).results.items[0]
    assert item.mean == pytest.approx(matrix[:, 0].mean())
    assert item.item_rest_r < 0
    assert item.flags


def test_an_option_nobody_chose_shifts_nothing(tmp_path):
    frame = answers().replace({"Q1": {"A": "D"}})
    options = analyse(plain(tmp_path, frame)).results.items[0].options
    counts = {o.label: (o.count, o.keyed) for o in options if o.kind == "option"}
    assert counts == {letter: ((frame["Q1"] == letter).sum(), letter == "B") for letter in "ABCD"}


def test_a_blank_in_an_unused_column_changes_nothing(tmp_path):
    frame = answers()
    holes = frame.assign(sex=frame["sex"].where(frame.index % 3 > 0, ""), note="")
    assert by_person(plain(tmp_path, holes)) == by_person(plain(tmp_path, frame))


@pytest.mark.parametrize("design", ["random", "blocks", "two forms with anchors"])
def test_a_bank_is_refused_with_the_reason(tmp_path, design):
    random = np.random.default_rng(0)
    person, item = np.ogrid[:200, :600]
    seen = {
        "random": random.random((200, 600)).argsort(axis=1) < 60,
        "blocks": item // 60 == person % 10,
        "two forms with anchors": ((item < 20) | (item // 5 == 4 + person % 2))[:, :30],
    }[design]
    matrix = np.where(seen, random.integers(0, 2, seen.shape), "")
    with pytest.raises(InputError, match=r"given different items.*columns\.form"):
        scored(tmp_path, matrix)


def test_a_speeded_test_is_no_bank(tmp_path):
    reached = np.random.default_rng(0).integers(5, 35, (300, 1)) > np.arange(40)
    data = scored(tmp_path, np.where(reached, simulated_scores(300, (1,) * 40), ""))
    assert len(data.sitting.codes) == 300


def test_a_file_that_expands_without_end_is_refused(tmp_path):
    (tmp_path / "r.csv.gz").write_bytes(gzip.compress(b"1,1\n" * 4_000_000) * 500)
    with pytest.raises(InputError, match="expands to more than"):
        form(tmp_path, "r.csv.gz")


def test_too_many_columns(tmp_path):
    with pytest.raises(InputError, match="limit is 25,000"):
        plain(tmp_path, [range(30_000)] * 2)


def test_without_an_item_file_a_doubtful_column_is_asked_about(tmp_path):
    frame = pd.DataFrame(simulated_scores(40, (1,) * 6)).add_prefix("q")
    frame.insert(0, "gymnasium", frame.index % 2)
    frame.assign(female=frame.index % 2, x=frame.iloc[:, 1:].sum(axis=1)).to_csv(tmp_path / "r.csv")
    with pytest.raises(InputError, match=r'whether these are items: "gymnasium"\.'):
        form(tmp_path, "r.csv")
    data = form(tmp_path, "r.csv", columns={"ignore": ["gymnasium"]})
    assert [item.name for item in data.items] == [f"q{n}" for n in range(6)]


def test_the_section_column_may_have_another_name(tmp_path):
    items = [[*ITEMS[0], "Scale"], *([*row, row[2]] for row in ITEMS[1:])]
    path = write_programme(tmp_path, answers(), items, input={"section_column": "scale"})
    assert [item.section for item in load_forms(path)["all"].items] == list(KEYS.values())
