"""Who is analysed on which occasion, and who is left out."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from formwise._data.form import Sitting
from formwise._intake.coding import Coded
from formwise._intake.layout import Layout
from formwise._intake.names import natural
from formwise.errors import InputError
from formwise.readers._checks import Problems, check_cells
from formwise.readers._table import TextTable
from formwise.schemas._settings.inputs import Columns
from formwise.schemas._tables import Cells, present


def check_persons(table: TextTable, person: str, occasion: str | None) -> None:
    problems = Problems()
    with problems.gathering():
        rule = Cells("the examinee's ID", required=True, remedy="Fill it in, or delete the row.")
        check_cells(table, {person: rule}, private=True)
    ids = table[person].codes
    attempts = ids.astype(np.int64)
    if occasion is not None:
        attempts = attempts * len(table[occasion].categories) + table[occasion].codes
    repeated = pd.Series(attempts).duplicated(keep=False).to_numpy() & (ids >= 0)
    if repeated.any():
        message = "The same ID occurs more than once on one form"
        remedy = "Keep one row per examinee"
        if occasion is None:
            remedy += ", or name the column that tells attempts apart as columns.occasion"
        else:
            message += " and occasion"
        problems.append(table.problem(repeated, person, f"{message}.", f"{remedy}."))
    problems.raise_any()


def divide(
    table: TextTable, coded: Coded, layout: Layout, columns: Columns
) -> tuple[list[Sitting], pd.DataFrame]:
    """The form's sittings from first to last, and every row that is not in the first."""
    occasions: Sequence[tuple[str | None, NDArray[np.bool_]]] = [(None, np.ones(len(table), bool))]
    if columns.occasion is not None:
        cells = table[columns.occasion]
        codes = {cells.categories[code]: code for code in present(cells)}
        occasions = [(o, cells.codes == codes[o]) for o in layout.occasions if o in codes]
    first = occasions[0][1]
    if not (first & ~coded.blank_rating).any():
        message = "Every examinee left a scored rating blank, so nobody is left to analyse."
        remedy = "Look for an item that was not given, and set its status to withdrawn."
        raise InputError(table.problem(first, None, message, remedy))

    sittings = [
        Sitting(
            codes=coded.codes if keep.all() else np.asfortranarray(coded.codes[keep]),
            persons=_persons(table, layout.person, keep),
            groups={name: _group(table[name][keep]) for name in columns.groups},
            occasion=occasion,
        )
        for occasion, rows in occasions
        if (keep := rows & ~coded.blank_rating).any()
    ]
    left_out = ~first | coded.blank_rating
    reasons = pd.array(["later occasion", "blank rating"], dtype="str")
    excluded = _persons(table, layout.person, left_out)
    return sittings, excluded.assign(reason=reasons[first[left_out].astype(np.intp)])


def _persons(table: TextTable, person: str | None, keep: NDArray[np.bool_]) -> pd.DataFrame:
    rows = table.rows[keep]
    if person is None:
        ids = pd.Index(rows).astype("str")
    else:
        ids = table[person].categories.take(table[person].codes[keep])
    return pd.DataFrame({"person": ids, "row": rows})


def _group(cells: pd.Categorical) -> pd.Categorical:
    return cells.set_categories(sorted(cells.categories[present(cells)], key=natural))
