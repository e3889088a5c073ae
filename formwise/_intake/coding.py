"""From a form's columns of text to small codes into each item's responses."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from formwise._data.items import Item, Response
from formwise._intake.choices import (
    Choices,
    declared_choices,
    folded,
    observed_choices,
    with_unchosen,
)
from formwise._intake.item_file import ItemRow
from formwise._intake.non_answers import USUAL_CODES, Codes, stray_answers
from formwise.errors import Problem
from formwise.readers._checks import Problems, check_cells, quoted
from formwise.readers._responses import MARKERS
from formwise.readers._table import TextTable, holding
from formwise.schemas._settings.inputs import NonAnswer, Scoring
from formwise.schemas._tables import Cells, present, score, spelled

_LABELS: Mapping[NonAnswer, str] = {
    "multiple": "Multiple marks",
    "not_presented": "Not presented",
    "omitted": "Omitted",
    "not_reached": "Not reached",
}
_NAME_THE_CODE = (
    "If it is a code, list it under [scoring] in omitted_codes, not_reached_codes, "
    "not_presented_codes or multiple_codes."
)


@dataclass(frozen=True)
class Coded:
    items: tuple[Item, ...]
    codes: NDArray[np.unsignedinteger]
    """Every row of the form by its items, column-major."""
    all_blank: NDArray[np.bool_]
    strays: Mapping[str, Sequence[str]]
    """By item, the answers that look like codes but were scored as wrong."""
    clashes: tuple[str, ...]
    """Items on which one of the codes is a valid answer, and was read as one."""

    def having(self, place: int, kinds: Collection[str]) -> NDArray[np.bool_]:
        """Which rows have a response of those kinds on that item."""
        rows = np.zeros(len(self.codes), bool)
        for code, response in enumerate(self.items[place].responses):
            if response.kind in kinds:
                rows |= self.codes[:, place] == code
        return rows


@dataclass(frozen=True)
class _Texts:
    """The texts in one item's column, each with its code in the column."""

    answers: dict[str, int]
    others: dict[int, NonAnswer]
    """What the rest stand for. A blank is -1."""
    blanks: list[int]
    """Those of the others that are omitted or not reached according to where they lie."""


def code_responses(table: TextTable, rows: Sequence[ItemRow], scoring: Scoring) -> Coded:
    codes = Codes.of(scoring)
    texts = {row.item.name: _texts(table, row, codes, scoring) for row in rows}
    used = [row for row in rows if row.item.status != "withdrawn"]
    problems = Problems(_undeclared_missing(table, used, texts))
    problems.raise_any()

    declared: dict[str, Choices] = {}
    observed: dict[str, Choices] = {}
    for row in used:
        name = row.item.name
        with problems.gathering():
            if row.options:
                declared[name] = declared_choices(row, texts[name].answers)
            elif row.item.type == "choice":
                observed[name] = observed_choices(row, texts[name].answers)
    strays = stray_answers(observed)
    if scoring.other_answers == "error":
        problems.extend(_stray(table, name, found) for name, found in strays.items())
    choices = declared | with_unchosen(observed)

    items, lookups, rules = [], {}, {}
    for row in used:
        item, name = row.item, row.item.name
        if name in choices:
            responses, lookup = choices[name].coded(item)
        elif item.type != "choice":
            responses, lookup = _score_points(item, texts[name].answers)
        else:
            continue  # its key was refused above
        # Omitted and not reached are always there, and last; the others only if they occur.
        kinds = {*texts[name].others.values(), "omitted", "not_reached"}
        kinds -= {response.kind for response in responses}
        responses += [Response(label, 0, kind) for kind, label in _LABELS.items() if kind in kinds]
        items.append(replace(item, responses=tuple(responses)))
        lookups[name] = lookup
        if invalid := set(texts[name].answers) - set(lookup):
            rules[name] = _rule(item, responses, invalid)
    with problems.gathering():
        check_cells(table, rules, private=True)
    problems.raise_any()

    dtype = np.min_scalar_type(max(len(item.responses) for item in items))
    coded = np.empty((len(table), len(items)), dtype, order="F")
    for place, item in enumerate(items):
        column, found = table[item.name], texts[item.name]
        of_kind = {response.kind: code for code, response in enumerate(item.responses)}
        recode = np.zeros(len(column.categories) + 1, dtype)
        recode[list(found.answers.values())] = [lookups[item.name][t] for t in found.answers]
        recode[list(found.others)] = [of_kind[kind] for kind in found.others.values()]
        coded[:, place] = recode[column.codes]
    all_blank = _mark_not_reached(coded, table, rows, items, texts)
    clashes = (i.name for i in items if any(map(codes.kind, texts[i.name].answers)))
    return Coded(tuple(items), coded, all_blank, strays, tuple(clashes))


def _texts(table: TextTable, row: ItemRow, codes: Codes, scoring: Scoring) -> _Texts:
    column, item = table[row.item.name], row.item
    options = set(map(folded, [*row.options, *(item.key or "").split("|")]))
    missing = table.variable(item.name).missing
    found = _Texts({}, {-1: codes.kind("") or "omitted"}, [])
    if found.others[-1] == "omitted":
        found.blanks.append(-1)
    seen = present(column)
    for text, code in zip(column.categories[seen], seen.tolist(), strict=True):
        scored = item.type != "choice" and not row.options
        valid = score(text) in item.points if scored else folded(text) in options
        kind = codes.kind(text)
        if kind is None or (valid and text not in missing):
            found.answers[text] = code
            continue
        found.others[code] = kind
        if kind == "omitted" and not scoring.not_reached_codes and text != MARKERS["omitted"]:
            found.blanks.append(code)
    return found


def _undeclared_missing(
    table: TextTable, rows: Sequence[ItemRow], texts: Mapping[str, _Texts]
) -> list[Problem]:
    problems = []
    for name in (row.item.name for row in rows):
        if found := table.variable(name).missing & set(texts[name].answers):
            message = f"The file declares {quoted(sorted(found))} missing, but not of what kind."
            faulty = holding(table[name], found.__contains__)
            remedy = _NAME_THE_CODE.replace("If it is a code, list it", "List each code")
            problems.append(table.problem(faulty, name, message, remedy))
    return problems


def _stray(table: TextTable, name: str, texts: Sequence[str]) -> Problem:
    # A longer text may be a person's ID in the wrong column.
    shown = [text for text in texts if len(text) <= 3 or text.upper() in USUAL_CODES]
    message = f"The cell holds {quoted(shown) or 'something'}, which does not look like an option."
    remedy = (
        f"{_NAME_THE_CODE} If it is an option, list the item's options in the item file. To score "
        'all such answers as wrong, set other_answers = "wrong" under [scoring].'
    )
    return table.problem(holding(table[name], texts.__contains__), name, message, remedy)


def _score_points(item: Item, answers: Collection[str]) -> tuple[list[Response], dict[str, int]]:
    last = len(item.points) - 1
    responses = [
        Response(spelled(point), last - place if item.reverse else place)
        for place, point in enumerate(item.points)
    ]
    places: dict[Fraction | None, int] = {point: place for place, point in enumerate(item.points)}
    return responses, {text: places[score(text)] for text in answers if score(text) in places}


def _rule(item: Item, responses: Sequence[Response], invalid: Collection[str]) -> Cells:
    labels = quoted(response.label for response in responses if response.kind == "option")
    noun, where = ("options", "options") if item.type == "choice" else ("scores", "range or points")
    return Cells(
        f"one of the {noun} {labels}",
        lambda text: text not in invalid,
        remedy=f"Correct it, or amend the item's {where} in the item file. {_NAME_THE_CODE}",
    )


def _mark_not_reached(
    codes: NDArray[np.unsignedinteger],
    table: TextTable,
    rows: Sequence[ItemRow],
    items: Sequence[Item],
    texts: Mapping[str, _Texts],
) -> NDArray[np.bool_]:
    """Recode the blanks after each examinee's last answer. Gives the rows with no answer."""
    if any(row.position is not None for row in rows if row.item.status != "withdrawn"):
        rows = sorted((r for r in rows if r.position is not None), key=lambda r: r.position or 0)
    places = {item.name: place for place, item in enumerate(items)}
    silent = np.arange(len(table))  # no answer from this item on
    stopped = np.ones(len(table), bool)  # nor a coded omit, which shows that it was reached
    # An answer to an item since withdrawn still shows how far the examinee got.
    for name in (row.item.name for row in reversed(rows)):
        others, blanks = texts[name].others, texts[name].blanks
        cells = table[name].codes[silent]
        unanswered = np.isin(cells, [code for code, kind in others.items() if kind != "multiple"])
        silent, cells = silent[unanswered], cells[unanswered]
        omits = [code for code, kind in others.items() if kind == "omitted" and code not in blanks]
        stopped[silent[np.isin(cells, omits)]] = False
        if (place := places.get(name)) is not None:
            trailing = silent[np.isin(cells, blanks) & stopped[silent]]
            codes[trailing, place] = len(items[place].responses) - 1
    all_blank = np.zeros(len(table), bool)
    all_blank[silent] = True
    return all_blank
