"""The order of forms, groups and occasions, and the folders that forms are written to."""

import hashlib
import re
from collections import Counter
from collections.abc import Collection
from datetime import datetime
from fractions import Fraction

from formwise.schemas._tables import number

_PLAIN = re.compile(r"(?!.*--)[A-Za-z0-9][A-Za-z0-9_-]{0,59}")
_DEVICE = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)
_SEQUENCES = (
    ("test", "retest"),
    ("pre", "mid", "post", "followup"),
    ("pretest", "midtest", "posttest", "followup"),
    ("baseline", "midline", "endline", "followup"),
    ("before", "after"),
    ("first", "second", "third", "fourth"),
)


def natural(text: str) -> tuple[list[str | int], str]:
    """A sort key that puts form 2 before form 10."""
    parts = re.split(r"([0-9]{1,18})", text.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], text


def folder_names(forms: Collection[str]) -> dict[str, str]:
    """A folder per form that is safe, and distinct even where letter case is not.

    A plain ID is its own folder. Any other gets a hash of itself after two hyphens, which no
    plain ID has. Only IDs that differ in case alone affect one another.
    """
    spellings = Counter(form.upper() for form in forms)
    folders = {}
    for form in forms:
        clashes = spellings[form.upper()] > 1 and form != form.upper()
        if _PLAIN.fullmatch(form) and not _DEVICE.fullmatch(form) and not clashes:
            folders[form] = form
        else:
            stem = re.sub(r"[^A-Za-z0-9]+", "-", form)[:40].strip("-") or "form"
            folders[form] = f"{stem}--{hashlib.sha256(form.encode()).hexdigest()[:10]}"
    return folders


def evident_order(occasions: Collection[str]) -> list[str] | None:
    """The occasions from first to last, if their names leave no doubt."""
    names = list(occasions)
    if len(names) < 2:
        return names
    for ranks in (
        [number(name) for name in names],
        [_moment(name) for name in names],
        _numbered(names),
        *([_rank(name, sequence) for name in names] for sequence in _SEQUENCES),
    ):
        known = {rank: name for rank, name in zip(ranks, names, strict=True) if rank is not None}
        if len(known) == len(names):
            return [known[rank] for rank in sorted(known)]
    return None


def _moment(name: str) -> Fraction | None:
    # Only dates that start with the year: 03/04/2026 is March in one country, April in another.
    try:
        moment = datetime.fromisoformat(name + "-01" if len(name) == 7 else name)
    except ValueError:
        return None
    return Fraction((moment - datetime(1970, 1, 1, tzinfo=moment.tzinfo)).total_seconds()) - (
        Fraction(offset.total_seconds()) if (offset := moment.utcoffset()) else 0
    )


def _numbered(names: list[str]) -> list[Fraction | None]:
    """Ranks for one word with a number after it, as in wave 1 and wave 2."""
    matches = [re.fullmatch(r"(\D+)([0-9]{1,9})", name.casefold()) for name in names]
    alike = len({match[1] for match in matches if match}) == 1
    return [Fraction(match[2]) if match and alike else None for match in matches]


def _rank(name: str, sequence: tuple[str, ...]) -> Fraction | None:
    word = re.sub(r"[\s_-]", "", name.casefold())
    return Fraction(sequence.index(word)) if word in sequence else None
