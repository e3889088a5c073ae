"""The Grades report of a Moodle quiz."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import datetime

import numpy as np

from formwise.readers._responses import Responses, identifying, item_table, points_item
from formwise.readers._table import TextTable, holding, recoded
from formwise.schemas._results.sample import SUMMARY_ROW
from formwise.schemas._tables import score

# "Q. 1 /1.00" and "Grade/10.00", in any language.
_QUESTION = re.compile(r"[^\W\d_]{1,10}\.? ?(\d+) /(\d+[.,]\d+)")
_GRADE = re.compile(r"[^\d/]+/\d+([.,]\d+)?")
_DATES = ("%d %B %Y %I:%M %p", "%d %B %Y %H:%M", "%B %d %Y %I:%M %p", "%Y-%m-%d %H:%M:%S")
_STARTED = ("Started on", "Started")


def is_moodle(table: TextTable) -> bool:
    return any(map(_QUESTION.fullmatch, table.header))


def read_moodle(table: TextTable) -> Responses:
    questions = {p: m for p, h in enumerate(table.header) if (m := _QUESTION.fullmatch(h))}
    names = {f"Q{match[1]}": place for place, match in questions.items()}
    marks = {name: recoded(table.columns[p], _mark) for name, p in names.items()}
    rest = table.without(questions)
    grade = next((heading for heading in rest.header if _GRADE.fullmatch(heading)), None)
    started = next((heading for heading in _STARTED if heading in rest), None)
    dates = {started: recoded(rest[started], _sortable)} if started else {}
    found = Responses(rest.with_columns(marks | dates))

    # The label of a row of averages is translated, but it is all the row has beside its marks.
    about = [c.codes >= 0 for h, c in zip(rest.header, rest.columns, strict=True) if h != grade]
    filled = np.sum(about, axis=0)
    if filled.max(initial=0) > 2:
        found = found.setting_aside(filled <= 1, SUMMARY_ROW)
    unfinished = np.zeros(len(found.table), bool)
    for state in ("State", "Status"):
        unfinished |= holding(found.table[state], lambda text: text.casefold() != "finished")
    if grade:
        unfinished |= holding(found.table[grade], "-".__eq__)
    found = found.setting_aside(unfinished, "attempt not finished")
    ungraded = [holding(found.table[name], _is_ungraded) for name in names]
    found = found.setting_aside(np.any(ungraded, axis=0), "not yet graded")

    items = [
        points_item(name, maximum, found.table.texts(name))
        for name, place in names.items()
        if (maximum := score(questions[place][2])) is not None
    ]
    person = identifying(found.table, ["ID number", "Email address", "Username"])
    return replace(
        found,
        items=item_table(table.name, items),
        columns=person | ({"attempt": started} if started else {}),
        rules=(
            "Item scores are the marks that Moodle awarded. Each slot of the quiz counts as one "
            "item, even if it drew its question at random.",
        ),
    )


def _mark(text: str) -> str:
    return "" if text == "-" else text


def _is_ungraded(text: str) -> bool:
    return text.casefold() in ("requires grading", "not yet graded")


def _sortable(text: str) -> str:
    for pattern in _DATES:
        with suppress(ValueError):
            return datetime.strptime(" ".join(text.replace(",", " ").split()), pattern).isoformat()
    return text
