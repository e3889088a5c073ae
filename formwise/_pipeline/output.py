"""The output folder: its lock, its working space, its manifest and its index."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout
from pydantic import ValidationError

from formwise._pipeline import folders
from formwise._pipeline.progress import Step, announce
from formwise.errors import InputError, Problem
from formwise.report._index import index_document
from formwise.report._render.html import render_html
from formwise.schemas._manifest import Manifest

_INDEX_MARK = "<!-- Written by Formwise, and replaced on every run. -->"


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
    def work(self) -> Path:
        """Inside the output, because a rename is atomic only within one file system."""
        return self.root / ".formwise"

    @property
    def drafts(self) -> Path:
        return self.work / "drafts"

    @property
    def replaced(self) -> Path:
        return self.work / "replaced"

    @property
    def tracebacks(self) -> Path:
        return self.work / "restricted"

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Have the folder to ourselves, with whatever a killed run left behind put right."""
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
            self._tidy()
            try:
                self.drafts.mkdir()
                self.replaced.mkdir()
                yield
            finally:
                self._tidy()

    def check(self) -> Manifest | None:
        """Refuse an index or manifest that is not ours. Return the manifest, if there is one."""
        if os.path.lexists(self.index) and _INDEX_MARK.encode() not in _contents(self.index):
            raise folders.in_the_way(self.index)
        if not os.path.lexists(self.manifest):
            return None
        contents = _contents(self.manifest)
        try:
            return Manifest.model_validate_json(contents)
        except ValidationError:
            if not _names_formwise(contents):
                raise folders.in_the_way(self.manifest) from None
        raise InputError(
            Problem(
                file=str(self.manifest),
                message="This manifest was edited, or written by a newer version of Formwise.",
                remedy="Upgrade Formwise, or move the manifest away and report every form again.",
            )
        )

    def write(self, manifest: Manifest) -> None:
        page = f"{render_html(index_document(manifest)).rstrip()}\n{_INDEX_MARK}\n"
        for path, text in (self.manifest, manifest.to_json()), (self.index, page):
            draft = self.drafts / f".{path.name}"
            with draft.open("wb") as file:
                file.write(text.encode())
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)

    def _tidy(self) -> None:
        if self.replaced.exists():
            for aside in list(self.replaced.iterdir()):
                folders.recover(self.drafts / aside.name, self.root / aside.name, aside)
            self.replaced.rmdir()
        if self.drafts.exists():
            folders.remove_tree(self.drafts)


@contextmanager
def waiting_for(path: Path, message: str) -> Iterator[None]:
    """Hold a lock file, and say so if another process has it first."""
    lock = FileLock(path)
    try:
        lock.acquire(blocking=False)
    except Timeout:
        announce(Step(message))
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
