"""ZipGrade and Gradescope exports, which give each question an answer, a key and a score."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from formwise.errors import InputError
from formwise.readers._responses import Responses, identifying, item_table, points_item
from formwise.readers._table import TextTable, categorical, holding
from formwise.schemas._tables import score, spelled


@dataclass(frozen=True)
class Export:
    """One maker's headings, with {} for a question's number. Alternatives are tried in turn."""

    maker: str
    answer: str
    keys: tuple[str, ...]
    earned: str
    possible: str
    others: tuple[str, ...]
    persons: tuple[str, ...]
    versions: tuple[str, ...]

    def numbers(self, table: TextTable) -> list[str]:
        before, after = map(re.escape, self.answer.split("{}"))
        matches = (re.fullmatch(rf"{before}(\d+){after}", h, re.IGNORECASE) for h in table.header)
        return [match[1] for match in matches if match]

    def fits(self, table: TextTable) -> bool:
        return any(k.format(n) in table for n in self.numbers(table)[:1] for k in self.keys)


ZIPGRADE = Export(
    maker="ZipGrade",
    answer="Stu{}",
    keys=("PriKey{}", "Key{}"),
    earned="Points{}",
    possible="PossPt{}",
    others=("Mark{}",),
    persons=("StudentID", "ZipGradeID", "CustomID", "ExternalID"),
    versions=("Key Version", "KeyVersion"),
)
GRADESCOPE = Export(
    maker="Gradescope",
    answer="Question {} Student Response(s)",
    keys=("Question {} Correct Response",),
    earned="Question {} Score",
    possible="Question {} Weight",
    others=(),
    persons=("Student ID", "SID", "Email"),
    versions=("Version",),
)


def read_bubble_sheets(
    table: TextTable, export: Export, keyed: Collection[str], version: str | None
) -> Responses:
    """``keyed`` names the questions that an item file scores by a key of its own."""
    unscanned = holding(table["Status"], lambda text: text.casefold() == "missing")
    # Even a blank sheet has its keys, so a row with none is something else, such as totals.
    patterns: tuple[str, ...] = (export.answer, *export.keys)
    filled = [table[p.format(n)].codes >= 0 for n in export.numbers(table) for p in patterns]
    found = Responses(table).setting_aside(unscanned | ~np.any(filled, axis=0), "no answer sheet")
    table = found.table
    versions = (h for h in export.versions if len(set(table.texts(h)) - {""}) > 1)
    version = version or next(versions, None)
    forms = np.array(table.texts(version) if version else [""] * len(table), object)

    def cells(*patterns: str) -> np.ndarray:
        heading = next((h for p in patterns if (h := p.format(number)) in table), patterns[0])
        return np.array(["" if text == "--" else text for text in table.texts(heading)], object)

    columns, items, used = {}, [], []
    for number in export.numbers(table):
        name = f"Q{number}"
        answers, keys = cells(export.answer), cells(*export.keys)
        earned, possible = cells(export.earned), cells(export.possible)
        for form in sorted(set(forms)):
            own = forms == form
            if len(set(map(_marks, keys[own])) - {""}) > 1:
                message = f"The rows give different keys for question {number}."
                remedy = "Name the column that tells the versions apart as columns.form."
                raise InputError(table.problem(own, None, message, remedy))
            item = _item(name, answers[own], set(keys[own]) - {""}, earned[own], set(possible[own]))
            if item.get("type") == "points" and name.casefold() not in keyed:
                scored = own & ((answers != "") | [bool(score(text)) for text in earned])
                answers[scored] = earned[scored]
            if item:
                items.append(item | {"form": form})
        columns[name] = categorical(answers)
        patterns = (export.answer, *export.keys, export.earned, export.possible, *export.others)
        used += [p for h in patterns if (p := table.place(h.format(number))) is not None]
    return replace(
        found,
        table=table.without(used).with_columns(columns),
        items=item_table(table.name, items),
        columns=identifying(table, export.persons) | ({"form": version} if version else {}),
        rules=(f"The responses come from a {export.maker} export.",),
    )


def _item(
    name: str,
    answers: Sequence[str] | np.ndarray,
    keys: Collection[str],
    earned: Sequence[str] | np.ndarray,
    possible: Collection[str],
) -> dict[str, str]:
    """A choice item if a key gives everybody the export's own score, or else a points item."""
    awarded: dict[str, set[Fraction]] = {}
    for answer, text in set(zip(answers, earned, strict=True)):
        if (points := score(text)) is not None:
            awarded.setdefault(_marks(answer), set()).add(points)
    stated = [points for points in map(score, possible) if points is not None]
    given = {points for each in awarded.values() for points in each}
    if not keys and not any(answers) and not any(given):
        return {}  # not on this version
    key = {_marks(text) for text in keys}
    maximum = max(stated or given, default=Fraction(0))
    if not stated and not maximum and key and not key & set(awarded):
        maximum = Fraction(1)  # nobody got it right, so the export does not show its worth
    credited = _credited(awarded, key, maximum)
    if credited:
        return {"item": name, "type": "choice", "key": "|".join(credited), "max": spelled(maximum)}
    return points_item(name, maximum, earned)


def _credited(awarded: Mapping[str, set[Fraction]], key: set[str], maximum: Fraction) -> list[str]:
    right = {answer for answer, points in awarded.items() if points == {maximum}}
    wrong = {answer for answer, points in awarded.items() if points == {Fraction(0)}}
    if maximum <= 0 or "" in right or right | wrong != set(awarded):
        return []
    return sorted(right | (key - wrong))


def _marks(text: str) -> str:
    marks = sorted(re.sub(r"[\s,;]", "", text.upper()))
    return "".join(marks) if all(mark.isalpha() for mark in marks) else text
