"""Who is analysed on which occasion, and who is left out."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from formwise._data.form import Sitting
from formwise._intake.attempts import other_attempts
from formwise._intake.coding import Coded
from formwise._intake.layout import Layout
from formwise._intake.names import natural
from formwise._intake.sparse import check_not_sparse
from formwise.errors import InputError
from formwise.readers._checks import quoted
from formwise.readers._table import TextTable
from formwise.schemas._results.sample import LATER_OCCASION, REPEAT
from formwise.schemas._settings import Settings
from formwise.schemas._tables import present

EXCLUSIONS = {
    "no_answers": "no answers",
    "not_presented": "item not presented",
    "not_reached": "item not reached",
    "omitted": "item omitted",
    "multiple": "multiple marks",
}
_NO_ANSWER = ("omitted", "not_reached", "not_presented")


def divide(
    table: TextTable, coded: Coded, layout: Layout, settings: Settings, form: str
) -> tuple[list[Sitting], pd.DataFrame, NDArray[np.bool_]]:
    """The form's sittings in order, every row that is not in the first, and those that are."""
    columns = settings.columns
    if not settings.scoring.allow_sparse:
        scored = [(p, item) for p, item in enumerate(coded.items) if item.status == "scored"]
        answered = {item.name: np.packbits(~coded.having(p, _NO_ANSWER)) for p, item in scored}
        check_not_sparse(answered, table.name, form)
    occasions: Sequence[tuple[str | None, NDArray[np.bool_]]] = [(None, np.ones(len(table), bool))]
    if columns.occasion is not None:
        cells = table[columns.occasion]
        codes = {cells.categories[code]: code for code in present(cells)}
        occasions = [(o, cells.codes == codes[o]) for o in layout.occasions if o in codes]
    first = occasions[0][1]

    faults = _incomplete(coded, settings)
    unusable = np.any(list(faults.values()), axis=0)
    repeats = other_attempts(table, layout.person, settings, coded, unusable)
    usable = ~unusable & ~repeats
    if not (first & usable).any():
        why = quoted(reason for reason, rows in faults.items() if rows[first].any())
        message = f"Every examinee is left out ({why}), so nobody is left to analyse."
        remedy = (
            "Look for an item that was not given, and set its status to withdrawn; divide the "
            "examinees into forms; or shorten the list scoring.exclude."
        )
        raise InputError(table.problem(first, None, message, remedy))

    sittings = [
        Sitting(
            codes=coded.codes if keep.all() else np.asfortranarray(coded.codes[keep]),
            persons=persons(table, layout.person, keep),
            groups={name: _group(table[name][keep]) for name in columns.groups},
            occasion=occasion,
        )
        for occasion, rows in occasions
        if (keep := rows & usable).any()
    ]
    # A row is counted under the first reason that applies.
    reasons = {LATER_OCCASION: ~first, REPEAT: repeats} | faults
    left_out = ~(first & usable)
    which = np.argmax([rows[left_out] for rows in reasons.values()], axis=0)
    excluded = persons(table, layout.person, left_out)
    return sittings, excluded.assign(reason=pd.array(list(reasons), dtype="str")[which]), ~left_out


def persons(table: TextTable, person: str | None, keep: NDArray[np.bool_]) -> pd.DataFrame:
    rows = table.rows[keep]
    files = None if table.files is None else pd.Index(table.files[keep]).astype("str")
    if person is None:
        ids = pd.Index(rows).astype("str")
        ids = ids if files is None else files + ":" + ids
    else:
        ids = pd.Index(
            table[person].categories.array.take(table[person].codes[keep], allow_fill=True)
        )
    frame = pd.DataFrame({"person": ids, "row": rows})
    return frame if files is None else frame.assign(file=files)


def _incomplete(coded: Coded, settings: Settings) -> dict[str, NDArray[np.bool_]]:
    """By reason, the rows whose responses rule them out."""
    kinds = [kind for kind in EXCLUSIONS if kind in settings.scoring.exclude]
    faults = {EXCLUSIONS[kind]: np.zeros(len(coded.codes), bool) for kind in kinds}
    faults["blank rating"] = np.zeros(len(coded.codes), bool)
    if "no_answers" in kinds:
        faults[EXCLUSIONS["no_answers"]] = coded.all_blank.copy()
    for place, item in enumerate(coded.items):
        if item.status == "scored":
            for kind in set(kinds) & {response.kind for response in item.responses}:
                faults[EXCLUSIONS[kind]] |= coded.having(place, [kind])
            if item.type == "rating":
                faults["blank rating"] |= coded.having(place, [*_NO_ANSWER, "multiple"])
    return faults


def _group(cells: pd.Categorical) -> pd.Categorical:
    return cells.set_categories(sorted(cells.categories[present(cells)], key=natural))
