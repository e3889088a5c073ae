"""Iteman 3 files, and the control and data files of Iteman 4."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import islice
from string import ascii_uppercase

import numpy as np

from formwise.errors import InputError, Problem
from formwise.readers._checks import check_cells, counted
from formwise.readers._fixed import name_items, read_fixed
from formwise.readers._options import ROWS_SAMPLED
from formwise.readers._responses import MARKERS, Responses, item_table
from formwise.readers._table import TextTable, folded_heading, holding, recoded, texts_of
from formwise.readers._text import TextFile
from formwise.schemas._tables import NO, YES, Cells, score

_FIRST_LINE = re.compile(r" *(\d{1,4}) +(\S) +(\S) +(\d{1,2})\s*")
_STATUS = {"Y": "scored", "N": "withdrawn", "P": "pretest"}
_MOST_OPTIONS = 15
_ALIKE = "As in Iteman, a letter and its number (A and 1) are the same answer."


def is_iteman3(first_line: str) -> bool:
    return bool(_FIRST_LINE.fullmatch(first_line))


def read_iteman3(file: TextFile, listed: TextTable | None) -> Responses:
    """Items are named item1, item2, ... unless an item file lists them in order."""
    with file.lines() as lines:
        start = [line.removeprefix("\ufeff").rstrip().upper() for line in islice(lines, 4)]

    def refusal(row: int, message: str) -> InputError:
        remedy = "Correct the line: the first four give the layout, keys, options and inclusion."
        return InputError(Problem(file=file.name, rows=(row,), message=message, remedy=remedy))

    layout = _FIRST_LINE.fullmatch(start[0]) if len(start) == 4 else None
    if not layout:
        raise refusal(1, "The file does not begin as an Iteman 3 file does, with 030 O N 09.")
    count, width = int(layout[1]), int(layout[4])
    for row, pattern in enumerate([r"[A-Z0-9+-]", "[2-9]", "[YN1-9]"], 2):
        if not re.fullmatch(f"{pattern}{{{count}}}", start[row - 1]):
            raise refusal(
                row, f"The line should have one valid character for each of {count} items."
            )
    rows = [
        _item(f"item{place}", key, int(options), "R" if key in "+-" else "M")
        | {"status": _STATUS.get(use, "scored"), "section": use * use.isdigit()}
        for place, (key, options, use) in enumerate(zip(*start[1:], strict=True), 1)
    ]
    items = item_table(file.name, rows)
    table = read_fixed(file, {"person": (1, width)} if width else {}, width + 1, skip=4)
    codes = {layout[3]: MARKERS["not_reached"], layout[2]: MARKERS["omitted"]}
    table = _like_keys(name_items(table, items, None), items, codes)
    table = name_items(table, listed, None) if listed else table
    return Responses(table, items, rules=(_ALIKE,))


def is_control_file(table: TextTable) -> bool:
    """Whether a table read without headings has the six columns of an Iteman 4 control file."""
    last = [texts[-1].upper() for texts in map(table.texts, table.header)]
    return len(last) >= 6 and bool(score(last[2])) and last[4] in _STATUS and last[5] in set("MRP")


def read_control_file(table: TextTable) -> TextTable:
    if not table.texts("3")[0].isdigit() and table.texts("5")[0].upper() not in _STATUS:
        table = table.where(np.arange(len(table)) > 0)  # headings
    counts = range(2, _MOST_OPTIONS + 1)
    rules = {
        "3": Cells(
            f"the number of options, 2 to {_MOST_OPTIONS}", lambda n: score(n) in counts, True
        ),
        "5": Cells("Y, N or P", lambda text: text.upper() in _STATUS, True),
        "6": Cells("M, R or P", lambda text: text.upper() in set("MRP"), True),
    }
    check_cells(table, rules)
    kinds, keys = table.texts("6"), table.texts("2")
    odd = [
        t.upper() != "M" and key not in ("", "+", "-") and score(key) != 1
        for t, key in zip(kinds, keys, strict=True)
    ]
    if any(odd):
        message = "The key of a rating or partial-credit item should be + or -."
        raise InputError(table.problem(np.array(odd), "2", message, "Correct the key or the type."))
    rows = [
        _item(item, folded_heading(key).upper(), int(score(options) or 0), kind.upper())
        | {"section": domain, "status": _STATUS[use.upper()]}
        for item, key, options, domain, use, kind in zip(*map(table.texts, "123456"), strict=True)
    ]
    return replace(item_table(table.name, rows), rows=table.rows, notes=table.notes)


def read_iteman4(table: TextTable, items: TextTable) -> Responses:
    """``table`` is a delimited data file, read without headings."""
    names = list(dict.fromkeys(items.texts("item")))
    known = set(map(folded_heading, names))
    start = list(zip(*(texts_of(c[:ROWS_SAMPLED]) for c in table.columns), strict=True))
    titles = next((n for n, row in enumerate(start) if known <= set(map(folded_heading, row))), 0)
    first = list(start[titles])
    if titles:
        note = f"{table.name}: skipped {counted(titles, 'row')} above the headings."
        table = replace(table.where(np.arange(len(table)) >= titles), notes=(*table.notes, note))
    # Each response is one character, so a row of longer cells holds headings.
    headed = known <= set(map(folded_heading, first)) or all(len(c) > 1 for c in first if c)
    if headed:
        table = replace(table, header=tuple(first)).where(np.arange(len(table)) > 0)
        leading = next((p for p, h in enumerate(first) if folded_heading(h) in known), 1)
    else:
        leading = len(first) - len(names)
        if leading not in (1, 3):
            message = f"The file has no headings and {len(first)} columns, but {items.name} lists "
            message += f"{len(names)} items."
            remedy = "Give it an ID, or an ID, inclusion and group, and then a column per item."
            raise InputError(Problem(file=table.name, message=message, remedy=remedy))
        table = replace(table, header=(*("person", "include", "group")[:leading], *names))
    found = from_control_file(table, items)
    # With two misspelled item IDs the second column would be an item's, so count from both ends.
    if leading == 3 and len(first) >= len(names) + 3:
        include = table.header[1]
        check_cells(
            table, {include: Cells("Y or N", lambda t: t.lower() in YES + NO)}, private=True
        )
        unwanted = holding(table[include], lambda text: text.lower() in NO)
        found = found.setting_aside(unwanted, "marked for exclusion")
    return replace(found, columns={"person": table.header[0]} if leading else {})


def from_control_file(table: TextTable, items: TextTable) -> Responses:
    rules = [_ALIKE]
    if set(items.texts("type")) - {"choice"}:
        rules.append(
            "Iteman's rating items are scored from 1, and its partial-credit items from 0."
        )
    return Responses(_like_keys(table, items, {}), rules=tuple(rules))


def _item(name: str, key: str, options: int, kind: str) -> dict[str, str]:
    if kind == "M":
        keys = [mark for mark in key if mark.isalnum()]
        numbered = all(mark.isdigit() for mark in keys)
        run = [str(n + 1) for n in range(options)] if numbered else ascii_uppercase[:options]
        return {"item": name, "type": "choice", "key": "|".join(keys), "options": "|".join(run)}
    low = int(kind == "R")
    return {
        "item": name,
        "type": "rating" if kind == "R" else "points",
        "min": str(low),
        "max": str(low + options - 1),
        "reverse": "1" if key == "-" else "",
    }


def _like_keys(table: TextTable, items: TextTable, codes: Mapping[str, str]) -> TextTable:
    """Write each answer as a letter or a number, whichever its item's key is."""
    columns = {}
    for name, kind, key, options, top in zip(
        *map(items.texts, ["item", "type", "key", "options", "max"]), strict=True
    ):
        count = len(options.split("|")) if options else int(top) if top.isdigit() else 0
        pairs = {letter: str(n) for n, letter in enumerate(ascii_uppercase[:count], 1)}
        if key[:1].isalpha():
            pairs = {digits: letter for letter, digits in pairs.items()}
        spellings = ({} if kind == "points" else pairs) | dict(codes)
        if name in table:
            columns[name] = recoded(table[name], partial(_respelled, spellings=spellings))
    return table.with_columns(columns)


def _respelled(text: str, spellings: Mapping[str, str]) -> str:
    return spellings.get(text.upper(), text)
