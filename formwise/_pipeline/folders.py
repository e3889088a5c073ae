"""Replace a form's folder whole, keeping everything in it that Formwise did not write."""

import hashlib
import os
import shutil
from collections.abc import Iterator
from itertools import count
from pathlib import Path, PurePosixPath

from pydantic import ValidationError

from formwise.errors import InputError, Problem
from formwise.schemas._manifest import Receipt

RECEIPT = ".formwise.json"


def seal(draft: Path) -> list[str]:
    """Record the files of a finished draft as Formwise's own, and see them safely to disk."""
    files = {name: _checksum(draft / name) for name in _walk(draft) if (draft / name).is_file()}
    (draft / RECEIPT).write_text(Receipt(files=files).model_dump_json(indent=1), encoding="utf-8")
    for name in (*files, RECEIPT):
        with (draft / name).open("r+b") as file:
            os.fsync(file.fileno())
    return list(files)


def holds_report(folder: Path) -> bool:
    return bool(_own_files(folder))


def replace_folder(draft: Path, target: Path, aside: Path) -> list[str]:
    """Put a sealed draft in the target's place, and return any warnings.

    The old folder waits at ``aside`` for the instant between two renames. If the process dies
    just then, ``recover`` puts it back.
    """
    if target.is_symlink() or (target.exists() and not target.is_dir()):
        raise in_the_way(target)
    if not target.exists():
        draft.rename(target)
        return []
    warnings = _carry_over(target, draft)
    shutil.copymode(target, draft)
    try:
        target.rename(aside)
        draft.rename(target)
    finally:
        recover(draft, target, aside)
    return warnings


def recover(draft: Path, target: Path, aside: Path) -> None:
    """Finish a replacement if the draft has taken its place, and otherwise undo it."""
    if not aside.exists():
        return
    if not target.exists():
        aside.rename(target)
        return
    if draft.exists():
        raise in_the_way(target)
    own = _own_files(aside)
    for name in _walk(aside):
        # Anything that arrived after the user's files were carried over.
        if name not in own and not os.path.lexists(target / name):
            (aside / name).rename(target / name)
    remove_tree(aside)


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


def _carry_over(old: Path, draft: Path) -> list[str]:
    own = _own_files(old)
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
            if not source.is_symlink() and _checksum(source) == own[name]:
                continue
            kept = _unused_name(name, old, draft)
            warnings.append(f"{name} had been edited, so that version is kept as {kept}.")
            copy = draft / kept
        elif os.path.lexists(copy):
            raise in_the_way(source)
        _duplicate(source, copy)
    for name in made:
        shutil.copymode(old / name, draft / name)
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


def _own_files(folder: Path) -> dict[str, str]:
    try:
        return Receipt.model_validate_json((folder / RECEIPT).read_bytes()).files
    except (OSError, ValidationError):
        return {}


def _walk(folder: Path, prefix: str = "") -> Iterator[str]:
    # Unlike rglob, this fails on a folder it cannot read, whose files would otherwise be lost.
    for path in sorted(folder.iterdir()):
        yield prefix + path.name
        if path.is_dir() and not path.is_symlink():
            yield from _walk(path, f"{prefix}{path.name}/")


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
