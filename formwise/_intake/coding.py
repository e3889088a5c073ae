"""From a form's columns of text to small codes into each item's responses."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from formwise._data.items import Item, Response
from formwise._intake.choices import (
    Choices,
    declared_choices,
    has_odd_options,
    observed_choices,
    with_unchosen,
)
from formwise._intake.item_file import ItemRow
from formwise.readers._checks import Problems, check_cells, quoted
from formwise.readers._table import TextTable
from formwise.schemas._tables import Cells, number, present

_BLANKS = (Response("Omitted", 0, "omitted"), Response("Not reached", 0, "not_reached"))


@dataclass(frozen=True)
class Coded:
    items: tuple[Item, ...]
    codes: NDArray[np.unsignedinteger]
    """Every row of the form by its items, column-major."""
    blank_rating: NDArray[np.bool_]
    """Which rows leave a scored rating blank."""
    all_blank: NDArray[np.bool_]
    odd_items: tuple[str, ...]
    """Choice items with answers that may be codes for a blank."""


def code_responses(table: TextTable, rows: Sequence[ItemRow]) -> Coded:
    used = [row for row in rows if row.item.status != "withdrawn"]
    answers = {row.item.name: _answers(table, row.item.name) for row in used}
    problems = Problems()
    declared: dict[str, Choices] = {}
    observed: dict[str, Choices] = {}
    for row in used:
        name = row.item.name
        with problems.gathering():
            if row.options:
                declared[name] = declared_choices(row, answers[name])
            elif row.item.type == "choice":
                observed[name] = observed_choices(row, answers[name])
    observed = with_unchosen(observed)
    choices = declared | observed

    items, lookups, rules = [], {}, {}
    for item in (row.item for row in used):
        if item.name in choices:
            responses, lookup = choices[item.name].coded()
        elif item.type != "choice":
            responses, lookup = _score_points(item, answers[item.name])
        else:
            continue  # its key was refused above
        items.append(replace(item, responses=(*responses, *_BLANKS)))
        lookups[item.name] = lookup
        rules[item.name] = _rule(item, responses, lookup)
    with problems.gathering():
        check_cells(table, rules, private=True)
    problems.raise_any()

    dtype = np.min_scalar_type(max(len(item.responses) for item in items))
    codes = np.empty((len(table), len(items)), dtype, order="F")
    blank_rating = np.zeros(len(table), bool)
    for place, item in enumerate(items):
        column = table[item.name]
        recode = np.full(len(column.categories) + 1, len(item.responses) - len(_BLANKS), dtype)
        for text, code in answers[item.name].items():
            recode[code] = lookups[item.name][text]
        codes[:, place] = recode[column.codes]
        if item.type == "rating" and item.status == "scored":
            blank_rating |= column.codes < 0
    all_blank = _mark_not_reached(codes, table, rows, items)
    odd = tuple(name for name, options in observed.items() if has_odd_options(options))
    return Coded(tuple(items), codes, blank_rating, all_blank, odd)


def _answers(table: TextTable, name: str) -> dict[str, int]:
    column = table[name]
    codes = present(column)
    return dict(zip(column.categories[codes], codes.tolist(), strict=True))


def _score_points(item: Item, answers: dict[str, int]) -> tuple[list[Response], dict[str, int]]:
    last = len(item.points) - 1
    responses = [
        Response(_label(point), last - place if item.reverse else place)
        for place, point in enumerate(item.points)
    ]
    places: dict[Fraction | None, int] = {point: place for place, point in enumerate(item.points)}
    return responses, {text: places[number(text)] for text in answers if number(text) in places}


def _label(point: Fraction) -> str:
    decimal = f"{float(point):.12g}"
    return decimal if Fraction(decimal) == point else str(point)


def _rule(item: Item, responses: Sequence[Response], lookup: dict[str, int]) -> Cells:
    labels = quoted(response.label for response in responses if response.kind == "option")
    noun, where = ("options", "options") if item.type == "choice" else ("scores", "range or points")
    return Cells(
        f"one of the {noun} {labels}",
        lookup.__contains__,
        remedy=f"Correct it, leave it blank for no answer, or amend the item's {where} in the "
        "item file.",
    )


def _mark_not_reached(
    codes: NDArray[np.unsignedinteger],
    table: TextTable,
    rows: Sequence[ItemRow],
    items: Sequence[Item],
) -> NDArray[np.bool_]:
    """Recode the blanks after each examinee's last answer. Gives the rows with no answer."""
    if any(row.position is not None for row in rows if row.item.status != "withdrawn"):
        rows = sorted((r for r in rows if r.position is not None), key=lambda r: r.position or 0)
    places = {item.name: place for place, item in enumerate(items)}
    trailing = np.ones(len(table), bool)
    # An answer to an item since withdrawn still shows how far the examinee got.
    for row in reversed(rows):
        trailing &= table[row.item.name].codes < 0
        if (place := places.get(row.item.name)) is not None:
            codes[trailing, place] = len(items[place].responses) - 1
    return trailing
