"""A form's folder: which files in it are Formwise's, and keeping all those that are not."""

import hashlib
import os
import shutil
from collections.abc import Iterator
from itertools import count
from pathlib import Path, PurePosixPath

from pydantic import ValidationError

from formwise._pipeline.faults import is_transient
from formwise.errors import InputError, Problem
from formwise.schemas._manifest import Receipt

RECEIPT = ".formwise.json"


def checksums(draft: Path) -> dict[str, str]:
    return {name: checksum(draft / name) for name in _walk(draft) if (draft / name).is_file()}


def seal(draft: Path, receipt: Receipt) -> None:
    """Record the files of a finished draft as Formwise's own, and see them safely to disk."""
    (draft / RECEIPT).write_text(receipt.model_dump_json(exclude_none=True), encoding="utf-8")
    for name in (*receipt.files, RECEIPT):
        with (draft / name).open("r+b") as file:
            os.fsync(file.fileno())


def receipt_of(folder: Path) -> Receipt:
    """An empty one, if the folder holds no report of ours."""
    try:
        return Receipt.model_validate_json((folder / RECEIPT).read_bytes())
    except (OSError, ValidationError) as error:
        if is_transient(error):
            raise
        return Receipt(files={})


def holds_report(folder: Path) -> bool:
    try:
        return bool(receipt_of(folder).files)
    except OSError:
        return True  # better called out of date than forgotten


def is_intact(folder: Path, receipt: Receipt, *names: str) -> bool:
    """Whether the files named, or all, are still as they were written."""
    return all(
        (folder / name).is_file() and checksum(folder / name) == receipt.files.get(name)
        for name in names or receipt.files
    )


def catch_up(old: Path, new: Path) -> None:
    """Bring over whatever was saved in a folder while it was being replaced."""
    own = receipt_of(old).files
    for name in _walk(old):
        source, copy = old / name, new / name
        if name in own or os.path.lexists(copy) or not copy.parent.is_dir():
            continue
        if source.is_dir() and not source.is_symlink():
            copy.mkdir()
        else:
            _duplicate(source, copy)


def duplicate_tree(folder: Path, copy: Path) -> None:
    copy.mkdir()
    for name in _walk(folder):
        if (folder / name).is_dir():
            (copy / name).mkdir(mode=(folder / name).stat().st_mode)
        else:
            _duplicate(folder / name, copy / name)


def remove_tree(folder: Path) -> None:
    """Delete one of our working folders, which may hold a copy of a read-only one."""
    for parent, _, _ in os.walk(folder):
        if not os.access(parent, os.W_OK):
            Path(parent).chmod(0o700)
    shutil.rmtree(folder)


def in_the_way(path: Path) -> InputError:
    return InputError(
        Problem(
            file=str(path),
            message="Formwise needs this name, but did not write what is there.",
            remedy="Move it away, or choose another folder with --out.",
        )
    )


def carry_over(old: Path, draft: Path) -> list[str]:
    """Give a draft the user's files from the folder that it will replace. Returns warnings."""
    own = receipt_of(old).files
    warnings, made = [], []
    for name in _walk(old):
        source, copy = old / name, draft / name
        if name == RECEIPT and own:
            continue
        if source.is_dir() and not source.is_symlink():
            if copy.is_file():
                raise in_the_way(source)
            if not copy.exists():
                copy.mkdir()
                made.append(name)
            continue
        if name in own:
            if not source.is_symlink() and checksum(source) == own[name]:
                continue
            kept = _unused_name(name, old, draft)
            warnings.append(f"{name} had been edited, so that version is kept as {kept}.")
            copy = draft / kept
        elif os.path.lexists(copy):
            raise in_the_way(source)
        _duplicate(source, copy)
    for name in made:
        shutil.copymode(old / name, draft / name)
    shutil.copymode(old, draft)
    return warnings


def _unused_name(name: str, *folders: Path) -> PurePosixPath:
    path = PurePosixPath(name)
    names = (path.with_stem(f"{path.stem}.edited-{number}") for number in count(1))
    return next(new for new in names if not any(os.path.lexists(f / new) for f in folders))


def _duplicate(source: Path, copy: Path) -> None:
    # A hard link is instant, and keeps what a program with the file open goes on to write.
    try:
        os.link(source, copy, follow_symlinks=False)
    except (OSError, NotImplementedError):
        shutil.copy2(source, copy, follow_symlinks=False)


def _walk(folder: Path, prefix: str = "") -> Iterator[str]:
    # Unlike rglob, this fails on a folder it cannot read, whose files would otherwise be lost.
    for path in sorted(folder.iterdir()):
        yield prefix + path.name
        if path.is_dir() and not path.is_symlink():
            yield from _walk(path, f"{prefix}{path.name}/")


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
