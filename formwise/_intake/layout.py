"""Which column of the response file is what, and the faults that concern every form."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from formwise._intake.ingestion import Ingested
from formwise._intake.names import evident_order, natural
from formwise._intake.special_rows import person_column
from formwise.errors import InputError, Problem
from formwise.readers._checks import (
    Problems,
    check_cells,
    counted,
    nearest,
    quoted,
    require_columns,
)
from formwise.readers._table import TextTable, folded_heading, holding
from formwise.schemas._settings.inputs import Columns
from formwise.schemas._tables import CONVERSION_TABLE, ITEM_FILE, Cells

SINGLE_FORM = "all"
MOST_FORMS = 2_000


@dataclass(frozen=True, kw_only=True)
class Layout:
    person: str | None
    forms: tuple[str, ...]
    """Those that have examinees, in natural order."""
    occasions: tuple[str, ...]
    """From first to last."""
    item_names: tuple[str, ...]
    """Of all forms."""
    unused: tuple[str, ...]
    """Headings of the response file that mean nothing to us."""
    notes: tuple[str, ...]
    rules: tuple[str, ...]
    """Sentences for every report, on rows that belong to no form."""


def find_layout(ingested: Ingested) -> Layout:
    responses, items = ingested.responses, ingested.items
    columns = ingested.programme.settings.columns
    person = person_column(responses, ingested.programme.settings)
    roles = [("person", person), ("form", columns.form), ("occasion", columns.occasion)]
    further = [("attempt", columns.attempt), *(("groups", group) for group in columns.groups)]
    named = [(r, h) for r, h in [*roles, *further] if h is not None]
    item_names = tuple(
        {folded_heading(name): name for name in items.texts("item") if name}.values()
    )

    problems = Problems()
    with problems.gathering():
        require_columns(items, ["item", "type"])
    taken: dict[int | None, str] = {}
    for role, heading in [*named, *(("", name) for name in item_names)]:
        with problems.gathering():
            _claim(ingested, taken, role, heading)
    problems.raise_any()

    with problems.gathering():
        rules = {h: Cells(f"the {role}", required=True) for role, h in roles[1:] if h is not None}
        check_cells(responses, rules, private=True)
    with problems.gathering():
        forms = _forms(ingested)
        _check_overrides(ingested, forms)
    with problems.gathering():
        occasions = _occasions(responses, columns)
    problems.raise_any()

    ignored = set(map(folded_heading, ["", *columns.ignore]))
    unused = tuple(
        h
        for place, h in enumerate(responses.header)
        if place not in taken and folded_heading(h) not in ignored
    )
    return Layout(
        person=person,
        forms=forms,
        occasions=occasions,
        item_names=item_names,
        unused=unused,
        notes=(*ingested.notes, *_notes(ingested, person, forms, unused)),
        rules=tuple(_formless(ingested, forms)),
    )


def _claim(ingested: Ingested, taken: dict[int | None, str], role: str, heading: str) -> None:
    responses, file = ingested.responses, ingested.programme.file.name
    place = responses.place(heading)
    use = f"columns.{role}" if role else f'item "{heading}"'
    if place is None and role:
        match = nearest(heading, responses.header)
        raise InputError(
            Problem(
                file=file,
                setting=use,
                message=f'{responses.name} has no column "{heading}".',
                remedy=f'Did you mean "{match}"?'
                if match
                else "Give a heading from its first row.",
            )
        )
    if place is not None and place in taken:
        raise InputError(
            Problem(
                file=responses.name,
                column=heading,
                message=f"The column is used both as {taken[place]} and as {use}.",
                remedy=f"Give it one use, in {file} or {ingested.items.name}.",
            )
        )
    taken[place] = use


def _forms(ingested: Ingested) -> tuple[str, ...]:
    column = ingested.programme.settings.columns.form
    if column is None:
        declared = sorted(ingested.items["form"].categories, key=natural)
        if len(declared) < 2:
            return (SINGLE_FORM,)
        message = f"{ingested.items.name} has the forms {quoted(declared)}, but no column says "
        message += "which one each examinee took."
        remedy = f'Name that column of {ingested.responses.name} under [columns]: form = "form".'
    else:
        forms = ingested.responses[column].categories
        if len(forms) <= MOST_FORMS:
            return tuple(sorted(forms, key=natural))
        message = f'Column "{column}" names {len(forms):,} forms; the limit is {MOST_FORMS:,}.'
        remedy = "Check that it is the column of forms, or divide the file."
    file = ingested.programme.file.name
    raise InputError(Problem(file=file, setting="columns.form", message=message, remedy=remedy))


def _check_overrides(ingested: Ingested, forms: tuple[str, ...]) -> None:
    # A form in the item file exists even if nobody has taken it yet.
    by_form = ingested.programme.settings.columns.form is not None
    known = {*forms, *(ingested.items["form"].categories if by_form else ())}
    Problems(
        Problem(
            file=ingested.programme.file.name,
            setting=f"forms.{form}",
            message=f'There is no form "{form}".',
            remedy=f"Use one of {quoted(sorted(known, key=natural))}, or delete these settings.",
        )
        for form in ingested.programme.overridden
        if form not in known
    ).raise_any()


def _occasions(responses: TextTable, columns: Columns) -> tuple[str, ...]:
    if columns.occasion is None:
        return ()
    cells = responses[columns.occasion]
    if columns.occasions:
        rule = Cells(
            f"one of the occasions {quoted(columns.occasions)}",
            columns.occasions.__contains__,
            remedy="Correct it, or add it to the setting columns.occasions.",
        )
        check_cells(responses, {columns.occasion: rule}, private=True)
        return tuple(dict.fromkeys(columns.occasions))
    order = evident_order(list(cells.categories))
    if order is None:
        raise InputError(
            Problem(
                file=responses.name,
                column=columns.occasion,
                message=f"The names of the {len(cells.categories):,} occasions do not show which "
                "came first.",
                remedy='List them in order under [columns], as in occasions = ["fall", "spring"].',
            )
        )
    return tuple(order)


def _formless(ingested: Ingested, forms: tuple[str, ...]) -> Iterator[str]:
    column = ingested.programme.settings.columns.form
    for reason, table in ingested.aside if column else ():
        if rows := int((~holding(table[column or ""], forms.__contains__)).sum()):
            yield f"Left out and counted under no form: {counted(rows, 'row')} ({reason})."


def _notes(
    ingested: Ingested, person: str | None, forms: tuple[str, ...], unused: tuple[str, ...]
) -> list[str]:
    responses, settings = ingested.responses, ingested.programme.settings
    ignored = {responses.name: list(unused)}
    tables = [
        (ingested.tables[s.table], CONVERSION_TABLE) for s in settings.scales.values() if s.table
    ]
    for table, known in [(ingested.items, ITEM_FILE), *tables]:
        if isinstance(table, TextTable) and table.name != responses.name:
            ignored[table.name] = [h for h in table.header if h and folded_heading(h) not in known]
    notes = [
        f"{name}: ignored {counted(len(headings), 'column')}: {quoted(headings, 20)}."
        for name, headings in ignored.items()
        if headings
    ]
    lacking = [heading for heading in ITEM_FILE if heading not in ingested.items]
    notes += [
        f'{ingested.items.name}: if column "{heading}" is meant as "{match}", rename it.'
        for heading in (ignored[ingested.items.name] if settings.items else ())
        if (match := nearest(heading, lacking, cutoff=0.8))
    ]
    for heading in settings.columns.groups:
        spellings = Counter(responses[heading].categories.str.casefold())
        if alike := sorted(text for text, count in spellings.items() if count > 1):
            notes.append(
                f'{responses.name}: column "{heading}" spells {quoted(alike)} in more than one '
                "letter case, and each spelling is a group of its own."
            )
    if person is None:
        notes.append(f"{responses.name}: no person column, so row numbers identify the examinees.")
    if settings.columns.form is not None:
        untaken = sorted(set(ingested.items["form"].categories) - set(forms), key=natural)
        if untaken:
            notes.append(f"{ingested.items.name}: nobody took {quoted(untaken)}.")
        if person is not None and settings.columns.occasion is None and len(forms) > 1:
            ids, taken = responses[person].codes, responses[settings.columns.form].codes
            pairs = np.unique((ids.astype(np.int64) * len(forms) + taken)[ids >= 0])
            if repeats := int((np.bincount(pairs // len(forms)) > 1).sum()):
                notes.append(
                    f"{responses.name}: {counted(repeats, 'examinee')} took more than one form, "
                    "and each form's report includes them."
                )
    return notes
