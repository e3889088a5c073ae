"""The item file, made or completed from a key row, scoring rules or the scores themselves."""

from collections.abc import Collection

import numpy as np

from formwise._intake.choices import folded
from formwise._intake.headings import kind_by_name, sort_columns, values_of
from formwise._intake.non_answers import Codes
from formwise._intake.special_rows import key_rows, person_column
from formwise.errors import InputError, Problem
from formwise.readers._checks import Problems, quoted, require_columns
from formwise.readers._responses import Responses, item_table
from formwise.readers._table import TextTable, categorical, folded_heading
from formwise.schemas._settings import Settings
from formwise.schemas._tables import score

_USE_INIT = "Name an item file as items; formwise init writes one."


def complete_items(
    found: Responses, listed: TextTable | None, rules: TextTable | None, settings: Settings
) -> tuple[TextTable, tuple[str, ...]]:
    """The item file in force, and what the report should say of where it came from."""
    keys = key_rows(found)
    if listed is not None:
        require_columns(listed, ["item"])
        listed = _with_keys(listed, keys, settings) if keys else listed
        return _with_types(listed, rules), ()
    if found.items is not None:
        return found.items, ()
    if rules is not None:
        require_columns(rules, ["item"])
        pairs = dict.fromkeys(zip(rules.texts("form"), rules.texts("item"), strict=True))
        rows = [{"form": form, "item": item, "type": "choice"} for form, item in pairs]
        return item_table(rules.name, rows), ()
    if keys is not None:
        items, doubtful = keyed_items(found.table, keys, settings)
        if doubtful:
            raise InputError(_unclear(found.table, doubtful))
        return items, ("The keys are those in the response file.",)
    top = settings.scoring.item_max
    return _scored_items(found.table, settings), (
        f"With no item file, each item is scored 0 to {top}.",
    )


def named_columns(table: TextTable, settings: Settings) -> list[str | None]:
    columns = settings.columns
    roles = [person_column(table, settings), columns.form, columns.occasion, columns.attempt]
    return [*roles, *columns.groups, *columns.ignore, settings.input.file_column]


def keyed_items(
    table: TextTable, keys: TextTable, settings: Settings
) -> tuple[TextTable, list[str]]:
    """The columns that have a key, for each form that has a key row, and the doubtful ones.

    A scanned key sheet also fills columns such as the course, which everybody would get right.
    """
    named = {table.place(heading) for heading in named_columns(table, settings) if heading}
    headings = [h for place, h in enumerate(table.header) if h and place not in named]
    likely = sort_columns(table, named_columns(table, settings))
    headings = [h for h in headings if h not in likely.others or not _is_other(table, h)]
    doubtful = [h for h in likely.doubtful if likely.items and any(keys.texts(h))]
    rows = [
        {"form": form, "item": heading, "type": "choice", "key": key}
        for form, place in _key_of_form(keys, settings).items()
        for heading in headings
        if heading not in doubtful and (key := keys.texts(heading)[place])
    ]
    if not rows:
        message, remedy = "The key's row is empty.", "Fill it in."
        raise InputError(keys.problem(np.ones(len(keys), bool), None, message, remedy))
    return item_table(table.name, rows), doubtful


def _unclear(table: TextTable, headings: list[str]) -> Problem:
    message = f"With no item file it is unclear whether these are items: {quoted(headings)}."
    remedy = f"If not, list them under [columns] as groups or ignore. If so: {_USE_INIT}"
    return Problem(file=table.name, message=message, remedy=remedy)


def _is_other(table: TextTable, heading: str) -> bool:
    return kind_by_name(heading) is not None or bool(values_of(table, heading))


def _key_of_form(keys: TextTable, settings: Settings) -> dict[str, int]:
    form = settings.columns.form
    forms = keys.texts(form) if form else [""] * len(keys)
    places = {name: place for place, name in enumerate(forms)}
    cells = np.array([column.codes for column in keys.columns]).T
    # Several files may each repeat the one key.
    differs = [(cells[place] != cells[places[name]]).any() for place, name in enumerate(forms)]
    if any(differs):
        message = "There are different key rows for one form."
        remedy = "Keep one, or name the column that tells them apart as columns.form."
        raise InputError(keys.problem(np.array(differs), None, message, remedy))
    return places


def _with_keys(listed: TextTable, keys: TextTable, settings: Settings) -> TextTable:
    """Fill the item file's blank keys from the key rows, and refuse any that disagree."""
    places = _key_of_form(keys, settings)
    filled, differs = [], []
    for form, item, kind, key in zip(
        *map(listed.texts, ["form", "item", "type", "key"]), strict=True
    ):
        own = [place for name, place in places.items() if not form or name in ("", form)]
        given = {folded(keys.texts(item)[place]) for place in own} - {""}
        if kind.lower() not in ("", "choice"):
            given = set()
        filled.append(key or min(given, default=""))
        differs.append(bool(given - {folded(filled[-1]), *map(folded, filled[-1].split("|"))}))
    if any(differs):
        message = f"The key differs from that in the key row of {keys.name}."
        remedy = "Make them agree, or empty that cell of the key row."
        raise InputError(listed.problem(np.array(differs), "key", message, remedy))
    return listed.with_columns({"key": categorical(filled)})


def _with_types(listed: TextTable, rules: TextTable | None) -> TextTable:
    """A list in which every item has a key or rules needs no column of types."""
    ruled: Collection[str] = set(map(folded_heading, rules.texts("item"))) if rules else ()
    pairs = zip(listed.texts("item"), listed.texts("key"), strict=True)
    if "type" in listed or not all(key or folded_heading(item) in ruled for item, key in pairs):
        return listed
    return listed.with_columns({"type": categorical(["choice"] * len(listed))})


def _scored_items(table: TextTable, settings: Settings) -> TextTable:
    columns = sort_columns(table, named_columns(table, settings))
    codes, top = Codes.of(settings.scoring), settings.scoring.item_max

    def scores(heading: str) -> list[bool]:
        answers = (text for text in values_of(table, heading) if codes.kind(text) is None)
        return [score(text) in range(top + 1) for text in answers]

    problems = Problems()
    if doubtful := [heading for heading in columns.doubtful if any(scores(heading))]:
        problems.append(_unclear(table, doubtful))
    unscored = [heading for heading in columns.items if not all(scores(heading))]
    if unscored or not columns.items:
        message = f"With no item file or key, every item must hold scores from 0 to {top}, but "
        message += f"these do not: {quoted(unscored)}." if unscored else "no column does."
        remedy = f"{_USE_INIT} Or set item_max, rules or omitted_codes under [scoring]."
        problems.append(Problem(file=table.name, message=message, remedy=remedy))
    problems.raise_any()
    return item_table(
        table.name, [{"item": h, "type": "points", "max": str(top)} for h in columns.items]
    )
