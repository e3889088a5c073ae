from fractions import Fraction

import numpy as np
import pytest

from formwise._analysis.scoring import score_form
from formwise.errors import InputError
from tests.programmes import load_forms, write_programme

LENIENT = {"scoring": {"other_answers": "wrong"}}


def form(tmp_path, responses, items, **settings):
    return load_forms(write_programme(tmp_path, responses, items, **settings))["all"]


def one_item(tmp_path, answers, **cells):
    cells = {"item": "q", "type": "choice"} | cells
    responses = [["person", "q"], *enumerate(answers)]
    return form(tmp_path, responses, [list(cells), list(cells.values())], **LENIENT)


def totals(data):
    scored = score_form(data)
    return scored.in_file_order(scored.grid.scores[scored.totals]).tolist()


def options(item):
    return [response.label for response in item.responses if response.kind == "option"]


def kinds(data):
    return [
        "".join(item.responses[c].kind[:2] + " " for item, c in zip(data.items, row, strict=True))
        for row in data.sitting.codes
    ]


@pytest.mark.parametrize(
    ("key", "declared", "right", "wrong"),
    [
        ("B", "", ["B", "b", " B "], ["A", "AB", "BLANK", ""]),
        ("ACD", "", ["ACD", "dca", "A,C,D", "A; D; C"], ["A", "AC", "ABCD"]),
        ("ACD", "ABCD", ["DCA", "A+C+D"], ["A", "ABCD"]),
        ("A|C", "", ["A", "C"], ["AC", "B"]),
        ("AB|C", "", ["BA", "C"], ["A", "ABC"]),
        ("10", "", ["10", "10.0"], ["1", "0", "01"]),
        ("12", "", ["12"], ["21", "10", "1", "2"]),
        ("13", "1|2|3|4", ["13", "31", "1,3"], ["1", "134"]),
        ("1+3", "", ["3,1"], ["1", "3"]),
        ("True", "", ["TRUE", "true"], ["False", "T"]),
        ("bed", "", ["bed"], ["dog", "cab"]),
        ("red+blue", "red|blue|green", ["blue, red"], ["red"]),
        ("New York", "New York|York|New", ["new york"], ["York"]),
    ],
)
def test_keys(tmp_path, key, declared, right, wrong):
    data = one_item(tmp_path, right + wrong, key=key, options=declared)
    assert totals(data) == [1] * len(right) + [0] * len(wrong)


@pytest.mark.parametrize(
    ("key", "answers", "expected"),
    [
        ("B", ["A", "D"], "A B C D"),
        ("1", ["2", "4", "9"], "1 2 3 4 9"),
        ("T", ["F"], "F T"),
        ("F", ["H", "J"], "F G H J"),
        ("True", ["False", "TRUE"], "False True"),
        ("AC", ["B", "CA", "AB"], "A B C AC"),
    ],
)
def test_options_from_the_data(tmp_path, key, answers, expected):
    assert options(one_item(tmp_path, answers, key=key).items[0]) == expected.split()


def test_an_option_that_like_items_have_shows_but_a_stray_one_does_not_spread(tmp_path):
    responses = "a,b,c,d\nA,A,A,T\nB,B,A,F\nC,C,A,F\nC,X,A,F\n"
    data = form(
        tmp_path,
        responses,
        "item,type,key\na,choice,A\nb,choice,A\nc,choice,A\nd,choice,T",
        **LENIENT,
    )
    assert ["".join(options(item)) for item in data.items] == ["ABC", "ABCX", "ABC", "FT"]
    assert any('occur on "b".' in rule for rule in data.rules)


@pytest.mark.parametrize(
    ("answers", "cells", "place", "words"),
    [
        (["A", "E"], {"key": "A", "options": "ABCD"}, 'responses.csv, row 3, column "q"', '"E"'),
        (["A"], {"key": "E", "options": "ABCD"}, 'row 2, column "key"', "not among"),
        (["A"], {"key": "A", "options": "4"}, '"options"', "not a list"),
        (["A"], {"key": ""}, '"key"', "needs a key"),
        (["A"], {"key": "A|"}, '"key"', "empty"),
        (["0", "1"], {"key": "B"}, '"key"', "answers are numbers"),
        (["A", "B"], {"key": "2"}, '"key"', "answers are letters"),
        (["31", "2"], {"key": "13"}, '"options"', "several marks"),
        (["CA", "BLANK"], {"key": "AC"}, '"options"', "several marks"),
        (["A"], {"key": "A", "reverse": "1"}, '"reverse"', "cannot be reversed"),
        (["A"], {"key": "A", "weight": "0"}, '"weight"', "above 0"),
        (["A"], {"key": "A", "status": "pretest"}, '"status"', "no scored item"),
        (["A"], {"type": "mc"}, '"type"', "choice, points or rating"),
        (["1"], {"type": "points"}, '"max"', "needs a max"),
        (["1"], {"type": "rating", "max": "5"}, '"min"', "needs a min"),
        (["1"], {"type": "points", "max": "1", "key": "1"}, '"key"', "cannot have a key"),
        (["1"], {"type": "points", "max": "1e12"}, '"max"', "limit"),
        (["1"], {"type": "points", "max": "1e999999999"}, '"max"', "a number"),
        (["1"], {"type": "points", "max": "2.5"}, '"max"', "Whole steps"),
        (["1"], {"type": "points", "points": "0|0.00001|1"}, '"max"', "100,000 steps"),
        (["1"], {"type": "points", "points": "0|1", "max": "2"}, '"points"', "min to max"),
        (["1"], {"type": "points", "points": "0|1|3", "reverse": "1"}, '"reverse"', "other"),
        (["1"] * 7, {"type": "points", "points": "0|2"}, "rows 2, 3, 4, 5, 6 and 2 more", '"1"'),
        ([""], {"type": "rating", "min": "1", "max": "5"}, "row 2", "nobody is left"),
    ],
)
def test_refusals(tmp_path, answers, cells, place, words):
    with pytest.raises(InputError) as caught:
        one_item(tmp_path, answers, **cells)
    (problem,) = caught.value.problems
    assert place in problem.place
    assert words in problem.message


def test_weights_reversal_points_and_status(tmp_path):
    items = """
        item,type,key,min,max,weight,reverse,points,status
        a,choice,A,,2,1/3,,,
        b,rating,,1,5,0.1,yes,,
        c,points,,,,,,0|0.5|2,
        d,rating,,1,5,,,,pretest
        e,choice,,,,,,,withdrawn
    """.rstrip()
    data = form(tmp_path, "person,d,c,b,a\nx,,0.50,1,A\ny,5,,4.0,B\nz,1,2,,A\n", items)
    assert [item.weight for item in data.items] == [Fraction(1, 3), Fraction(1, 10), 1, 1]
    assert totals(data) == [float(Fraction(5, 3)), 0.2]
    assert data.withdrawn == ("e",)
    assert data.excluded.to_numpy().tolist() == [["z", 4, "blank rating"]]


def test_not_reached_follows_the_position(tmp_path):
    responses = "person,a,b,c,w\n1,,1,,\n2,1,,,\n3,,,,\n4,,1,,1\n"
    items = [["item", "type", "max", "status", "position"]] + [
        [name, "points", 1, "withdrawn" * (name == "w"), position]
        for name, position in zip("abcw", [10, 2, 1, 11], strict=True)
    ]
    data = form(tmp_path, responses, items)
    assert kinds(data) == ["no op om ", "op om om ", "no no no ", "om op om "]
    assert totals(data) == [1, 1, 0, 1]
    data = form(tmp_path, responses, [row[:-1] for row in items])
    assert kinds(data) == ["om op no ", "op no no ", "no no no ", "om op om "]


@pytest.mark.parametrize("seed", range(3))
def test_random_marks_score_as_sets_do_in_any_order(tmp_path, seed):
    random = np.random.default_rng(seed)

    def marks(fewest):
        return "".join(random.permutation(list("ABCD"))[: random.integers(fewest, 4)])

    keys = {f"q{j}": [marks(1) for _ in range(random.integers(1, 3))] for j in range(8)}
    rows = [{"person": i} | {name: marks(0) for name in keys} for i in range(60)]
    header = random.permutation(list(rows[0])).tolist()
    items = [["item", "type", "key"], *([q, "choice", "|".join(k)] for q, k in keys.items())]
    data = form(tmp_path, [header, *([row[h] for h in header] for row in rows)], items)
    assert totals(data) == [sum(set(row[q]) in map(set, keys[q]) for q in keys) for row in rows]
