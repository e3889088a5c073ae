"""One form's data, put together from the input tables."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from formwise._data.form import FormData
from formwise._data.grid import ScoreGrid
from formwise._intake.account import treatment
from formwise._intake.attempts import check_persons
from formwise._intake.coding import code_responses
from formwise._intake.conversions import conversion
from formwise._intake.files import held_tables
from formwise._intake.ingestion import Ingested
from formwise._intake.item_file import ItemRow, item_rows, rows_of_form, score_grid
from formwise._intake.layout import Layout
from formwise._intake.non_answers import Codes
from formwise._intake.scoring_rules import scoring_rules
from formwise._intake.sittings import divide, persons
from formwise.errors import InputError, Problem
from formwise.readers._checks import Problems, quoted, require_columns
from formwise.readers._table import TextTable, folded_heading, holding
from formwise.schemas._tables import present


def assemble(ingested: Ingested, layout: Layout, form: str, table: TextTable) -> FormData:
    """``table`` holds this form's rows of the response file."""
    settings = ingested.programme.settings_for(form)
    columns = settings.columns
    listed = ingested.items if columns.form is None else rows_of_form(ingested.items, form)
    named = ingested.items["form"].categories
    if columns.form is not None and len(named) and form not in named:
        message = f'{listed.name} names no item for form "{form}".'
        remedy = f"List its items, or correct the form to one of {quoted(sorted(named))}."
        raise InputError(table.problem(np.ones(len(table), bool), columns.form, message, remedy))

    problems = Problems()
    if layout.person is not None:
        with problems.gathering():
            check_persons(table, layout.person, settings)
    tables = {}
    for name in held_tables(settings):
        with problems.gathering():
            tables[name] = _further_table(ingested, name, form)
    off_form, stray = _off_form_answers(table, layout, listed, Codes.of(settings.scoring))
    if off_form.any() and settings.scoring.off_form_answers == "error":
        message = f'The examinee took form "{form}" but answered items not on it: {quoted(stray)}.'
        remedy = (
            f"Correct the examinee's form, or add the items to the form in {listed.name}. To "
            'disregard such answers, set off_form_answers = "ignore" under [scoring].'
        )
        problems.append(table.problem(off_form, stray[0], message, remedy))
    with problems.gathering():
        ruled = tables.get(settings.scoring.rules or "")
        rows = item_rows(listed, scoring_rules(ruled, ingested.items) if ruled else {})
        grid = score_grid(rows, listed.name)
        with problems.gathering():
            conversions = _conversions(ingested, form, grid)
        _check_item_columns(table, listed, rows, layout)
        coded = code_responses(table, rows, settings.scoring)
    problems.raise_any()

    sittings, excluded, analysed = divide(table, coded, layout, settings, form)
    reasons = set(excluded["reason"].unique())
    excluded = pd.concat([excluded, *_set_aside(ingested, layout, form)], ignore_index=True)
    rules = [*ingested.rules, *layout.rules]
    rules += treatment(coded, rows, settings.scoring, reasons, analysed, off_form)
    if len(sittings) > 1:
        rules.append(f'The report describes the first occasion, "{sittings[0].occasion}".')
    return FormData(
        form=form,
        settings=settings,
        items=coded.items,
        withdrawn=tuple(row.item.name for row in rows if row.item.status == "withdrawn"),
        sitting=sittings[0],
        later_sittings=tuple(sittings[1:]),
        excluded=excluded,
        rules=tuple(rules),
        conversions=conversions,
        tables=tables,
    )


def _off_form_answers(
    table: TextTable, layout: Layout, listed: TextTable, codes: Codes
) -> tuple[NDArray[np.bool_], list[str]]:
    own = set(map(folded_heading, listed.texts("item")))
    rows, names = np.zeros(len(table), bool), []
    for name in layout.item_names:
        if folded_heading(name) not in own and (table[name].codes >= 0).any():
            answered = holding(table[name], lambda text: codes.kind(text) in (None, "multiple"))
            if answered.any():
                rows |= answered
                names.append(name)
    return rows, names


def _check_item_columns(
    table: TextTable, listed: TextTable, rows: Sequence[ItemRow], layout: Layout
) -> None:
    lacking = {table.name: {folded_heading(r.item.name) for r in rows if r.item.name not in table}}
    if table.files is not None and not lacking[table.name]:
        lacking = {f: set(table.lacking[f]) for f in table.files.categories[present(table.files)]}
    problems = Problems()
    for file, lost in lacking.items():
        absent = np.array(
            [r.item.status != "withdrawn" and folded_heading(r.item.name) in lost for r in rows]
        )
        if not absent.any():
            continue
        names = quoted((row.item.name for row, no in zip(rows, absent, strict=True) if no), 20)
        message = f"{file} has no column for {names}."
        remedy = "Spell each item's ID alike in both files, or set its status to withdrawn."
        if absent.all():  # the first row may be an examinee's, so it is not quoted
            remedy += f" Row {table.header_row} was taken for the headings; see input.header_row."
        elif layout.unused:
            message += f" Its columns that match no item are {quoted(layout.unused, 20)}."
        problems.append(listed.problem(absent, "item", message, remedy))
    problems.raise_any()


def _further_table(ingested: Ingested, name: str, form: str) -> TextTable:
    table = ingested.tables[name]
    if not isinstance(table, TextTable):
        raise InputError(table)
    # A lone form has no ID of its own, so a table that names one form is taken to mean it.
    if ingested.programme.settings.columns.form is None and len(table["form"].categories) < 2:
        return table
    return rows_of_form(table, form)


def _conversions(ingested: Ingested, form: str, grid: ScoreGrid) -> dict[str, NDArray[np.float64]]:
    settings = ingested.programme.settings_for(form)
    problems, conversions = Problems(), {}
    for name, scale in settings.scales.items():
        if scale.table is None:
            continue
        with problems.gathering():
            table = _further_table(ingested, scale.table, form)
            require_columns(table, ["raw", "scale"])
            if not len(table):
                message = f'The table has no rows for form "{form}".'
                remedy = "Add them, or correct the form's ID."
                raise InputError(
                    Problem(file=table.name, column="form", message=message, remedy=remedy)
                )
            conversions[name] = conversion(table, grid, form)
    problems.raise_any()
    return conversions


def _set_aside(ingested: Ingested, layout: Layout, form: str) -> list[pd.DataFrame]:
    """The form's rows that were ruled out while the file was read."""
    column, frames = ingested.programme.settings.columns.form, []
    for reason, table in ingested.aside:
        own = np.ones(len(table), bool) if column is None else holding(table[column], form.__eq__)
        frames.append(persons(table, layout.person, own).assign(reason=reason))
    return frames
