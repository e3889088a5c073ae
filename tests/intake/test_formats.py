"""Every format gives the results of the plain CSV of the same data."""

import csv
import gzip

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest

from formwise._intake import input_files, load_programme
from formwise.errors import InputError
from tests.forms import analyse
from tests.intake.sample import (
    ITEMS,
    KEYS,
    SCORED_ITEMS,
    answers,
    by_person,
    form,
    plain,
    reasons,
    scores,
)
from tests.programmes import load_forms, validated, write_programme, write_toml

FRAME = answers()
GROUPS = {"columns": {"groups": ["sex"]}}
LETTERS = {1: "A", 2: "B", 3: "C", 4: "D"}


def save(path, rows, **options):
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, **options).writerows(rows)


def lines(frame, blank=" "):
    return ["".join(cell or blank for cell in row) for row in frame[list(KEYS)].to_numpy()]


def numbered(frame):
    codes = {letter: number for number, letter in LETTERS.items()}
    return frame.assign(**{name: frame[name].map(codes).astype(float) for name in KEYS})


def results(data):
    # Without the sentences on how the file was read, and the account of its extra rows.
    return analyse(data).results.model_dump(exclude={"sample"})


def delimited(name, **options):
    def write(folder):
        FRAME.to_csv(folder / name, index=False, **options)
        return name, GROUPS

    return write


def workbook(name):
    def write(folder):
        with pd.ExcelWriter(folder / name) as book:
            FRAME.to_excel(book, sheet_name="Data", index=False, startrow=2, startcol=1)
            pd.DataFrame(ITEMS[1:], columns=ITEMS[0]).to_excel(book, sheet_name="Key", index=False)
        return f"{name}#Data", GROUPS | {"items": f"{name}#key"}

    return write


def parquet(folder):
    FRAME.replace("", None).astype({"Q1": "category"}).to_parquet(folder / "r.parquet")
    return "r.parquet", GROUPS


def spss(folder):
    frame = numbered(FRAME).fillna(9).assign(sex=(FRAME["sex"] != "f") * 1.0)
    labels = dict.fromkeys(KEYS, LETTERS | {9: "Omitted"}) | {"sex": {0: "f", 1: "mâle"}}
    missing = {name: [9] for name in KEYS}
    pyreadstat.write_sav(
        frame, folder / "r.sav", variable_value_labels=labels, missing_ranges=missing
    )
    return "r.sav", GROUPS | {"scoring": {"omitted_codes": [9]}}


def stata(folder):
    frame = numbered(FRAME).astype(dict.fromkeys(KEYS, object)).fillna("a")
    labels, missing = dict.fromkeys(KEYS, LETTERS), {name: ["a"] for name in KEYS}
    pyreadstat.write_dta(
        frame, folder / "r.dta", variable_value_labels=labels, missing_user_values=missing
    )
    return "r.dta", GROUPS | {"scoring": {"omitted_codes": [".a"]}}


def sas(folder):
    pyreadstat.write_xport(FRAME, folder / "r.xpt")
    return "r.xpt", GROUPS


def long(folder):
    rows = FRAME.melt(["person", "sex"], var_name="item", value_name="resp").sample(
        frac=1, random_state=1
    )
    rows = rows[(rows["resp"] != "") | (rows.index % 2 == 0)]  # half the blanks have no row
    rows.assign(rt=np.where(rows.index % 3, "1.5", "")).rename(columns={"person": "id"}).to_csv(
        folder / "r.csv", index=False
    )
    return "r.csv", GROUPS


def several(folder):
    FRAME[:15].to_csv(folder / "a.csv", index=False)
    FRAME[15:].iloc[:, ::-1].rename(columns=str.upper).to_csv(
        folder / "b.csv", index=False, sep=";"
    )
    return "*.csv", GROUPS


def key_row(folder):
    key = pd.DataFrame([{"person": "KEY", **KEYS}])
    pd.concat([FRAME[:5], key, FRAME[5:]]).assign(total=8).to_csv(folder / "r.csv", index=False)
    return "r.csv", GROUPS | {"items": None}


def rules(folder):
    FRAME.to_csv(folder / "r.csv", index=False)
    rows = [[name, letter, int(letter == key)] for name, key in KEYS.items() for letter in "ABCD"]
    save(folder / "rules.csv", [["item_id", "response", "item_score"], *rows])
    return "r.csv", GROUPS | {"items": None, "scoring": {"rules": "rules.csv"}}


def fixed(folder):
    rows = zip(FRAME["person"], FRAME["sex"], lines(FRAME), strict=True)
    (folder / "r.dat").write_text(
        "".join(f"{p}{s:4} {a}".rstrip() + "\r\n" for p, s, a in rows), "utf-8"
    )
    layout = {"format": "fixed", "fields": {"person": [1, 3], "sex": [4, 7]}, "first_item": 9}
    return "r.dat", GROUPS | {"input": layout}


def iteman3(folder):
    rows = [a.rstrip().replace(" ", "o").ljust(8, "N") for a in lines(FRAME)]
    start = ["008 O N 04", "".join(KEYS.values()), "4" * 8, "Y" * 8]
    body = [f"{person} {row}" for person, row in zip(FRAME["person"], rows, strict=True)]
    (folder / "r.txt").write_text("\n".join(start + body))
    return "r.txt", {}


def control(folder):
    save(
        folder / "control.txt",
        [[q, key, 4, "", "Y", "M"] for q, key in KEYS.items()],
        delimiter="\t",
    )
    return {"items": "control.txt"}


def iteman4(folder):
    rows = [
        [person, "Y", sex, *cells] for person, sex, *cells in FRAME.replace("A", "1").to_numpy()
    ]
    save(folder / "r.csv", [["ID", "Include", "sex", *KEYS], *rows, ["999", "N", "f", *"A" * 8]])
    return "r.csv", GROUPS | control(folder)


def iteman4_without_headings(folder):
    FRAME.drop(columns="sex").to_csv(folder / "r.csv", index=False, header=False)
    return "r.csv", control(folder)


def iteman4_fixed(folder):
    name, settings = fixed(folder)
    return name, settings | control(folder)


def zipgrade(folder):
    header = ["QuizName", "FirstName", "StudentID", "Earned Points", "Key Version"]
    header += [f"{part}{n}" for n in range(1, 9) for part in ("Stu", "PriKey", "Points", "Mark")]
    rows = [
        ["Quiz", "x", row["person"], 5, "A"]
        + [
            c
            for q, key in KEYS.items()
            for c in (row[q], key, int(row[q] == key), "XC"[row[q] == key])
        ]
        for _, row in FRAME.iterrows()
    ]
    save(folder / "r.csv", [header, *rows])
    return "r.csv", {"items": None}


def gradescope(folder):
    parts = ("Score", "Weight", "Student Response(s)", "Correct Response")
    header = ["First Name", "Student ID", "Status"]
    header += [f"Question {n} {part}" for n in range(1, 9) for part in parts]
    rows = [
        ["x", row["person"], "Graded"]
        + [c for q, key in KEYS.items() for c in (float(row[q] == key), 1.0, row[q], key)]
        for _, row in FRAME.iterrows()
    ]
    save(folder / "r.csv", [header, *rows, ["y", "999", "Missing", *["--"] * 32]])
    return "r.csv", {"items": None}


def canvas(folder):
    header = ["name", "id", "submitted", "attempt"]
    header += [cell for n in range(1, 9) for cell in (f"{n}: What, then,\nis it?", "1.0")]
    rows = [
        ["x", row["person"], "2025-05-01 09:30:00 UTC", 1]
        + [c for q, key in KEYS.items() for c in (row[q], float(row[q] == key))]
        + [4, 4, 4.0]
        for _, row in FRAME.iterrows()
    ]
    save(folder / "r.csv", [[*header, "n correct", "n incorrect", "score"], *rows])
    return "r.csv", {"items": None}


def moodle(folder):
    header = ["Surname", "First name", "Email address", "State", "Started on", "Grade/8.00"]
    rows = [
        ["x", "y", row["person"], "Finished", "1 May 2025  9:00 AM", "4.00"]
        + [f"{row[q] == key:.2f}" if row[q] else "-" for q, key in KEYS.items()]
        for _, row in FRAME.iterrows()
    ]
    rows += [["z", "z", "999", "In progress", "1 May 2025  9:00 AM", *"-" * 9]]
    rows += [["Overall average", "", "", "", "", *["0.50"] * 9]]
    save(folder / "r.csv", [header + [f"Q. {n} /1.00" for n in range(1, 9)], *rows])
    return "r.csv", {"items": None}


def already_scored(folder):
    frame = scores(FRAME)
    frame.assign(result=(frame[list(KEYS)] == "1").sum(axis=1)).to_csv(
        folder / "r.csv", index=False
    )
    return "r.csv", GROUPS | {"items": None}


FORMATS = {
    "tsv": delimited("r.tsv", sep="\t", encoding="utf-16"),
    "gzip": delimited("r.csv.gz", sep=";", encoding="cp1252"),
    "xlsx": workbook("r.xlsx"),
    "ods": workbook("r.ods"),
    **{
        write.__name__: write
        for write in (
            parquet,
            spss,
            stata,
            sas,
            long,
            several,
            key_row,
            rules,
            fixed,
            iteman3,
            iteman4,
            iteman4_without_headings,
            iteman4_fixed,
            zipgrade,
            gradescope,
            canvas,
            moodle,
            already_scored,
        )
    },
}
LEFT_OUT = {
    "key_row": {"answer key": 1},
    "iteman4": {"marked for exclusion": 1},
    "gradescope": {"no answer sheet": 1},
    "moodle": {"attempt not finished": 1, "summary row": 1},
}


def saved(folder, kind):
    save(folder / "items.csv", ITEMS)
    name, settings = FORMATS[kind](folder)
    return name, {k: v for k, v in ({"items": "items.csv"} | settings).items() if v}


def expected(folder, kind, settings):
    groups = GROUPS if "columns" in settings else {}
    if kind == "canvas":
        items = [SCORED_ITEMS[0], *([name[1:], "points", 1] for name in KEYS)]
        return plain(folder, scores(FRAME).rename(columns=lambda h: h.lstrip("Q")), items)
    if kind in ("moodle", "already_scored"):
        return plain(folder, scores(FRAME), SCORED_ITEMS, **groups)
    return plain(folder, FRAME, **groups)


@pytest.mark.parametrize("kind", FORMATS)
def test_same_results_as_the_plain_csv(tmp_path, kind):
    name, settings = saved(tmp_path, kind)
    data, reference = form(tmp_path, name, **settings), expected(tmp_path, kind, settings)
    assert by_person(data) == by_person(reference)
    assert reasons(data) == LEFT_OUT.get(kind, {})
    assert results(data) == results(reference)


def test_user_missing_codes_are_never_answers(tmp_path):
    name, settings = saved(tmp_path, "spss")
    with pytest.raises(InputError, match='declares "9" missing') as caught:
        form(tmp_path, name, items=settings["items"])
    assert len(caught.value.problems) == 1


def test_a_file_among_several_that_lacks_an_item_is_named(tmp_path):
    name, settings = saved(tmp_path, "several")
    assert (
        len(input_files(load_programme(write_toml(tmp_path, {"responses": name, **settings})))) == 4
    )
    FRAME[15:].rename(columns={"Q3": "Q03"}).to_csv(tmp_path / "b.csv", index=False)
    with pytest.raises(InputError, match=r'b\.csv has no column for "Q3".*"Q03"'):
        form(tmp_path, name, **settings)
    FRAME[15:].assign(Q1=["9"] + ["A"] * 24).to_csv(tmp_path / "b.csv", index=False)
    with pytest.raises(InputError, match=r'b\.csv, row 2, column "Q1"'):
        form(tmp_path, name, **settings)
    FRAME[:15].to_csv(tmp_path / "b.csv", index=False)
    with pytest.raises(InputError, match="is a copy of"):
        form(tmp_path, name, **settings)


def test_a_file_per_form_in_fixed_width_follows_each_forms_order(tmp_path):
    (tmp_path / "A.dat").write_text("p1AB\np2AA\n")
    (tmp_path / "B.dat.gz").write_bytes(gzip.compress(b"p3AB\np4BA\n"))
    (tmp_path / "i.csv").write_text("form,item,key,position\nA,x,A,1\nA,y,B,2\nB,x,A,2\nB,y,B,1\n")
    layout = {"format": "fixed", "fields": {"person": [1, 2]}, "file_column": "form"}
    path = write_toml(
        tmp_path,
        {"responses": "*.dat*", "items": "i.csv", "input": layout, "columns": {"form": "form"}},
    )
    totals = {p: row[0] for data in load_forms(path).values() for p, row in by_person(data).items()}
    assert totals == {"p1": 2, "p2": 1, "p3": 0, "p4": 2}
    (tmp_path / "A.dat").write_text("p1AB\np20AA\n")
    with pytest.raises(InputError, match=r"row 2: .*more responses"):
        validated(path)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("1,f,a,1\n1,f,a,0\n", "rows 2, 3.*more than one row"),
        ("1,f,a,1\n1,m,b,0\n", "another group"),
    ],
)
def test_long_rows_that_contradict_each_other(tmp_path, rows, words):
    with pytest.raises(InputError, match=words):
        validated(
            write_programme(
                tmp_path, "id,sex,item,resp\n" + rows, "item,type,max\na,points,1", **GROUPS
            )
        )


def test_bubble_sheets_keep_the_exports_scores_on_every_version(tmp_path):
    (tmp_path / "r.csv").write_text(
        "StudentID,Key Version,Stu1,PriKey1,Points1,Stu3,PriKey3,Points3\n"
        "1,A,A,A,2,BD,BD,1\n2,A,C,A,2,B,BD,0.5\n3,A,B,A,0,,BD,0\n4,B,A,D,0,B,B,1\n5,B,D,D,1,BC,B,0\n"
    )
    first, second = load_forms(write_toml(tmp_path, {"responses": "r.csv"})).values()
    assert [(item.type, item.key) for item in first.items] == [("choice", "A|C"), ("points", None)]
    assert [row[0] for data in (first, second) for row in by_person(data).values()] == [
        3,
        2.5,
        0,
        1,
        1,
    ]


def test_canvas_questions_not_drawn_or_not_graded(tmp_path):
    (tmp_path / "r.csv").write_text("id,7: a,2.0,8: b,1.0\n1,x,1.5,,0.0\n2,,,y,1.0\n3,x,,y,1.0\n")
    data = form(tmp_path, "r.csv")
    assert by_person(data) == {"1": (1.5, [], ["1.5", "Not reached"])}
    assert reasons(data) == {"item not presented": 1, "not yet graded": 1}


def test_iteman_control_file_types(tmp_path):
    (tmp_path / "c.csv").write_text(
        "q1,AC,4,x,Y,M\nq2,-,5,x,Y,R\nq3,+,3,y,Y,P\nq4,B,4,y,P,M\nq5,B,4,y,N,M\n"
    )
    (tmp_path / "r.csv").write_text("p1,3,1,2,B,B\np2,b,E,0,B,B\n")
    data = form(tmp_path, "r.csv", items="c.csv")
    assert [row[0] for row in by_person(data).values()] == [1 + 5 + 2, 0 + 1 + 0]
    assert (data.items[3].status, data.withdrawn) == ("pretest", ("q5",))


def test_workbook_faults(tmp_path):
    def read(**cells):
        book = openpyxl.Workbook()
        for place, value in ({"A1": "person", "B1": "q1", "A2": "007", "B2": 1} | cells).items():
            book.active[place] = value
        book.create_sheet("Other")["A1"] = cells.get("A1")
        book.save(tmp_path / "r.xlsx")
        (tmp_path / "i.csv").write_text("item,type,max\nq1,points,1\n")
        return form(tmp_path, "r.xlsx", items="i.csv")

    assert list(by_person(read())) == ["007"]
    for cells, words in [
        ({"B2": "#N/A"}, "#ERROR"),
        ({"XFD1048576": 1}, "limit"),
        ({"A1": "person"}, "xlsx#Sheet"),
    ]:
        with pytest.raises(InputError, match=words):
            read(**cells)


@pytest.mark.parametrize("ending", ["xlsx", "ods", "parquet", "sav", "dta", "sas7bdat", "xpt"])
def test_a_file_that_is_not_what_its_ending_says(tmp_path, ending):
    (tmp_path / f"r.{ending}").write_text("person,q1\n1,1\n")
    with pytest.raises(InputError, match="not a whole"):
        form(tmp_path, f"r.{ending}")


def resaved(path, change, **options):
    with path.open(encoding="utf-8", newline="") as file:
        rows = list(csv.reader(file, **options))
    save(path, change(rows), **options)


@pytest.mark.parametrize(
    ("kind", "change", "more"),
    [
        ("moodle", lambda rows: [row[5:] + row[4::-1] for row in rows], {}),
        (
            "zipgrade",
            lambda rows: [*rows, ["Total", "", "", 200, "", *["", "", 20, ""] * 8]],
            {"no answer sheet": 1},
        ),
        ("iteman4", lambda rows: [["Spring results", *[""] * 10], *rows], {}),
    ],
)
def test_an_edited_export_has_the_same_examinees(tmp_path, kind, change, more):
    name, settings = saved(tmp_path, kind)
    before = by_person(form(tmp_path, name, **settings))
    resaved(tmp_path / name, change)
    data = form(tmp_path, name, **settings)
    assert by_person(data) == before
    assert reasons(data) == LEFT_OUT.get(kind, {}) | more


def test_a_control_file_may_count_options_with_a_decimal_point(tmp_path):
    name, settings = saved(tmp_path, "iteman4")
    before = form(tmp_path, name, **settings).items
    resaved(
        tmp_path / "control.txt",
        lambda rows: [[*row[:2], "4.0", *row[3:]] for row in rows],
        delimiter="\t",
    )
    assert form(tmp_path, name, **settings).items == before


def test_a_column_that_the_key_sheet_also_fills_is_not_scored(tmp_path):
    name, settings = saved(tmp_path, "key_row")
    before = by_person(form(tmp_path, name, **settings))
    resaved(tmp_path / name, lambda rows: [[*rows[0], "Course"], *([*r, "BIO"] for r in rows[1:])])
    with pytest.raises(InputError, match='unclear whether these are items: "Course"'):
        form(tmp_path, name, **settings)
    settings["columns"] = settings["columns"] | {"ignore": ["Course"]}
    assert by_person(form(tmp_path, name, **settings)) == before
