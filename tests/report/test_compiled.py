"""Kept bytecode is used only while the template and the code behind it are the same."""

import sys

import pytest
from jinja2 import DictLoader, Environment

from formwise.report import _compiled


@pytest.fixture
def rendered(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)

    def render(source, *, escape, folder=tmp_path):
        kept = _compiled.CompiledTemplates()
        kept.directory = str(folder)
        loader = DictLoader({"page": source})
        environment = Environment(loader=loader, autoescape=escape, bytecode_cache=kept)
        return environment.get_template("page").render(text="<b>")

    return render


def test_bytecode_is_reused_until_the_template_or_the_code_changes(rendered, monkeypatch):
    assert rendered("{{ text }}", escape=False) == "<b>"
    assert rendered("{{ text }}", escape=True) == "<b>"  # only kept bytecode would not escape
    monkeypatch.setattr(_compiled, "_code", lambda: "another release")
    assert rendered("{{ text }}", escape=True) == "&lt;b&gt;"
    assert rendered("{{ text }}!", escape=True) == "&lt;b&gt;!"


def test_a_folder_that_cannot_be_written_is_no_error(rendered, tmp_path):
    (tmp_path / "file").touch()
    assert rendered("{{ text }}", escape=False, folder=tmp_path / "file") == "<b>"


def test_nothing_is_written_where_python_writes_no_bytecode(rendered, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    rendered("{{ text }}", escape=False)
    assert not list(tmp_path.iterdir())
