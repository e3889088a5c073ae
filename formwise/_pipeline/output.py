"""The output folder: its lock, its working space, its manifest and its index."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from filelock import FileLock, Timeout
from pydantic import ValidationError

from formwise._pipeline import folders
from formwise._pipeline.progress import Step, announce
from formwise._pipeline.scratch import scratch_in
from formwise._pipeline.swap import Swaps
from formwise.errors import InputError, Problem
from formwise.report._blocks import Document
from formwise.report._render.html import render_html
from formwise.schemas._history import History
from formwise.schemas._manifest import Manifest

_INDEX_MARK = "<!-- Written by Formwise, and replaced on every run. -->"

Stored = TypeVar("Stored", Manifest, History)


@dataclass(frozen=True)
class Output:
    root: Path

    @property
    def index(self) -> Path:
        return self.root / "index.html"

    @property
    def manifest(self) -> Path:
        return self.root / "manifest.json"

    @property
    def history(self) -> Path:
        return self.root / "history.json"

    @property
    def work(self) -> Path:
        """Inside the output, because a rename is atomic only within one file system."""
        return self.root / ".formwise"

    @property
    def private(self) -> Path:
        """For scratch files and tracebacks, either of which can name examinees."""
        return self.work / "restricted"

    @property
    def swaps(self) -> Swaps:
        return Swaps(self.root, self.work / "swaps")

    @contextmanager
    def claimed(self) -> Iterator[Path]:
        """Have the folder to ourselves, with whatever a killed run left behind put right.

        Gives a private scratch folder.
        """
        new = not self.root.exists()
        try:
            self.work.mkdir(parents=True, exist_ok=True)
        except (FileExistsError, NotADirectoryError, PermissionError) as error:
            raise InputError(
                Problem(
                    file=str(self.root),
                    message=f"This cannot be used as the output folder ({error.strerror}).",
                    remedy="Choose a folder that you can write to with --out.",
                )
            ) from None
        with waiting_for(self.work / "lock", "waiting for another run on this output folder"):
            try:
                with scratch_in(self.private) as scratch:
                    self.swaps.settle(trash=scratch)
                    yield scratch
            finally:
                if new and list(self.root.iterdir()) == [self.work]:
                    self._remove_unused()

    def check(self) -> Manifest | None:
        """Refuse an index or manifest that is not ours. Return the manifest, if there is one."""
        return self._read(self.manifest, Manifest)

    def check_history(self) -> History | None:
        return self._read(self.history, History)

    def write(self, record: Manifest | History, index: Document) -> None:
        """Both files are whole on the disk before either takes its place."""
        stored = self.manifest if isinstance(record, Manifest) else self.history
        indent = 1 if isinstance(record, Manifest) else None
        self.replace_files(
            {
                self.index: f"{render_html(index).rstrip()}\n{_INDEX_MARK}\n",
                stored: record.model_dump_json(indent=indent, exclude_none=True) + "\n",
            }
        )

    def replace_files(self, texts: dict[Path, str]) -> None:
        drafts = {path: self.work / f"{path.name}.new" for path in texts}
        try:
            for path, draft in drafts.items():
                with draft.open("wb") as file:
                    file.write(texts[path].encode())
                    file.flush()
                    os.fsync(file.fileno())
            for path, draft in drafts.items():
                draft.replace(path)
        finally:
            for draft in drafts.values():
                draft.unlink(missing_ok=True)

    def _read(self, path: Path, kind: type[Stored]) -> Stored | None:
        if os.path.lexists(self.index) and _INDEX_MARK.encode() not in _contents(self.index):
            raise folders.in_the_way(self.index)
        if not os.path.lexists(path):
            return None
        contents = _contents(path)
        try:
            return kind.model_validate_json(contents)
        except ValidationError:
            if not _names_formwise(contents):
                raise folders.in_the_way(path) from None
        raise InputError(
            Problem(
                file=str(path),
                message="This file was edited, or written by a newer version of Formwise.",
                remedy="Upgrade Formwise, or move the file away and run again.",
            )
        )

    def _remove_unused(self) -> None:
        with suppress(OSError):  # it holds a traceback, or another run is waiting
            self.private.rmdir()
            (self.work / "lock").unlink()
            self.work.rmdir()
            self.root.rmdir()


@contextmanager
def waiting_for(path: Path, message: str) -> Iterator[None]:
    """Hold a lock file, and say so if another process has it first."""
    lock = FileLock(path)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        announce(Step(message))
        lock.acquire()
    while not path.exists():  # its holder wrote nothing, and took the folder away
        lock.release()
        path.parent.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _contents(path: Path) -> bytes:
    return path.read_bytes() if path.is_file() else b""


def _names_formwise(contents: bytes) -> bool:
    try:
        return bool(json.loads(contents)["generator"] == "formwise")
    except (ValueError, LookupError, TypeError):
        return False
