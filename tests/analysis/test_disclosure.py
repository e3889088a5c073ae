"""What one part of the results withholds must not follow from another."""

from dataclasses import replace

import numpy as np
import pytest

from formwise._analysis import groups, score_and_tabulate
from tests.forms import analyse, form_data, simulated_scores


def pass_rates(failing, **columns):
    """Four schools of 40, with that many failing in each."""
    passed = np.concatenate([np.arange(40) >= count for count in failing])
    scores = np.column_stack([passed, np.arange(160) % 2, passed]).astype(int)
    named = {
        name: np.resize(np.repeat(list(own), 160 // len(own)), 160) for name, own in columns.items()
    }
    analysis = score_and_tabulate(
        form_data(scores, groups=named, levels={"cuts": [2]}, flags={"small_group": 999})
    )
    groups.compare(analysis)
    return {
        name: [getattr(group.pass_rate, "estimate", None) for group in column.groups]
        for name, column in analysis.results.groups.items()
    }


def test_a_schools_hidden_count_does_not_follow_from_its_district():
    assert pass_rates([10, 20, 1, 10], school="abcd") == {"school": [None, 0.5, None, 0.75]}
    assert pass_rates([10, 20, 1, 10], district="xy", school="abcd") == {
        "district": [50 / 80, 69 / 80],
        "school": [None] * 4,
    }
    assert pass_rates([10, 20, 1, 10], school="abcd", district="xy")["district"] == [None] * 2


def test_columns_that_give_nothing_away_are_both_shown():
    within = pass_rates([1, 10, 20, 10], district="xy", school="abcd")
    assert within == {"district": [69 / 80, 50 / 80], "school": [None, None, 0.5, 0.75]}
    crossed = pass_rates([10, 20, 1, 10], school="abcd", sex="fm" * 80)
    assert crossed == {"school": [None, 0.5, None, 0.75], "sex": [59 / 80, 60 / 80]}


@pytest.mark.parametrize("repeaters", [[3], [3, 10]])
def test_a_few_repeaters_are_not_described(repeaters):
    data = form_data(simulated_scores(40, (1,) * 5), irt={"model": "none"})
    first = data.sitting
    later = [
        replace(first, codes=first.codes[:n], persons=first.persons[:n], occasion=f"of {n}")
        for n in repeaters
    ]
    retest = analyse(replace(data, later_sittings=tuple(later))).results.retest
    if len(repeaters) == 1:
        assert retest.suppressed
    else:
        assert ([own.examinees for own in retest.sittings], retest.withheld) == ([10], ["of 3"])
