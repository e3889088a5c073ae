"""How the response file is laid out and scored."""

from typing import Literal

from formwise.schemas._settings.base import Table


class Columns(Table):
    """Columns of the response file that are not items."""

    person: str | None = None
    """The examinee's ID. Absent: a column named person if there is one, else the row number."""
    form: str | None = None
    """The form taken. Absent: a single form, named all."""
    groups: tuple[str, ...] = ()
    """Columns whose groups are reported separately."""
    occasion: str | None = None
    """The sitting, for retests and pre/post designs. The report describes the first."""
    occasions: tuple[str, ...] = ()
    """The occasions from first to last. Absent: by number or date, or as in pre and post."""


class Scoring(Table):
    """How responses that are not answers are treated."""

    off_form_answers: Literal["error", "ignore"] = "error"
    """What to do with an answer to an item that is not on the examinee's form."""
