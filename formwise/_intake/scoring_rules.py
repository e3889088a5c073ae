"""A table that gives the score of each response to each item."""

from fractions import Fraction

import numpy as np

from formwise._intake.choices import folded
from formwise.readers._checks import Problems, check_cells, quoted, require_columns
from formwise.readers._table import TextTable, folded_heading
from formwise.schemas._tables import SCORING_RULES, number

Rules = dict[str, dict[str, Fraction]]
"""By an item's folded ID, the score of each response."""


def scoring_rules(table: TextTable, items: TextTable) -> Rules:
    """``table`` holds one form's rules, and ``items`` the items of all forms."""
    require_columns(table, ["item", "response", "score"])
    check_cells(table, SCORING_RULES)
    known = set(map(folded_heading, items.texts("item")))
    rules: Rules = {}
    seen, repeated, credited_blank = set(), [], []
    for item, response, text in zip(*map(table.texts, ["item", "response", "score"]), strict=True):
        pair, score = (folded_heading(item), folded(response)), number(text) or Fraction(0)
        repeated.append(pair in seen)
        seen.add(pair)
        credited_blank.append(not response and score != 0)
        if response:
            rules.setdefault(pair[0], {})[response] = score
    unknown = [folded_heading(item) not in known for item in table.texts("item")]
    names = quoted(dict.fromkeys(np.array(table.texts("item"))[unknown]))
    faults = [
        (repeated, "response", "This response has a rule already.", "Keep one."),
        (credited_blank, "score", "A blank always gets the item's minimum.", "Delete the row."),
        (unknown, "item", f"{items.name} does not list {names}.", "Spell IDs alike in both files."),
    ]
    Problems(
        table.problem(np.array(rows), *said) for rows, *said in faults if any(rows)
    ).raise_any()
    return rules
