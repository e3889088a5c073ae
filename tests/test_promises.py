"""What has been released keeps working, and what users have stored still opens."""

import json
import shutil
from pathlib import Path

import jsonschema
import pytest

from formwise._intake import load_programme
from formwise.schemas._history import History
from formwise.schemas._manifest import Manifest, Receipt
from formwise.schemas._results import FormResults
from tests.forms import analyse, form_data, simulated_scores
from tests.runs import run
from tools import reference, surface

STORED = Path(__file__).parent / "stored"
VERSIONS = sorted(path.name for path in STORED.iterdir() if path.is_dir())
SCHEMA = reference.ROOT / "formwise" / "schemas" / "results.schema.json"


def test_nothing_released_has_gone_and_nothing_is_released_by_accident():
    now, recorded = surface.surface(), surface.recorded()
    assert recorded - now == set()
    assert now - recorded == set(), "If these are meant to be public: python -m tools.surface"


def test_the_generated_files_are_current():
    for path, content in reference.generated().items():
        assert path.read_text(encoding="utf-8") == content, "Run: python -m tools.reference"


@pytest.mark.parametrize("examinees", [2, 150])
def test_results_meet_the_published_schema(examinees):
    scores = simulated_scores(examinees, (1,) * 8 + (2, 3))
    data = form_data(scores, levels={"cuts": [6]}, groups={"g": ["a", "b"] * (examinees // 2)})
    results = json.loads(analyse(data).results.to_json())
    validator = jsonschema.Draft202012Validator(json.loads(SCHEMA.read_text(encoding="utf-8")))
    validator.validate(results)
    assert not validator.is_valid(results | {"examinees": "many"})


@pytest.mark.parametrize("version", VERSIONS)
def test_stored_programmes_open(version):
    for folder in STORED / version, STORED / version / "studies":
        assert load_programme(folder).settings.levels.cuts


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("results.json", FormResults),
        ("manifest.json", Manifest),
        ("history.json", History),
        (".formwise.json", Receipt),
    ],
)
def test_stored_records_open_whole(version, name, model):
    stored = list((STORED / version).rglob(name))
    assert stored
    for path in stored:
        text = path.read_text(encoding="utf-8")
        opened = model.model_validate_json(text).model_dump(mode="json", by_alias=True)
        assert holds(opened, json.loads(text))


@pytest.mark.parametrize("version", VERSIONS)
def test_a_run_carries_on_from_stored_reports(version, tmp_path):
    folder = shutil.copytree(STORED / version, tmp_path / "programme")
    shutil.move(folder / "inbox" / "2026-06", folder / "inbox" / "2026-12")
    assert run(folder, "--direct").exit_code == 0
    history = json.loads((folder / "reports" / "history.json").read_text(encoding="utf-8"))
    before, after = history["administrations"]
    assert [form["form"] for form in before["forms"]] == ["A", "B"]
    for old, new in zip(before["forms"], after["forms"], strict=True):
        assert new["snapshot"]["figures"]["mean"] == old["snapshot"]["figures"]["mean"]


def holds(opened, stored):
    """A later release may add keys, and must lose or change none."""
    if isinstance(stored, dict):
        return all(key in opened and holds(opened[key], value) for key, value in stored.items())
    if isinstance(stored, list):
        return len(opened) == len(stored) and all(map(holds, opened, stored))
    return opened == stored
