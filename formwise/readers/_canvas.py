"""The Student Analysis report of Canvas Classic Quizzes."""

import re
from dataclasses import replace

import numpy as np

from formwise.readers._responses import MARKERS, Responses, identifying, item_table, points_item
from formwise.readers._table import TextTable, categorical, folded_heading, texts_of
from formwise.schemas._tables import score

_QUESTION = re.compile(r"(\d+):(\s.*)?", re.DOTALL)


def is_canvas(table: TextTable) -> bool:
    return bool(_questions(table))


def read_canvas(table: TextTable) -> Responses:
    questions = _questions(table)
    columns, maxima, ungraded = {}, {}, np.zeros(len(table), bool)
    for place, item in questions.items():
        answers, points = table.columns[place : place + 2]
        ungraded |= (answers.codes >= 0) & (points.codes < 0)
        columns[item] = categorical(map(_cell, texts_of(answers), texts_of(points)))
        maxima[item] = score(folded_heading(table.header[place + 1]))
    rest = table.without([*questions, *(place + 1 for place in questions)])
    found = Responses(rest.with_columns(columns)).setting_aside(ungraded, "not yet graded")
    items = [
        points_item(i, top, found.table.texts(i)) for i, top in maxima.items() if top is not None
    ]
    attempt = {"attempt": "attempt"} if "attempt" in rest else {}
    return replace(
        found,
        items=item_table(table.name, items),
        columns=identifying(found.table, ["id", "sis_id"]) | attempt,
        rules=("Item scores are the points that Canvas awarded.",),
    )


def _questions(table: TextTable) -> dict[int, str]:
    """Each question's column is followed by one headed by its points, so go by position."""
    return {
        place: match[1]
        for place, heading in enumerate(table.header[:-1])
        if (match := _QUESTION.fullmatch(heading))
        and score(folded_heading(table.header[place + 1])) is not None
    }


def _cell(answer: str, points: str) -> str:
    if not answer and not points:
        return MARKERS["not_presented"]
    return points if answer or score(points) != 0 else ""
