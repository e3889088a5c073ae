"""One form's data, put together from the input tables."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from formwise._data.form import FormData
from formwise._data.grid import ScoreGrid
from formwise._intake.coding import Coded, code_responses
from formwise._intake.conversions import conversion
from formwise._intake.files import held_tables
from formwise._intake.ingestion import Ingested
from formwise._intake.item_file import ItemRow, item_rows, rows_of_form, score_grid
from formwise._intake.layout import Layout
from formwise._intake.sittings import check_persons, divide
from formwise.errors import InputError, Problem
from formwise.readers._checks import Problems, counted, quoted, require_columns
from formwise.readers._table import TextTable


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
            check_persons(table, layout.person, columns.occasion)
    tables = {}
    for name in held_tables(settings):
        with problems.gathering():
            tables[name] = _further_table(ingested, name, form)
    off_form, stray = _off_form_answers(table, layout, listed)
    if off_form.any() and settings.scoring.off_form_answers == "error":
        message = f'The examinee took form "{form}" but answered items not on it: {quoted(stray)}.'
        remedy = (
            f"Correct the examinee's form, or add the items to the form in {listed.name}. To "
            'disregard such answers, set off_form_answers = "ignore" under [scoring].'
        )
        problems.append(table.problem(off_form, stray[0], message, remedy))
    with problems.gathering():
        rows = item_rows(listed)
        grid = score_grid(rows, listed.name)
        with problems.gathering():
            conversions = _conversions(ingested, form, grid)
        _check_item_columns(table, listed, rows, layout)
        coded = code_responses(table, rows)
    problems.raise_any()

    sittings, excluded = divide(table, coded, layout, columns)
    analysed = np.isin(table.rows, sittings[0].persons["row"].to_numpy())
    rules = _rules(coded, rows, analysed, off_form)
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
    table: TextTable, layout: Layout, listed: TextTable
) -> tuple[NDArray[np.bool_], list[str]]:
    own = set(listed.texts("item"))
    rows, names = np.zeros(len(table), bool), []
    for name in layout.item_names:
        if name not in own and (answered := table[name].codes >= 0).any():
            rows |= answered
            names.append(name)
    return rows, names


def _check_item_columns(
    table: TextTable, listed: TextTable, rows: Sequence[ItemRow], layout: Layout
) -> None:
    absent = np.array([r.item.status != "withdrawn" and r.item.name not in table for r in rows])
    if absent.any():
        names = quoted(row.item.name for row, lost in zip(rows, absent, strict=True) if lost)
        message = f"{table.name} has no column for {names}."
        # With no item in common the first row may be an examinee's, so it is not quoted.
        if layout.unused and not absent.all():
            message += f" Its columns that match no item are {quoted(layout.unused)}."
        remedy = "Spell each item's ID alike in both files, or set its status to withdrawn."
        raise InputError(listed.problem(absent, "item", message, remedy))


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


def _rules(
    coded: Coded, rows: Sequence[ItemRow], analysed: NDArray[np.bool_], off_form: NDArray[np.bool_]
) -> list[str]:
    items, rules = coded.items, []
    if any(item.type != "rating" for item in items):
        positioned = any(r.position is not None for r in rows if r.item.status != "withdrawn")
        order = "by position" if positioned else "in the order of the item file"
        rules += [
            "A blank on a choice or points item gets the item's minimum score.",
            f"Blanks after an examinee's last answer, {order}, count as not reached; other "
            "blanks count as omitted.",
        ]
    if any(item.type == "rating" and item.status == "scored" for item in items):
        rules.append("An examinee who left a scored rating blank is excluded.")
    if any(item.reverse for item in items):
        rules.append("A reverse-keyed item is scored as its minimum plus maximum less the answer.")
    if any(response.kind == "multiple" for item in items for response in item.responses):
        rules.append("Multiple marks get the minimum score unless they match the key exactly.")
    if coded.odd_items:
        rules.append(
            "Answers outside the run of letters or digits count as wrong options, not as blanks. "
            f"They occur on {quoted(coded.odd_items)}."
        )
    if blank := int((coded.all_blank & analysed).sum()):
        rules.append(f"The analysis includes {counted(blank, 'examinee')} who answered no item.")
    if stray := int((off_form & analysed).sum()):
        rules.append(
            f"Answers to items not on this form were ignored for {counted(stray, 'examinee')}."
        )
    return rules
