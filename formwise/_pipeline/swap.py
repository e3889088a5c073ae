"""Put a draft in the place of a form's folder, and keep the report that was there."""

import ctypes
import os
import sys
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from formwise._pipeline import folders
from formwise.schemas._manifest import Receipt

EARLIER = "_earlier"  # no form's folder starts with an underscore

_WORKING_DIRECTORY = -100  # AT_FDCWD
_EXCHANGE = 2  # RENAME_EXCHANGE on Linux, and RENAME_SWAP on macOS


def kept_name(folder: str, receipt: Receipt) -> str:
    """Where a report goes when it is replaced, relative to the output folder."""
    made = f"{receipt.entry.finished:%Y-%m-%dT%H%M%SZ}" if receipt.entry else "undated"
    return f"{EARLIER}/{folder}/{made}-{receipt.report[:6]}".rstrip("-")


@dataclass(frozen=True)
class Swaps:
    """A swap is a few renames. From wherever it stopped, ``settle`` finishes or undoes it."""

    root: Path
    work: Path

    def replace(self, draft: Path, folder: str) -> list[str]:
        """Publish a sealed draft, and return any warnings. After an error it can be tried again."""
        target, report = self.root / folder, folders.receipt_of(draft).report
        if target.is_symlink() or (target.exists() and not target.is_dir()):
            raise folders.in_the_way(target)
        if not target.exists():
            draft.rename(target)
            return []
        # The draft itself stays free of the user's files, for the sake of a second try.
        staged = self.work / f"{folder}.{report}"
        building = draft.with_name(f"{draft.name}.building")
        if building.exists():
            folders.remove_tree(building)
        folders.duplicate_tree(draft, building)
        warnings = folders.carry_over(target, building)
        self.work.mkdir(exist_ok=True)
        building.rename(staged)
        try:
            if not exchange(staged, target):
                target.rename(self.work / f"{folder}.old")
                staged.rename(target)
        finally:
            self.settle(folder, trash=draft.parent)
        return warnings

    def settle(self, folder: str = "*", *, trash: Path) -> None:
        for left in sorted(self.work.glob(f"{folder}.*")):
            name, _, report = left.name.partition(".")
            receipt, target = folders.receipt_of(left), self.root / name
            if receipt.report == report:
                # Never published. Half deleted in place, it would pass for an old report.
                folders.remove_tree(left.rename(trash / left.name))
            elif not os.path.lexists(target):
                left.rename(target)
            else:
                folders.catch_up(left, target)
                kept = self.root / kept_name(name, receipt)
                kept.parent.mkdir(parents=True, exist_ok=True)
                places = (kept.with_name(f"{kept.name}-{n}") if n else kept for n in count())
                left.rename(next(place for place in places if not os.path.lexists(place)))


def exchange(first: Path, second: Path) -> bool:
    """Swap two folders in one step, so that neither name is ever missing. False: cannot be done."""
    if sys.platform not in ("linux", "darwin"):
        return False
    system, one, other = ctypes.CDLL(None), os.fsencode(first), os.fsencode(second)
    if hasattr(system, "renameat2"):
        here = _WORKING_DIRECTORY
        return bool(system.renameat2(here, one, here, other, _EXCHANGE) == 0)
    return hasattr(system, "renamex_np") and bool(system.renamex_np(one, other, _EXCHANGE) == 0)
