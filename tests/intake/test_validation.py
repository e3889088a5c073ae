import hashlib
import pickle

import pytest

from formwise.errors import InputError
from tests.programmes import load_forms, validated, write_programme

RESPONSES = "person,form,sex,a,b,c\nID1,F10,m,,B,2\nID2,F2,,A,B,\nID3,F2,f,B,A,\n"
ITEMS = (
    "form,item,type,key,max,weight\nF2,a,choice,A,,\n,b,choice,B,,\nF10,c,points,,2,\n"
    "F11,a,choice,A,,\n"
)
TABLE = "form,raw,scale\nF2,0,10\nF2,1,20\nF2,2,30\nF10,3,4\nF10,2,3\nF10,1,2\nF10,0,1\n"


def programme(folder, responses=RESPONSES, items=ITEMS, table=TABLE, **settings):
    defaults = {"columns": {"form": "form", "groups": ["sex"]}, "scales": {"s": {"table": "t.csv"}}}
    return write_programme(folder, responses, items, files={"t.csv": table}, **defaults | settings)


def test_forms_with_overlapping_items(tmp_path):
    path = programme(tmp_path)
    result = validated(path)
    assert [(ref.form, ref.rows) for ref in result.forms] == [("F2", 2), ("F10", 1)]
    assert pickle.loads(pickle.dumps(result.forms)) == result.forms
    assert result.provenance.notes == ['items.csv: nobody took "F11".']
    assert {file.name: file.sha256 for file in result.provenance.inputs} == {
        file.name: hashlib.sha256(file.read_bytes()).hexdigest() for file in tmp_path.glob("*.*")
    }
    two, ten = load_forms(path).values()
    assert [[item.name for item in data.items] for data in (two, ten)] == [["a", "b"], ["b", "c"]]
    assert two.sitting.persons.to_numpy().tolist() == [["ID2", 3], ["ID3", 4]]
    assert list(two.sitting.groups["sex"].categories) == ["f"]
    assert two.sitting.groups["sex"].codes.tolist() == [-1, 0]
    assert ten.conversions["s"].tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"responses": RESPONSES.replace("m,,", "m,A,")}, 'row 2, column "a": The examinee took'),
        ({"responses": RESPONSES.replace("B,2", "B,3")}, 'row 2, column "c"'),
        ({"responses": RESPONSES.replace("B,2", "B,ID100")}, "holds something else"),
        ({"responses": RESPONSES + "ID1,F10,m,,B,1\n"}, 'rows 2, 5, column "person": The same'),
        ({"responses": RESPONSES.replace("ID1", "")}, "is blank"),
        ({"items": ITEMS.replace("F10,c,points,,2,\n", "")}, "names no item"),
        ({"items": ITEMS + "F10,d,points,,1,\n"}, 'no column for "d"'),
        ({"items": ITEMS + "F10,b,choice,B,,\n"}, "listed 2 times"),
        ({"items": ITEMS.replace(",2,", ",2,0.33333")}, "1/3 for"),
        ({"table": TABLE.replace("F10,1,2\n", "")}, 'no row for "1"'),
        ({"table": TABLE + "F10,1,2\n"}, 'row 9, column "raw": This raw score is given'),
        ({"table": TABLE + "F10,4,5\n"}, "Nobody can get"),
        ({"table": TABLE.replace("3,4", "3,4+")}, 'row 5, column "scale"'),
        ({"forms": {"F10": {"scales": {"s": {"table": "lost.csv"}}}}}, "cannot be read"),
    ],
)
def test_a_fault_in_one_form_spares_the_other(tmp_path, change, words):
    good, bad = validated(programme(tmp_path, **change)).forms
    assert good.path.is_file()
    assert not good.problems
    assert bad.path is None
    text = "\n".join(map(str, bad.problems))
    assert words in text
    assert "ID1" not in text


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"forms": {"F3": {"seed": 2}}}, 'no form "F3"'),
        ({"columns": {}}, "which one each examinee took"),
        ({"columns": {"form": "from"}}, 'mean "form"'),
        ({"columns": {"form": "form", "groups": ["a"]}}, "used both"),
        ({"responses": RESPONSES.replace("F10", "")}, 'row 2, column "form"'),
        ({"responses": RESPONSES.replace(",c\n", ",b\n")}, "Columns 5 and 6 share"),
        ({"responses": RESPONSES.replace(",b,", ",b2,")}, 'for "b".*no item are "b2"'),
        ({"items": ITEMS.replace("type", "kind")}, 'column "type"'),
        ({"items": ITEMS.replace("choice,B", "choise,B")}, 'row 3, column "type"'),
    ],
)
def test_a_fault_in_every_form_is_raised_once(tmp_path, change, words):
    with pytest.raises(InputError, match=words) as caught:
        validated(programme(tmp_path, **change))
    assert len(caught.value.problems) == 1


def test_choosing_forms(tmp_path):
    assert [ref.form for ref in validated(programme(tmp_path), ["F10"]).forms] == ["F10"]
    with pytest.raises(InputError, match='Nobody took a form "F3"'):
        validated(programme(tmp_path), ["F3"])


def test_off_form_answers_can_be_ignored_and_are_counted(tmp_path):
    responses = RESPONSES.replace("m,,", "m,A,")
    path = programme(tmp_path, responses, scoring={"off_form_answers": "ignore"})
    assert "ignored for 1 examinee." in load_forms(path)["F10"].rules[-1]


@pytest.mark.parametrize(
    "change",
    [
        {"responses": RESPONSES.replace("B,2", "B,1")},
        {"responses": RESPONSES.replace("ID1", "ID9")},
        {"responses": RESPONSES.replace(",m,", ",f,")},
        {"items": ITEMS.replace("c,points,,2,", "c,choice,2,2,")},
        {"table": TABLE.replace("3,4", "3,5")},
        {"forms": {"F10": {"seed": 2}}},
    ],
)
def test_the_digest_changes_for_the_changed_form_alone(tmp_path, change):
    before = validated(programme(tmp_path / "before")).forms
    after = validated(programme(tmp_path / "after", **change)).forms
    assert after[0].digest == before[0].digest
    assert after[1].digest not in ("", before[1].digest)


def test_conversions_on_a_grid_of_thirds_with_a_gap(tmp_path):
    path = write_programme(
        tmp_path,
        "a,b\n1,0\n",
        "item,type,max,weight\na,points,1,1/3\nb,points,1,1\n",
        files={"t.csv": "raw,scale\n0,1\n0.33,2\n1,3\n1.333,4\n"},
        scales={"s": {"table": "t.csv"}},
    )
    assert load_forms(path)["all"].conversions["s"].tolist() == [1, 2, 2, 3, 4]


def test_occasions_never_follow_the_row_order(tmp_path):
    def read(**columns):
        responses = "person,when,a\n1,fall,1\n1,spring,0\n2,spring,1\n"
        columns = {"occasion": "when"} | columns
        path = write_programme(tmp_path, responses, "item,type,max\na,points,1\n", columns=columns)
        return load_forms(path)["all"]

    with pytest.raises(InputError, match="which came first"):
        read()
    with pytest.raises(InputError, match='row 2, column "when"'):
        read(occasions=["spring", "autumn"])
    data = read(occasions=["winter", "spring", "fall"])
    assert (data.sitting.occasion, data.sitting.codes.tolist()) == ("spring", [[0], [1]])
    assert [(s.occasion, s.codes.tolist()) for s in data.later_sittings] == [("fall", [[1]])]
    assert data.excluded.to_numpy().tolist() == [["1", 2, "later occasion"]]


def test_unlisted_columns_are_noted(tmp_path):
    path = write_programme(tmp_path, "person,a,total\n1,1,\n", "item,type,max,wieght\na,points,1,2")
    assert validated(path).provenance.notes == [
        'responses.csv: ignored 1 column: "total".',
        'items.csv: ignored 1 column: "wieght".',
        'items.csv: if column "wieght" is meant as "weight", rename it.',
    ]
