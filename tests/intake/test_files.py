from dataclasses import replace
from typing import Annotated

from formwise._intake import ingest, input_files, load_form, load_programme, validate
from formwise._intake.files import held_tables
from formwise.schemas._settings import Settings
from formwise.schemas._settings.base import Holds, Table
from tests.programmes import write_programme

RESPONSES = "person,form,q1\np1,A,A\np2,B,B\n"
ITEMS = "item,type,key\nq1,choice,A\n"


class Panel(Table):
    ratings: Annotated[str | None, Holds("ratings")] = None
    others: tuple[Annotated[str, Holds("costs")], ...] | None = None
    label: str = "not a file"


class WithPanels(Settings):
    panels: dict[str, Panel] = {}


def with_panel(settings, **panel):
    return WithPanels(**dict(settings), panels={"first": Panel(**panel)})


def test_marked_settings_are_found_at_any_depth():
    settings = with_panel(Settings(responses="r", items="i"), ratings="a", others=("b", "c"))
    assert held_tables(settings) == {"a": "ratings", "b": "costs", "c": "costs"}


def test_a_held_table_is_cut_to_the_form_and_counts_in_its_digest(tmp_path):
    def run(ratings, for_b="ratings.csv"):
        files = {"ratings.csv": ratings}
        path = write_programme(tmp_path, RESPONSES, ITEMS, files=files, columns={"form": "form"})
        loaded = load_programme(path)
        loaded = replace(
            loaded,
            settings=with_panel(loaded.settings, ratings="ratings.csv"),
            overridden={"B": with_panel(loaded.settings, ratings=for_b)},
        )
        return validate(ingest(loaded), tmp_path / "scratch")

    before, after = run("form,x\nA,1\nB,2\n,3\n"), run("form,x\nA,1\nB,9\n,3\n")
    assert load_form(after.forms[1].path).tables["ratings.csv"].texts("x") == ["9", "3"]
    assert after.provenance.inputs[-1].role == "ratings"
    assert after.forms[0].digest == before.forms[0].digest
    assert after.forms[1].digest != before.forms[1].digest
    assert [bool(ref.problems) for ref in run("x\n1\n", "absent.csv").forms] == [False, True]


def test_inputs_are_looked_for_first_in_the_administrations_folder(tmp_path):
    path = write_programme(tmp_path, RESPONSES, ITEMS)
    spring = tmp_path / "spring"
    spring.mkdir()
    (spring / "responses.csv").write_text("person,q1\np9,A\n")
    programme = load_programme(path, spring)
    assert input_files(programme) == [path, spring / "responses.csv", tmp_path / "items.csv"]
    assert ingest(programme).responses.texts("person") == ["p9"]
