"""A form's rows of the item file, checked and put in exact numbers."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NoReturn, cast

import numpy as np

from formwise._data.grid import ScoreGrid
from formwise._data.items import Item, ItemType, Status
from formwise._intake.names import natural
from formwise.errors import InputError, Problem
from formwise.readers._checks import Problems, check_cells, quoted
from formwise.readers._table import TextTable, folded_heading
from formwise.schemas._tables import ITEM_FILE, YES, listed, number, score, spelled

MOST_ITEMS = 5_000
MOST_SCORE_POINTS = 1_001
LARGEST_SCORE = 1_000_000
MOST_RAW_SCORES = 20_001


@dataclass(frozen=True, kw_only=True)
class _Place:
    file: str
    row: int

    def refuse(self, column: str, message: str, remedy: str) -> NoReturn:
        raise InputError(
            Problem(file=self.file, rows=(self.row,), column=column, message=message, remedy=remedy)
        )


@dataclass(frozen=True, kw_only=True)
class ItemRow(_Place):
    """An item as declared. Its responses are filled in once the data have been seen."""

    item: Item
    options: tuple[str, ...] = ()
    position: Fraction | None = None
    scores: Mapping[str, Fraction] = field(default_factory=dict)
    """The score of each response, where scoring rules stand in for a key."""


def rows_of_form(table: TextTable, form: str) -> TextTable:
    """The rows that name this form, and those that name none."""
    return table.where(np.array([name in ("", form) for name in table.texts("form")], bool))


def item_rows(table: TextTable, rules: Mapping[str, Mapping[str, Fraction]]) -> list[ItemRow]:
    if len(table) > MOST_ITEMS:
        message = f"One form has {len(table):,} items; the limit is {MOST_ITEMS:,}."
        remedy = "Say in a form column which form each item is on."
        raise InputError(Problem(file=table.name, message=message, remedy=remedy))
    problems = Problems()
    with problems.gathering():
        check_cells(table, ITEM_FILE)
    names = table.texts("item")
    for name, times in Counter(names).items():
        if name and times > 1:
            message = f'Item "{name}" is listed {times} times for one form.'
            remedy = "Keep one row, or say in a form column which form each is for."
            problems.append(table.problem(np.array(names) == name, "item", message, remedy))
    problems.raise_any()

    columns = {heading: table.texts(heading) for heading in ITEM_FILE}
    rows = []
    for index, row in enumerate(table.rows.tolist()):
        with problems.gathering():
            cells = {heading: column[index] for heading, column in columns.items()}
            scores = rules.get(folded_heading(cells["item"]), {})
            file = table.name if table.files is None else str(table.files[index])
            rows.append(_Row(cells, scores, file=file, row=row).parsed())
    problems.raise_any()
    _check_positions(table, rows)
    return rows


def score_grid(rows: list[ItemRow], file: str) -> ScoreGrid:
    items = [row.item for row in rows]
    if not any(item.status == "scored" for item in items):
        message, remedy = "The form has no scored item.", "Set the status of some items to scored."
        raise InputError(Problem(file=file, column="status", message=message, remedy=remedy))
    grid = ScoreGrid.of(items)
    if grid.size > MOST_RAW_SCORES:
        raise InputError(
            Problem(
                file=file,
                column="weight" if any(item.weight != 1 for item in items) else "max",
                message=f"The weights and score points divide the raw score into {grid.size - 1:,} "
                f"steps of {float(grid.step):g}; the limit is {MOST_RAW_SCORES - 1:,}.",
                remedy="Round them, or write exact fractions such as 1/3 for 0.3333.",
            )
        )
    return grid


def _options_in(responses: Collection[str]) -> tuple[str, ...]:
    """The responses that have rules, less those that are several of the others marked together."""
    marks = {text.upper() for text in responses if len(text) == 1 and text.isalpha()}
    letters = {text: re.sub(r"[,;+|\s]", "", text.upper()) for text in responses}
    return tuple(
        text
        for text in sorted(responses, key=natural)
        if not (1 < len(letters[text]) == len(marks & set(letters[text])))
    )


def _check_positions(table: TextTable, rows: list[ItemRow]) -> None:
    given = Counter(row.position for row in rows if row.item.status != "withdrawn")
    if set(given) - {None}:
        faulty = np.array(
            [
                row.item.status != "withdrawn" and (row.position is None or given[row.position] > 1)
                for row in rows
            ]
        )
        if faulty.any():
            message = "The position is blank, or is shared with another item of the form."
            remedy = "Give every item of the form its own position, or give none."
            raise InputError(table.problem(faulty, "position", message, remedy))


@dataclass(frozen=True)
class _Row(_Place):
    """One row whose cells are each valid, but may not agree."""

    cells: dict[str, str]
    scores: Mapping[str, Fraction]

    def parsed(self) -> ItemRow:
        cells = self.cells
        kind = cast(ItemType, cells["type"].lower())
        status = cast(Status, cells["status"].lower() or "scored")
        used = status != "withdrawn"
        reverse = cells["reverse"].lower() in YES
        key = cells["key"]
        points: tuple[Fraction, ...] = (Fraction(0), Fraction(1))
        if used:
            points = self._ruled_points(kind) if self.scores else self._points(kind)
            if self.scores and kind == "choice":
                best = max(self.scores.values())
                key = "|".join(text for text, earned in self.scores.items() if earned == best)
            self._check_scoring(kind, points, reverse)
        item = Item(
            name=cells["item"],
            type=kind,
            points=points,
            responses=(),
            key=key or None,
            weight=number(cells["weight"]) or Fraction(1),
            reverse=reverse,
            section=cells["section"] or None,
            status=status,
        )
        options = self._options() if used and kind == "choice" else ()
        scores = self.scores if used else {}
        return ItemRow(
            item=item,
            options=options or _options_in(scores),
            position=number(cells["position"]),
            scores=scores,
            file=self.file,
            row=self.row,
        )

    def _check_scoring(self, kind: ItemType, points: tuple[Fraction, ...], reverse: bool) -> None:
        key = self.cells["key"]
        if self.scores and key:
            self.refuse("key", "The item has both a key and scoring rules.", "Delete one of them.")
        if kind == "choice" and not key and not self.scores:
            remedy = "Give the right answer, or set the type to points if it is already scored."
            self.refuse("key", "A choice item needs a key.", remedy)
        if kind != "choice" and key:
            remedy = "Delete the key, or set the type to choice."
            self.refuse("key", f"A {kind} item holds scores, so it cannot have a key.", remedy)
        if reverse and kind == "choice":
            self.refuse("reverse", "A choice item cannot be reversed.", "Change its key instead.")
        if reverse and {points[0] + points[-1] - point for point in points} != set(points):
            message = "Reversed as min + max - score, these points would become other points."
            self.refuse("reverse", message, "Reverse the scores in the response file instead.")

    def _ruled_points(self, kind: ItemType) -> tuple[Fraction, ...]:
        low, high = number(self.cells["min"]), number(self.cells["max"])
        given = set(self.scores.values())
        if low is None:  # a blank earns 0, even if every answer earns more
            low = min(given if kind == "rating" else {*given, Fraction(0)})
        high = max(given) if high is None else high
        if high <= low or min(given) < low or max(given) > high:
            span = f"{spelled(min(given))} to {spelled(max(given))}"
            message = f"The rules give scores from {span}: no credit, or outside the item's range."
            self.refuse("max", message, "Correct the rules, or the item's min and max.")
        self._check_size("max", len(given), low, high)
        return tuple(sorted({low, high, *given}))

    def _points(self, kind: ItemType) -> tuple[Fraction, ...]:
        low, high = number(self.cells["min"]), number(self.cells["max"])
        if self.cells["points"]:
            points = sorted({score(entry) or Fraction(0) for entry in listed(self.cells["points"])})
            if len(points) < 2 or (kind == "choice" and len(points) > 2):
                message = "An item needs two or more scores, and a choice item exactly two."
                self.refuse("points", message, "List the possible scores, as in 0|2.")
            if low not in (None, points[0]) or high not in (None, points[-1]):
                message = "The points do not run from min to max."
                self.refuse("points", message, "Make them agree, or leave min and max blank.")
            self._check_size("points", len(points), points[0], points[-1])
            return tuple(points)

        if kind == "choice" and high is None:
            high = Fraction(1)
        if high is None or (kind == "rating" and low is None):
            column = "max" if high is None else "min"
            remedy = "Give it: the range of an item is never taken from the data."
            self.refuse(column, f"A {kind} item needs a {column}.", remedy)
        low = low or Fraction(0)
        if high <= low:
            self.refuse("max", "The max is not above the min.", "Correct one of them.")
        if kind == "choice":
            self._check_size("max", 2, low, high)
            return (low, high)
        self._check_size("max", int(high - low) + 1, low, high)
        if (high - low).denominator != 1:
            message = "Whole steps do not lead from the min to the max."
            self.refuse("max", message, "List the possible scores under points, as in 0|0.5|1.5.")
        return tuple(low + step for step in range(int(high - low) + 1))

    def _check_size(self, column: str, count: int, low: Fraction, high: Fraction) -> None:
        if count > MOST_SCORE_POINTS or max(-low, high) > LARGEST_SCORE:
            self.refuse(
                column,
                f"The item has {count:,} scores from {float(low):g} to {float(high):g}; the limit "
                f"is {MOST_SCORE_POINTS:,} scores, none beyond {LARGEST_SCORE:,}.",
                "Correct the range, or list the scores that can be earned under points.",
            )

    def _options(self) -> tuple[str, ...]:
        options = listed(self.cells["options"])
        if len(options) == 1 and options[0].upper() in "ABCDEFGHIJKLMNOPQRSTUVWXYZ 0123456789":
            options = list(options[0])
        if len(options) == 1 or len({option.casefold() for option in options}) < len(options):
            message = f"{quoted([self.cells['options']])} is not a list of different options."
            self.refuse("options", message, "Name each option once, as in A|B|C|D.")
        return tuple(options)
