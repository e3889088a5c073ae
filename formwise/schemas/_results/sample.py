"""Who was analysed, and what the form is made of."""

from formwise.schemas._results.base import Record

# The reasons and rules that the report treats differently from the rest.
NOT_EXAMINEES = KEY_ROW, SUMMARY_ROW = ("answer key", "summary row")
OTHER_ATTEMPTS = LATER_OCCASION, REPEAT = ("later occasion", "repeat attempt")
STRAYS_SCORED = "Answers that look like codes rather than options are scored as wrong."


class Exclusion(Record):
    reason: str
    rows: int


class Sample(Record):
    """Every row read for the form is analysed or counted under one reason."""

    rows_read: int
    excluded: list[Exclusion]
    analysed: int
    occasion: str | None = None
    """The sitting that the results describe, where the file has several."""
    rules: list[str]
    """How blanks, repeat attempts and the like were treated, a sentence each."""


class ItemSet(Record):
    """The scored items of one type in one section."""

    section: str | None = None
    type: str
    items: int
    points: float
    """Width of the weighted score range that these items contribute."""


class Composition(Record):
    scored: int
    pretest: int
    withdrawn: list[str]
    minimum: float
    maximum: float
    dichotomous: bool
    """Whether the raw score counts equally weighted right/wrong items."""
    weighted: bool
    item_sets: list[ItemSet]
