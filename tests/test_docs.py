"""The manual's commands, examples and links, run as a reader would run them."""

import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from formwise._intake import load_programme
from tests.programmes import write_toml

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"))


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    words = (shlex.split(line, comments=True) for line in lines)
    # serve never returns, and has tests of its own.
    return [w for w in words if w[:1] == ["formwise"] and "serve" not in w]


def pages_with(find):
    chosen = [page for page in PAGES if find(page)]
    return pytest.mark.parametrize("page", chosen, ids=lambda page: page.name)


@pytest.fixture
def clone(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data", tmp_path / "data", ignore=shutil.ignore_patterns("reports"))
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    return tmp_path


@pages_with(commands)
def test_commands_succeed(page, clone):
    for words in commands(page):
        done = subprocess.run([sys.executable, "-m", *words], capture_output=True, text=True)
        assert done.returncode == 0, (words, done.stderr)


@pages_with(lambda page: blocks(page, "python"))
def test_python_examples_run(page, clone, request, capsys):
    source = "\n".join(blocks(page, "python"))
    if "formwise.flows" in source:
        request.getfixturevalue("prefect_server")
    exec(source, {})
    printed = capsys.readouterr().out
    assert bool(printed) == ("print(" in source)


@pages_with(lambda page: blocks(page, "toml"))
def test_settings_examples_are_accepted(page, tmp_path):
    for block in blocks(page, "toml"):
        settings = {"responses": "responses.csv", "items": "items.csv"} | tomllib.loads(block)
        assert load_programme(write_toml(tmp_path, settings)).settings.responses


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = re.sub(r"(?ms)^```.*?^```", "", page.read_text(encoding="utf-8"))
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)", text):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page_and_the_library_every_module():
    listed = "".join(
        page.read_text("utf-8") for page in (PAGES[0], ROOT / "docs/methods/README.md")
    )
    assert [page.name for page in PAGES[1:] if f"{page.name})" not in listed] == []
    library = (ROOT / "docs" / "library.md").read_text(encoding="utf-8")
    modules = (path.stem for path in (ROOT / "formwise" / "stats").glob("[a-z]*.py"))
    assert [name for name in modules if f"`{name}`" not in library] == []
