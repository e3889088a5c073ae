"""BB-CLASS control cards: three lines that name a method, a data file and the cuts."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from formwise.readers._frequencies import (
    Frequencies,
    bare_rows,
    first_fields,
    number,
    numbers,
    refusal,
    tabulate,
    text_lines,
)

_EXAMPLES = ("LL 0.88 4", '"form a" f 1 2', "3 18 26 .45 .65")


@dataclass(frozen=True, kw_only=True)
class Cards:
    livingston_lewis: bool
    """Otherwise the method is Hanson and Brennan's."""
    coefficient: float
    """Under LL the reliability. Under HB, programs differ: Lord's k or the reliability."""
    parameters: int
    frequencies: Frequencies
    from_raw_scores: bool
    score_range: tuple[float, float] | None
    """The possible range, which BBClassify adds to the second card."""
    cuts: tuple[float, ...]
    true_cuts: tuple[float, ...]


def holds_cards(path: Path) -> bool:
    fields = first_fields(path)
    return len(fields) > 1 and fields[0].upper() in ("LL", "HB") and number(fields[1]) is not None


def read_cards(path: Path, name: str) -> Cards:
    """Read the cards and the data file that they name, which lies beside them."""
    lines = text_lines(path, name)
    if len(lines) != 3:
        message = f"BB-CLASS cards have three lines, and this file has {len(lines)}."
        raise refusal(name, message, f"Write them like this: {' / '.join(_EXAMPLES)}")
    method, data, levels = (re.findall(r'"[^"]*"|\S+', line) for _, line in lines)

    def check(card: int, holds: object, message: str) -> None:
        if not holds:
            raise refusal(name, message, f"Write it like this: {_EXAMPLES[card]}", lines[card][0])

    def values(card: int, fields: list[str]) -> list[float]:
        found = [value for field in fields if (value := number(field)) is not None]
        check(card, len(found) == len(fields), "This card has text where a number belongs.")
        return found

    first, third = values(0, method[1:3]), values(2, levels)
    check(0, first[1:] in ([2], [4]), "The third field must be 2 or 4 beta parameters.")
    cuts = int(third[0]) - 1
    check(
        2,
        cuts == third[0] - 1 >= 1 and len(third) - 1 in (cuts, 2 * cuts),
        "This card needs the number of levels, one cut fewer, and optionally as many true cuts.",
    )
    kind = data[1].lower() if len(data) > 1 else ""
    check(1, kind != "m", "Files of moments are not read; give frequencies (f) or raw scores (r).")
    check(1, kind in ("f", "r"), "The data file's name must be followed by f or r.")
    fields, wanted = values(1, data[2:]), 2 if kind == "f" else 1
    if kind == "r" and len(fields) in (0, 2):
        fields.insert(0, 1)
    places, limits = [int(field) - 1 for field in fields[:wanted]], fields[wanted:]
    check(
        1,
        len(set(places)) == wanted and min(places) >= 0 and len(limits) in (0, 2),
        "This card needs the data's columns, then optionally the possible maximum and minimum.",
    )

    file = data[0].strip('"')
    rows = bare_rows(path.parent / file, file)
    if not rows:
        raise refusal(file, "The file is empty.", "Check the name on the second card.")
    if kind == "f":
        frequencies = tabulate(rows, file, places[0], {"count": places[1]})
    else:
        scores, counts = np.unique(numbers(rows, file, places[0], "a score"), return_counts=True)
        frequencies = Frequencies(scores, {"count": counts.astype(float)})
    return Cards(
        livingston_lewis=method[0].upper() == "LL",
        coefficient=first[0],
        parameters=int(first[1]),
        frequencies=frequencies,
        from_raw_scores=kind == "r",
        score_range=(min(limits), max(limits)) if limits else None,
        cuts=tuple(third[1 : cuts + 1]),
        true_cuts=tuple(third[cuts + 1 :]),
    )
