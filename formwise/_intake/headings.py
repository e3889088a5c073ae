"""Telling a response file's items from its IDs, groups and totals, when no item file does."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from formwise.readers._table import TextTable
from formwise.schemas._tables import present, score

ROLE_WORDS = {
    "person": "person id personid studentid student examinee examineeid candidate candidateid "
    "respondent respondentid participant participantid subject subjectid pid sid userid username "
    "idnumber studentnumber testtaker",
    "form": "form formid formcode testform version testversion booklet bookletid",
    "occasion": "occasion wave timepoint time sitting session administration phase",
    "attempt": "attempt attemptnumber attemptno try",
}
_WORDS = {
    "an ID or name": "id name firstname lastname surname email username index unnamed row",
    "a total": "total totals sum subtotal percent percentage pct percentile raw scaled theta mean "
    "average rank stanine pass passed result",
    "a time": "time date duration seconds minutes rt timestamp started completed submitted",
    "a group": "sex gender male female age race ethnicity ethnic school district region state "
    "country class classroom teacher grade year group cohort site language ell lep iep ses frl "
    "education educated treat treatment condition cov section weight status attempt",
}
# Q1_score may be an item, so these count only outside a long numbered series.
_SCORE_WORDS = {
    "score",
    "scores",
    "points",
    "marks",
    "correct",
    "subscore",
    "scale",
    "part",
    "level",
}
_LONG_SERIES = 5


@dataclass(frozen=True)
class Sorted:
    items: list[str]
    others: dict[str, str]
    """What each column that is plainly no item seems to hold."""
    doubtful: list[str]
    """Columns that hold what an item might, but are not named like the items."""


def squeezed(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.casefold())


def role_of(heading: str) -> str | None:
    return next((r for r, words in ROLE_WORDS.items() if squeezed(heading) in words.split()), None)


def sort_columns(table: TextTable, named: Collection[str | None]) -> Sorted:
    """Sort the columns other than those named."""
    taken = {table.place(heading) for heading in named if heading}
    headings = [h for place, h in enumerate(table.header) if h and place not in taken]
    series = Counter(map(_series, headings))
    others = {}
    for heading in headings:
        length = series[_series(heading)] if _series(heading) else 0
        if kind := kind_by_name(heading, length) or _kind_by_content(table, heading, length):
            others[heading] = kind
    rest = [heading for heading in headings if heading not in others]
    others |= dict.fromkeys(_sums(table, rest), "a total")
    rest = [heading for heading in rest if heading not in others]

    items = [h for h in rest if _series(h) and series[_series(h)] > 1]
    if 2 * len(items) < len(rest):
        items = _alike(table, rest)
    else:  # a lone CR1 among MC1, MC2, ... is named like them too
        items = [h for h in rest if _series(h) and rest.index(h) >= rest.index(items[0])]
    return Sorted(items, others, [heading for heading in rest if heading not in items])


def kind_by_name(heading: str, series_length: int = 0) -> str | None:
    words = set(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold()))
    if role_of(heading):
        return "an ID or name"
    for kind, known in _WORDS.items():
        # On a scale of traits or a reading test, state1 to state20 are items.
        if words & set(known.split()) and (series_length < _LONG_SERIES or kind == "a time"):
            return kind
    return "a total" if words & _SCORE_WORDS and series_length < _LONG_SERIES else None


def values_of(table: TextTable, heading: str) -> list[str]:
    column = table[heading]
    return list(column.categories[present(column)])


def _series(heading: str) -> str:
    """What q1, q2 and q3_b have in common. Empty for a heading without a number."""
    match = re.match(r"(\D*)\d[\d._]*(\D{2,})?", heading.casefold())
    return f"{match[1]}#{match[2] or ''}" if match else ""


def _kind_by_content(table: TextTable, heading: str, series_length: int) -> str | None:
    count = len(present(table[heading]))
    if count == 0 and series_length < 2:
        return "nothing"
    if series_length < _LONG_SERIES and count > 30:
        return "too many different values"
    return None


def _sums(table: TextTable, headings: Sequence[str]) -> list[str]:
    """Columns that add up three or more neighbouring columns in every row."""
    if len(table) < 10:
        return []  # it could be chance
    # Each column becomes one number: a random mix of its rows, so that sums carry over.
    mix = np.random.default_rng(0).integers(1, 2**20, len(table)).astype(float)
    prints = {}
    for heading in headings:
        column = table[heading]
        if any(score(text) for text in values_of(table, heading)):
            values = np.array([float(score(text) or 0) for text in column.categories] + [0.0])
            prints[heading] = round(float(mix @ np.round(values * 100)[column.codes]))
    running = np.cumsum([0, *prints.values()])
    ends = {total: end for end, total in enumerate(running.tolist())}
    return [
        heading
        for heading, value in prints.items()
        if any(
            ends.get(total + value, 0) - start >= 3 for start, total in enumerate(running.tolist())
        )
    ]


def _alike(table: TextTable, headings: Sequence[str]) -> list[str]:
    """The columns whose values are mostly those that other columns have too."""
    values = {h: {text.upper() for text in values_of(table, h)} for h in headings}
    shared = Counter(text for texts in values.values() for text in texts)
    least = min(len(headings), max(2, len(headings) // 5))
    return [
        heading
        for heading, texts in values.items()
        if 2 * sum(shared[text] >= least for text in texts) > len(texts)
    ]
