"""What has been released keeps working, and what users have stored still opens."""

import json
from pathlib import Path

import jsonschema
import pytest

from formwise._intake import load_programme
from formwise.schemas._results import FormResults
from tests.forms import analyse, form_data, simulated_scores
from tools import reference, surface

STORED = Path(__file__).parent / "stored"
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


@pytest.mark.parametrize("version", sorted(path.name for path in STORED.iterdir()))
def test_stored_programmes_and_results_open_whole(version):
    assert load_programme(STORED / version).settings.levels.cuts
    stored = list((STORED / version).rglob("results.json"))
    assert stored
    for path in stored:
        text = path.read_text(encoding="utf-8")
        assert json.loads(FormResults.model_validate_json(text).to_json()) == json.loads(text)
