"""The sentences in which a report says how the form's responses were treated."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from formwise._intake.attempts import RULES
from formwise._intake.coding import Coded
from formwise._intake.item_file import ItemRow
from formwise.readers._checks import counted, quoted
from formwise.schemas._results.sample import REPEAT, STRAYS_SCORED
from formwise.schemas._settings.inputs import Scoring

_MEANINGS = {
    "omitted": "omitted",
    "not_reached": "not reached",
    "not_presented": "not presented",
    "multiple": "multiply marked",
}


def treatment(
    coded: Coded,
    rows: Sequence[ItemRow],
    scoring: Scoring,
    reasons: Collection[str],
    analysed: NDArray[np.bool_],
    off_form: NDArray[np.bool_],
) -> Iterator[str]:
    """``reasons`` are those for which some row was left out."""
    items = coded.items
    yield from _non_answers(coded, rows, scoring)
    if any(item.type == "rating" and item.status == "scored" for item in items):
        yield "An examinee who left a scored rating blank is excluded."
    if any(item.reverse for item in items):
        yield "A reverse-keyed item is scored as its minimum plus maximum less the answer."
    if ruled := sum(bool(row.scores) for row in rows):
        yield f"A table of scoring rules gives the scores on {counted(ruled, 'item')}."
    if coded.strays:
        yield f"{STRAYS_SCORED} They occur on {quoted(coded.strays)}."
    if REPEAT in reasons:
        yield f"Of an examinee's repeat attempts, {RULES[scoring.repeats]} is analysed."
    if "no_answers" in scoring.exclude:
        yield "An examinee who answered no item is excluded."
    if blank := int((coded.all_blank & analysed).sum()):
        yield f"The analysis includes {counted(blank, 'examinee')} who answered no item."
    if stray := int((off_form & analysed).sum()):
        yield f"Answers to items not on this form were ignored for {counted(stray, 'examinee')}."


def _non_answers(coded: Coded, rows: Sequence[ItemRow], scoring: Scoring) -> Iterator[str]:
    kinds = {response.kind for item in coded.items for response in item.responses}
    plain_blanks = not any("" in c for kind, c in scoring.codes.items() if kind != "omitted")
    if plain_blanks and any(item.type != "rating" for item in coded.items):
        positioned = any(r.position is not None for r in rows if r.item.status != "withdrawn")
        order = "by position" if positioned else "in the order of the item file"
        if not {"omitted", "not_reached"} <= set(scoring.exclude):
            yield "A blank on a choice or points item gets the item's minimum score."
        yield (
            f"Blanks after an examinee's last answer, {order}, count as not reached; other "
            "blanks count as omitted."
        )
    for kind, codes in scoring.codes.items():
        if codes:
            as_blank = kind == "omitted" and not scoring.not_reached_codes
            named = " or ".join(quoted([code]) if code else "nothing" for code in codes)
            meaning = "a blank" if as_blank else _MEANINGS[kind]
            yield f"A cell that holds {named} counts as {meaning}."
    if coded.clashes:
        yield f"On {quoted(coded.clashes)} such a code is a valid answer, and is read as one."
    if ruled_out := [text for k, text in _MEANINGS.items() if k in scoring.exclude and k in kinds]:
        yield f"An examinee is excluded if a scored item was {' or '.join(ruled_out)}."
    if "not_presented" in kinds and "not_presented" not in scoring.exclude:
        yield "A scored item that was not presented gets its minimum score."
    if "multiple" in kinds and "multiple" not in scoring.exclude:
        yield "Multiple marks get the minimum score unless they match the key exactly."
