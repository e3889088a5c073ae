from typer.testing import CliRunner

from formwise.cli import app
from tests.runs import PERSON, small_programme


def check(path):
    return CliRunner().invoke(app, ["check", str(path)], catch_exceptions=False)


def test_a_sound_programme_passes_and_nothing_is_written(tmp_path):
    small_programme(tmp_path)
    result = check(tmp_path)
    assert result.exit_code == 0
    assert "Form B: 60 examinees, 6 scored items." in result.stdout
    assert len(list(tmp_path.iterdir())) == 3


def test_problems_of_the_data_and_of_the_cuts_come_together(tmp_path):
    overrides = {"B": {"levels": {"cuts": [7]}}}
    result = check(small_programme(tmp_path, "ABC", bad_form="A", forms=overrides))
    assert result.exit_code == 2
    assert "2 problems" in result.stderr
    assert 'row 61, column "i5"' in result.stderr
    assert 'The cut 7 divides nobody on form "B"' in result.stderr
    assert result.stdout.startswith("Form C:")
    assert PERSON not in result.output
