"""Guessing the columns that are not items."""

from collections.abc import Collection
from itertools import islice

import numpy as np
import pandas as pd

from formwise._intake.draft.state import Draft
from formwise._intake.headings import kind_by_name, role_of, sort_columns, values_of
from formwise._intake.implied_items import named_columns
from formwise._intake.names import evident_order
from formwise._intake.sources import EXPORTS, Files
from formwise.readers import is_text, reading
from formwise.readers._checks import counted, quoted
from formwise.readers._iteman import is_iteman3
from formwise.readers._long import usual_heading
from formwise.readers._table import TextTable, folded_heading
from formwise.readers._text import TextFile

_MOST_GROUPS = 12
_MOST_OCCASIONS = 20


def guess_fixed(draft: Draft, files: Files) -> None:
    """Lines with no delimiter: the responses follow the gap that every line has after its ID."""
    name, path = next(iter(files.items()))
    if not is_text(path):
        return
    with (
        reading(path, name),
        TextFile.of(path, name, draft.settings.input.encoding).lines() as file,
    ):
        start = islice(iter(lambda: file.readline(100_000), ""), 2000)
        lines = [text for line in start if (text := line.removeprefix("\ufeff").rstrip())]
    if len(lines) < 2 or is_iteman3(lines[0]) or any(set(line) & set(",;\t|") for line in lines):
        return
    width = max(map(len, lines))
    empty = [all(line[at : at + 1] in ("", " ") for line in lines) for at in range(width)]
    gaps = [at for at in range(1, width) if empty[at - 1] and not empty[at] and not all(empty[:at])]
    if len(gaps) > 3 or (not gaps and len(set(map(len, lines))) > 1):
        return  # cells divided by spaces, or a table of one column
    draft.set("input", "format", "fixed", "The responses are in fixed-width text.")
    if gaps:
        guess = (
            f"The ID takes characters 1 to {gaps[0]}, and the responses begin at {gaps[-1] + 1}."
        )
        draft.set("input", "fields", {"person": [1, gaps[0]]}, guess)
        draft.set("input", "first_item", gaps[-1] + 1)
    else:
        draft.needs.append(
            "Nothing shows where the ID ends and the responses begin. State both under [input], "
            "as in fields = { person = [1, 8] } and first_item = 9, and list the items in order."
        )


def guess_roles(
    draft: Draft, table: TextTable, items: TextTable | None, long: bool = False
) -> None:
    taken = set(map(folded_heading, items.texts("item") if items else ()))
    free = [
        h
        for h in table.header
        if h and folded_heading(h) not in taken and table.header.count(h) == 1
    ]

    def named(role: str) -> list[str]:
        return [h for h in free if role_of(h) == role and len(values_of(table, h))]

    def settle(role: str, headings: list[str]) -> None:
        used = named_columns(table, draft.settings) if role != "person" else []
        for heading in [h for h in headings if h not in used][:1]:
            draft.set("columns", role, heading, f'"{heading}" is the {role} column.')

    def varied(heading: str) -> float:
        return len(table[heading].categories) / len(table)

    if long:
        settle("person", [usual_heading(table, "person") or ""])
    elif draft.settings.input.format not in EXPORTS:
        by_name = sorted(named("person"), key=varied, reverse=True)
        unique = [
            h for h in free[:4] if varied(h) == 1 and kind_by_name(h) in (None, "an ID or name")
        ]
        # In a handful of rows even an item's answers may all differ.
        settle("person", by_name + [h for h in unique if len(table) > 12 or kind_by_name(h)])

    forms = set(items.texts("form")) - {""} if items else set()
    matching = [h for h in free if len(forms) > 1 and set() < set(values_of(table, h)) <= forms]
    settle("form", [h for h in named("form") if len(values_of(table, h)) > 1] + matching[::-1])
    if _repeats(draft, table, usual_heading(table, "item") if long else None):
        settle(
            "occasion",
            [h for h in named("occasion") if 1 < len(values_of(table, h)) <= _MOST_OCCASIONS],
        )
        settle("attempt", named("attempt"))


def guess_repeats(draft: Draft, table: TextTable) -> None:
    columns = draft.settings.columns
    if columns.occasion and evident_order(values_of(table, columns.occasion)) is None:
        order = [text for text in dict.fromkeys(table.texts(columns.occasion)) if text]
        draft.set(
            "columns", "occasions", order, f"The occasions came in the order {quoted(order)}."
        )
    if repeats := _repeats(draft, table, columns.occasion):
        ordered = columns.attempt and evident_order(values_of(table, columns.attempt))
        guess = f"An ID is repeated in {counted(repeats, 'row')}. Each examinee's first "
        guess += "attempt is analysed." if ordered else "row is analysed."
        draft.set("scoring", "repeats", "first" if ordered else "first_row", guess)


def guess_groups(
    draft: Draft, table: TextTable, items: Collection[str], long: bool = False
) -> None:
    settings = draft.settings
    named = [*named_columns(table, settings), *items]
    if long:
        named += [usual_heading(table, "item"), usual_heading(table, "response")]
    taken = {table.place(heading) for heading in named if heading}
    rest = [h for place, h in enumerate(table.header) if h and place not in taken]
    rest = [heading for heading in rest if table.header.count(heading) == 1]
    columns = sort_columns(
        table, [h for h in table.header if h not in rest and table.header.count(h) == 1]
    )
    exported = settings.input.format in EXPORTS
    places = [place for item in items if (place := table.place(item)) is not None]

    def like_an_item(heading: str) -> bool:
        among = min(places, default=0) < table.header.index(heading) < max(places, default=0)
        return among or heading[-1].isdigit()

    groups = [
        heading
        for heading in rest
        if 2 <= len(values_of(table, heading)) <= min(_MOST_GROUPS, len(table) // 2)
        and columns.others.get(heading) in (("a group",) if exported else ("a group", None))
        and not (columns.others.get(heading) is None and like_an_item(heading))
        and not (long and _varies_within(table, heading, settings.columns.person or ""))
    ]
    if groups:
        draft.set("columns", "groups", groups, f"Groups are reported by {quoted(groups, 20)}.")
    if ignored := [heading for heading in rest if heading not in groups]:
        guess = f"These columns are not used: {quoted(ignored, 20)}."
        draft.set("columns", "ignore", ignored, guess)


def _repeats(draft: Draft, table: TextTable, also: str | None) -> int:
    """How many rows repeat an earlier row's person, form and that further column."""
    columns = draft.settings.columns
    if columns.person is None:
        return 0
    keys = pd.DataFrame({h: table[h].codes for h in (columns.person, columns.form, also) if h})
    return int((keys.duplicated() & (keys[columns.person] >= 0)).sum())


def _varies_within(table: TextTable, heading: str, person: str) -> bool:
    filled = table[heading].codes >= 0
    pairs = pd.DataFrame({"id": table[person].codes[filled], "group": table[heading].codes[filled]})
    return bool(np.any(pairs.drop_duplicates()["id"].duplicated()))
