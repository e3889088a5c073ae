import json
import zipfile

import numpy as np
import pandas as pd
import pytest

from formwise._analysis import score_and_tabulate
from formwise._analysis.privacy import hidden_cells, shown_groups
from formwise._pipeline.order import Runner, run_administration
from tests.forms import analyse, form_data, simulated_scores
from tests.programmes import write_programme
from tests.report.outputs import pdf_text


def labels(**sizes):
    return np.repeat([None if name == "blank" else name for name in sizes], list(sizes.values()))


def shown(**columns):
    data = form_data(simulated_scores(len(next(iter(columns.values()))), (1,) * 3), groups=columns)
    masks = shown_groups(score_and_tabulate(data).form)
    return {name: list(data.sitting.groups[name].categories[m]) for name, m in masks.items()}


def test_a_groups_figures_are_those_of_a_form_of_its_own():
    scores, sex = simulated_scores(500), labels(f=220, m=260, blank=20)
    whole = analyse(form_data(scores, groups={"sex": sex}, levels={"cuts": [11]})).results
    alone = analyse(form_data(scores[:220], levels={"cuts": [11]})).results
    group, _, rest = whole.groups["sex"].groups
    assert (group.group, group.examinees, rest.group, rest.examinees) == ("f", 220, None, 20)
    assert (group.mean.estimate, group.sd) == (alone.scores["raw"].mean, alone.scores["raw"].sd)
    assert group.pass_rate.estimate == alone.levels.pass_rate
    assert group.alpha.interval == pytest.approx(alone.reliability.alpha.interval)
    assert group.sem.estimate == pytest.approx(alone.reliability.sem)
    method = alone.classification.of(whole.groups["sex"].method)
    assert group.consistency.estimate == pytest.approx(method.consistency.estimate)
    assert "under 30" in rest.alpha.unavailable


def test_the_tests_notice_a_group_that_guesses_and_not_a_random_half():
    scores = simulated_scores(1200)
    scores[:400] = np.random.default_rng(1).random((400, 20)) < 0.4 + 0.25 * scores[:400]
    columns = {"real": labels(a=400, b=800), "random": np.tile(["a", "b"], 600)}
    found = analyse(form_data(scores, groups=columns, levels={"cuts": [12]})).results.groups
    for index in "alpha", "sem", "consistency":
        assert found["real"].tests[index].p_value < 0.001 < found["random"].tests[index].p_value


@pytest.mark.parametrize(
    ("sizes", "expected"),
    [
        ({"a": 50, "b": 10}, ["a", "b"]),
        ({"a": 50, "b": 4}, []),
        ({"a": 50, "b": 30, "c": 4}, ["a"]),
        ({"a": 50, "b": 30, "c": 2, "d": 2}, ["a"]),
        ({"a": 50, "b": 30, "c": 6, "d": 6}, ["a", "b"]),
        ({"a": 50, "b": 30, "blank": 4}, ["a"]),
        ({"a": 50, "b": 4, "blank": 20}, ["a"]),
        ({"a": 9}, []),
    ],
)
def test_what_is_not_shown_is_never_a_handful(sizes, expected):
    assert shown(column=labels(**sizes)) == {"column": expected}


def test_a_nesting_column_cannot_give_a_small_group_away():
    school = labels(a=60, b=50, tiny=4, c=20, d=40)
    # District x is schools a, b and the tiny one; a and b are shown, so x would reveal it.
    assert shown(school=school, district=labels(x=114, y=60)) == {
        "school": ["a", "b", "d"],
        "district": [],
    }
    assert shown(school=school, district=labels(x=110, y=64))["district"] == ["x", "y"]
    assert shown(one=labels(a=60, b=60), other=labels(x=63, y=57))["other"] == []


@pytest.mark.parametrize("seed", range(40))
def test_no_hidden_count_follows_from_the_margins(seed):
    random = np.random.default_rng(seed)
    counts = random.choice([0, 1, 3, 9, 20, 40], size=random.integers(2, 6, size=2))
    counts[0] += 1
    hidden = hidden_cells(counts, 4, 1)
    assert hidden[counts < 4].all()
    rows, levels = np.nonzero(hidden)
    margins = np.vstack([np.eye(len(counts))[rows].T, np.eye(counts.shape[1])[levels].T])
    solved = np.diag(np.linalg.pinv(margins) @ margins)
    assert (solved < 0.99).all()


def test_a_group_of_four_cannot_be_read_or_derived_outside_restricted(tmp_path):
    """Two programmes differ only in which of the unnamed examinees make up the small group.

    If every public file is the same for both, none can say anything about that group.
    """
    scores = pd.DataFrame(simulated_scores(330, (1,) * 12)).add_prefix("q")
    items = [["item", "type", "min", "max"], *([name, "points", 0, 1] for name in scores)]
    ranked = 290 + np.argsort(scores[290:].sum(axis=1).to_numpy())
    outputs = []
    for name, few in ("weak", ranked[:4]), ("strong", ranked[-4:]):
        people = pd.DataFrame({"person": [f"ID{n:05}" for n in range(330)]})
        people["site"] = labels(North=150, South=140, Westmere=40)
        people.loc[few, "site"] = "Quorn"
        programme = write_programme(
            tmp_path / name,
            people.join(scores),
            items,
            columns={"groups": ["site"]},
            levels={"cuts": [5, 8]},
        )
        out = run_administration(programme, None, (), Runner()).out
        for file in (f for f in out.rglob("*") if f.is_file() and "restricted" not in f.parts):
            content = file.read_bytes()
            if zipfile.is_zipfile(file):
                with zipfile.ZipFile(file) as archive:
                    content = b"".join(map(archive.read, archive.namelist()))
            elif file.suffix == ".pdf":
                content = pdf_text(file.parent).encode()
            assert b"Quorn" not in content
            assert b"ID00" not in content
        outputs.append(out / "all")

    weak, strong = (json.loads((out / "results.json").read_bytes()) for out in outputs)
    assert weak == strong
    described = [
        (group.get("group"), group["examinees"]) for group in weak["groups"]["site"]["groups"]
    ]
    assert described == [("North", 150), ("South", 140), (None, 40)]
    assert weak["dif"]["site"]
