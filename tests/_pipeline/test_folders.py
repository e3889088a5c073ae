import threading
from pathlib import Path

import pytest

from formwise._pipeline import folders
from formwise._pipeline.output import Output
from formwise._pipeline.progress import watched_by
from formwise.errors import InputError
from tests.runs import contents


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def publish(output, files):
    with output.claimed():
        write(output.drafts / "A", files)
        folders.seal(output.drafts / "A")
        return folders.replace_folder(output.drafts / "A", output.root / "A", output.replaced / "A")


def held(output):
    found = contents(output.root / "A")
    return {name: data.decode() for name, data in found.items() if name != folders.RECEIPT}


@pytest.fixture
def output(tmp_path):
    output = Output(tmp_path)
    publish(output, {"report.html": "old", "dropped.txt": "old"})
    return output


def test_our_files_are_replaced_and_the_users_stay(output):
    mine = {"notes.txt": "mine", "board/2026/minutes.txt": "mine"}
    write(output.root / "A", mine)
    (output.root / "A/link").symlink_to("nowhere")
    for text in "new", "newer":
        assert publish(output, {"report.html": text}) == []
        assert held(output) == mine | {"report.html": text}
    assert (output.root / "A/link").is_symlink()


def test_each_edited_report_is_kept_under_another_name(output):
    for edit in "first", "second":
        write(output.root / "A", {"report.html": edit})
        (warning,) = publish(output, {"report.html": "new"})
    assert "report.edited-2.html" in warning
    assert held(output) == {
        "report.html": "new",
        "report.edited-1.html": "first",
        "report.edited-2.html": "second",
    }


def test_a_new_file_of_ours_does_not_displace_the_users(output):
    write(output.root / "A", {"report.docx": "mine"})
    before = held(output)
    with pytest.raises(InputError, match=r"report\.docx"):
        publish(output, {"report.html": "new", "report.docx": "new"})
    assert held(output) == before


def test_a_failed_swap_is_undone(output, monkeypatch):
    rename, before = Path.rename, held(output)

    def refuse_drafts(path, target):
        if path.parent == output.drafts:
            raise PermissionError
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", refuse_drafts)
    with pytest.raises(PermissionError):
        publish(output, {"report.html": "new"})
    assert held(output) == before


def test_a_file_saved_during_the_swap_is_kept(output, monkeypatch):
    rename = Path.rename

    def save_first(path, target):
        if path == output.root / "A":
            write(path, {"late/notes.txt": "mine"})
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", save_first)
    publish(output, {"report.html": "new"})
    assert held(output) == {"report.html": "new", "late/notes.txt": "mine"}


def test_the_next_run_undoes_a_swap_that_was_killed_half_way(output):
    before = held(output)
    write(output.drafts / "A", {"report.html": "new"})
    output.replaced.mkdir()
    (output.root / "A").rename(output.replaced / "A")
    with output.claimed():
        assert held(output) == before
        assert not list(output.drafts.iterdir())


def test_a_second_run_says_so_and_waits(output):
    waiting, inside = threading.Event(), threading.Event()

    def second_run():
        with watched_by(lambda step: waiting.set()), output.claimed():
            inside.set()

    with output.claimed():
        thread = threading.Thread(target=second_run)
        thread.start()
        assert waiting.wait(10)
        assert not inside.wait(0.1)
    thread.join(10)
    assert inside.is_set()
