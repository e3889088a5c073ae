"""Codes for no answer, repeat attempts, and the account of every row."""

from fractions import Fraction

import numpy as np
import pytest

from formwise.errors import InputError
from formwise.report._sections import sample
from tests.forms import analyse, report_context
from tests.intake.sample import answers, by_person, plain, reasons
from tests.programmes import load_forms, write_programme

ITEMS = "item,type,key\na,choice,A\nb,choice,B\nc,choice,C\n"
CODES = {
    "omitted_codes": [9],
    "not_reached_codes": ["n"],
    "not_presented_codes": ["."],
    "multiple_codes": ["*"],
}
CODED = "person,a,b,c\n1,A,9,9\n2,A,N,n\n3,*,B,\n4,.,B,C\n5,,,\n6,A,B,C\n"


def read(folder, responses, items=ITEMS, **settings):
    return load_forms(write_programme(folder, responses, items, **settings))["all"]


def concerns(data):
    return {c.lead: c.severity for c in sample.build(report_context(analyse(data))).concerns}


@pytest.mark.parametrize("code", ["9", ".", "*", "BLANK", "X", "NA", "0", "-"])
def test_a_stray_code_is_refused_or_else_announced(tmp_path, code):
    frame = answers()
    frame.loc[3, ["Q2", "Q5"]] = code
    with pytest.raises(InputError, match="omitted_codes") as caught:
        plain(tmp_path, frame)
    (problem,) = caught.value.problems
    assert (problem.rows, problem.column) == ((5,), "Q2")
    assert f'"{code}"' in problem.message
    assert '"Q5": 2 cells in all' in problem.message
    coded = plain(tmp_path, frame, scoring={"omitted_codes": [code]})
    assert by_person(coded) == by_person(plain(tmp_path, frame.replace(code, "")))


def test_strays_scored_as_wrong_reach_page_one(tmp_path):
    lenient = {"other_answers": "wrong"}
    assert "Unexpected answers" not in concerns(plain(tmp_path, answers(), scoring=lenient))
    assert "Unexpected answers" in concerns(
        plain(tmp_path, answers().replace("", "9"), scoring=lenient)
    )


@pytest.mark.parametrize(
    ("key", "given", "stray"),
    [("2", "1349", "9"), ("2", "130", "0"), ("1", "23458", "8"), ("F", "GHJM", "M")],
)
def test_codes_beside_a_run_of_options(tmp_path, key, given, stray):
    with pytest.raises(InputError, match=f'holds "{stray}", which'):
        read(tmp_path, [["person", "q"], *enumerate(given)], f"item,key\nq,{key}")


def test_the_four_kinds_are_kept_apart(tmp_path):
    data = read(tmp_path, CODED, scoring=CODES | {"exclude": []})
    assert {person: (row[0], *row[2]) for person, row in by_person(data).items()} == {
        "1": (1, "A", "Omitted", "Omitted"),
        "2": (1, "A", "Not reached", "Not reached"),
        "3": (1, "Multiple marks", "B", "Not reached"),
        "4": (2, "Not presented", "B", "C"),
        "5": (0, "Not reached", "Not reached", "Not reached"),
        "6": (3, "A", "B", "C"),
    }


@pytest.mark.parametrize(
    ("exclude", "left_out"),
    [
        (None, {"4": "item not presented"}),
        (["omitted"], {"1": "item omitted"}),
        (["multiple", "no_answers"], {"3": "multiple marks", "5": "no answers"}),
        (["not_reached"], dict.fromkeys("235", "item not reached")),
    ],
)
def test_each_kind_can_exclude(tmp_path, exclude, left_out):
    data = read(tmp_path, CODED, scoring=CODES | ({"exclude": exclude} if exclude else {}))
    assert dict(data.excluded[["person", "reason"]].to_numpy()) == left_out
    assert analyse(data).results.sample.rows_read == 6
    assert concerns(data)["Rows left out"] == "review"


def test_a_code_that_is_a_valid_score_stays_one(tmp_path):
    items = "item,type,max\nshort,points,2\nessay,points,10\n"
    data = read(tmp_path, "person,short,essay\n1,9,9\n", items, scoring={"omitted_codes": [9]})
    assert by_person(data)["1"] == (9, [], ["Omitted", "9"])
    assert any('On "essay"' in rule for rule in data.rules)


REPEATS = "person,try,a,b,c\n1,2,A,B,C\n1,10,A,A,C\n2,1,B,B,B\n1,1,B,A,A\n"


@pytest.mark.parametrize(
    ("rule", "total"), [("first", 0), ("last", 2), ("best", 3), ("first_row", 3), ("last_row", 0)]
)
def test_repeat_attempts_follow_the_stated_rule(tmp_path, rule, total):
    data = read(tmp_path, REPEATS, scoring={"repeats": rule}, columns={"attempt": "try"})
    assert {person: row[0] for person, row in by_person(data).items()} == {"1": total, "2": 1}
    assert reasons(data) == {"repeat attempt": 2}
    assert any("repeat attempts" in sentence for sentence in data.rules)


def test_attempts_in_no_evident_order_are_refused(tmp_path):
    with pytest.raises(InputError, match="came first"):
        read(tmp_path, REPEATS, scoring={"repeats": "first"})
    with pytest.raises(InputError, match="rows 2, 3, column"):
        read(
            tmp_path,
            REPEATS.replace("10", "2"),
            scoring={"repeats": "last"},
            columns={"attempt": "try"},
        )


def test_equally_good_attempts_do_not_go_by_row_order(tmp_path):
    rows = ["1,A,A,A\n", "1,B,B,B\n"]
    one, other = (
        read(tmp_path, "person,a,b,c\n" + "".join(r), scoring={"repeats": "best"})
        for r in (rows, rows[::-1])
    )
    assert by_person(one) == by_person(other)


def test_rules_give_partial_credit(tmp_path):
    files = {"rules.csv": "item;response;score\na;A;2\na;B;0,5\na;C;0\na;AC;1\n"}
    options = {"files": files, "scoring": {"rules": "rules.csv"}}
    data = read(tmp_path, "person,a\n1,a\n2,B\n3,CA\n4,BC\n5,\n", "item\na\n", **options)
    assert [row[0] for row in by_person(data).values()] == [2, 0.5, 1, 0, 0]
    with pytest.raises(InputError, match='holds "D"'):
        read(tmp_path, "person,a\n1,D\n", "item\na\n", **options)


def test_a_key_row_must_agree_with_the_item_file(tmp_path):
    with pytest.raises(InputError, match=r'row 4, column "key": The key differs'):
        read(tmp_path, "person,a,b,c\nKey,A,B,D\n1,A,B,C\n")


def test_a_row_of_totals_is_no_examinee(tmp_path):
    data = read(tmp_path, "name,person,a,b,c\nMean,1,A,B,C\nTotal,,,,\n")
    assert (list(by_person(data)), reasons(data)) == (["1"], {"summary row": 1})


def test_spreadsheet_weights_are_what_was_typed(tmp_path):
    items = (
        "item,key,weight\na,A,1.1400000000000001\nb,B,0.333333333333333\nc,C,0.30000000000000004"
    )
    weights = [item.weight for item in read(tmp_path, "a,b,c\nA,B,C\n", items).items]
    assert weights == [Fraction("1.14"), Fraction(1, 3), Fraction("0.3")]


@pytest.mark.parametrize("seed", range(4))
def test_random_codes_score_as_a_plain_loop_does(tmp_path, seed):
    random = np.random.default_rng(seed)
    cells = random.choice([*"ABC9N.*", ""], (80, 3), p=[0.2] * 3 + [0.08] * 5)
    rows = [[person, *row] for person, row in enumerate(cells.tolist())]
    data = read(tmp_path, [["person", *"abc"], *rows], scoring=CODES)
    kept = {str(p): sum(map(str.__eq__, row, "ABC")) for p, *row in rows if "." not in row}
    assert {person: row[0] for person, row in by_person(data).items()} == kept
    assert len(data.excluded) == 80 - len(kept)
