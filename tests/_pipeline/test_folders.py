import sys
import threading
import uuid
from pathlib import Path

import pytest

from formwise._pipeline import folders, swap
from formwise._pipeline.output import Output
from formwise._pipeline.progress import watched_by
from formwise.errors import InputError
from formwise.schemas._manifest import Receipt
from tests.runs import contents


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def publish(output, files):
    with output.claimed() as scratch:
        write(draft := scratch / "A", files)
        folders.seal(draft, Receipt(files=folders.checksums(draft), report=uuid.uuid4().hex))
        return output.swaps.replace(draft, "A")


def held(output):
    found = contents(output.root / "A")
    return {name: data.decode() for name, data in found.items() if name != folders.RECEIPT}


@pytest.fixture(params=["exchange", "two renames"])
def output(tmp_path, request, monkeypatch):
    if request.param == "two renames":
        monkeypatch.setattr(swap, "exchange", lambda first, second: False)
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
    kept = output.root.glob("_earlier/A/*/report.html")
    assert sorted(path.read_text() for path in kept) == ["new", "old"]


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
        if target == output.root / "A" and path.suffix != ".old":
            raise PermissionError
        return rename(path, target)

    monkeypatch.setattr(swap, "exchange", lambda first, second: False)
    monkeypatch.setattr(Path, "rename", refuse_drafts)
    with pytest.raises(PermissionError):
        publish(output, {"report.html": "new"})
    assert held(output) == before
    assert not (output.root / "_earlier").exists()


def test_a_file_saved_during_the_swap_is_kept(output, monkeypatch):
    exchange = swap.exchange

    def save_first(first, second):
        write(second, {"late/notes.txt": "mine"})
        return exchange(first, second)

    monkeypatch.setattr(swap, "exchange", save_first)
    publish(output, {"report.html": "new"})
    assert held(output) == {"report.html": "new", "late/notes.txt": "mine"}


@pytest.mark.skipif(sys.platform != "linux", reason="other systems may have no exchange")
def test_folders_change_places_in_one_step(tmp_path):
    write(tmp_path, {"one/file": "1", "other/file": "2"})
    assert swap.exchange(tmp_path / "one", tmp_path / "other")
    assert contents(tmp_path) == {"one/file": b"2", "other/file": b"1"}
    assert not swap.exchange(tmp_path / "one", tmp_path / "missing")


def test_scratch_that_a_power_cut_left_is_cleared(output):
    write(output.private, {"run-0/A.form": "IDs", "formwise-error-0.log": "traceback"})
    with output.claimed():
        assert list(contents(output.private)) == ["formwise-error-0.log"]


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
