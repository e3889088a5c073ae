import numpy as np
import pandas as pd
import pytest

from tests.forms import analyse, simulated_scores
from tests.programmes import load_forms, write_programme


def items_of(folder, responses, items, **settings):
    form = load_forms(write_programme(folder, responses, items, **settings))["all"]
    return {item.item: item for item in analyse(form).results.items}


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    """Twelve sound simulated items, then one of each kind that a flag is meant to find."""
    random = np.random.default_rng(0)
    sound = simulated_scores(2000, (1,) * 12)
    able = sound.sum(axis=1) + random.normal(0, 2, 2000)
    rank = able.argsort().argsort() / 2000

    def answers(right, wrong=("B", "C")):
        return np.where(right, "A", random.choice(wrong, 2000))

    table = pd.DataFrame({f"q{j}": answers(column) for j, column in enumerate(sound.T)})
    special = {
        "miskeyed": np.where(rank > 0.4, "B", random.choice(["A", "C"], 2000)),
        "constant": answers(True),
        "noise": answers((np.arange(2000) % 2 == 0) | (rank > 0.97)),
        "flat": answers(rank > 0.06),
        "hard": answers(rank > 0.8),
        "easy": answers(rank > 0.04),
        "skipped": np.where(rank < 0.1, "", answers(rank > 0.5)),
        "idle": answers(rank > 0.5, wrong=("B",)),
    }
    table = table.assign(**special, essay=np.where(rank > 0.5, 2, 0))
    items = [["item", "type", "key", "min", "max", "options"]]
    items += [[name, "choice", "A", 0, 1, "A|B|C"] for name in table.columns[:-1]]
    items += [["essay", "points", "", 0, 2, ""]]
    return items_of(tmp_path_factory.mktemp("planted"), table, items)


@pytest.mark.parametrize(
    ("item", "flags"),
    [
        ("q0", []),
        ("constant", ["no_variance", "easy"]),
        ("noise", ["weak_discrimination"]),
        ("flat", ["weak_upper_lower", "idle_distractor"]),
        ("hard", ["hard"]),
        ("easy", ["easy"]),
        ("skipped", ["many_omits"]),
        ("idle", ["idle_distractor"]),
        ("essay", ["thin_score_point"]),
    ],
)
def test_each_flag_finds_its_item(planted, item, flags):
    assert planted[item].flags == flags


def test_a_wrong_key_is_found_and_the_right_one_suggested(planted):
    assert planted["miskeyed"].flags[:2] == ["possible_wrong_key", "negative_discrimination"]
    assert planted["miskeyed"].suggested_key == "B"


def test_an_option_that_nobody_chose_is_listed(planted):
    assert [(o.label, o.count) for o in planted["idle"].options][-1] == ("C", 0)


def test_omits_not_reached_and_pretest_items(tmp_path):
    responses = """
        person,a,b,p,c
        1,A,A,A,A
        2,A,,A,A
        3,B,A,B,
        4,A,,,
    """
    key = """
        item,type,key,min,max,status
        a,choice,A,0,1,scored
        b,choice,A,0,1,scored
        p,choice,A,0,1,pretest
        c,choice,A,0,1,scored
    """
    items = items_of(tmp_path, responses, key)
    assert (items["b"].omit_rate, items["b"].not_reached_rate) == (0.25, 0.25)
    assert (items["c"].omit_rate, items["c"].not_reached_rate) == (0, 0.5)
    totals_without_it = [3, 2, 1, 1]
    assert items["p"].item_rest_r == pytest.approx(
        np.corrcoef([1, 1, 0, 0], totals_without_it)[0, 1]
    )
    assert "pretest" in items["p"].alpha_if_deleted.unavailable
