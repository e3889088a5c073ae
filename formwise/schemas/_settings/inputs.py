"""How the response file is laid out and scored."""

import codecs
from itertools import combinations
from typing import Annotated, Literal, Self

from pydantic import Field, PositiveInt, field_validator, model_validator

from formwise.schemas._settings.base import Holds, Table

Format = Literal[
    "wide", "long", "fixed", "iteman3", "iteman4", "canvas", "moodle", "zipgrade", "gradescope"
]
NonAnswer = Literal["omitted", "not_reached", "not_presented", "multiple"]
Repeats = Literal["error", "first", "last", "best", "first_row", "last_row"]
# So that 9 will do for "9".
Text = Annotated[str, Field(coerce_numbers_to_str=True)]


class Input(Table):
    """How the files are read. Ordinary files need none of this."""

    format: Format | None = None
    """Layout of the response file. Absent: wide, unless it is plainly one of the exports."""
    encoding: str | None = None
    """Encoding of text files that are not Unicode, such as cp1251. Absent: Windows-1252."""
    delimiter: str | None = Field(default=None, min_length=1, max_length=1)
    """What divides the response file's cells. Absent: found from its first rows."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, for numbers such as 1,200 that can be read either way."""
    header_row: PositiveInt | None = None
    """The row of the response file that holds the headings. Absent: the first below any titles."""
    key_row: Text | None = None
    """The ID of the row that holds the key. Absent: KEY or ANSWER KEY, if a row has that ID."""
    file_column: str | None = None
    """Adds a column of this name that holds each response file's name without its ending."""
    section_column: str | None = None
    """The item file's column of sections. Absent: section."""
    absent_rows: Literal["blank", "not_presented"] = "blank"
    """Long format: what it means when an examinee has no row for an item."""
    fields: dict[str, tuple[PositiveInt, PositiveInt]] = {}
    """Fixed width: the first and last character of each column that is not an item."""
    first_item: PositiveInt | None = None
    """Fixed width: the character at which the responses begin. Absent: just after the fields."""
    item_width: PositiveInt = 1
    """Fixed width: the characters that each response takes."""

    @field_validator("encoding")
    @classmethod
    def _known(cls, encoding: str | None) -> str | None:
        try:
            if encoding is not None:
                "".encode(encoding)
                return codecs.lookup(encoding).name
        except (LookupError, ValueError):
            raise ValueError("there is no such encoding; use a name like cp1251 or gbk") from None
        return None

    @field_validator("delimiter")
    @classmethod
    def _divides(cls, delimiter: str | None) -> str | None:
        if delimiter is not None and (not delimiter.isascii() or delimiter in '"\r\n\0'):
            raise ValueError('this character cannot divide cells; use one like ";" or "\\t"')
        return delimiter

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if any(first > last for first, last in self.fields.values()):
            raise ValueError("a field ends before it begins; give its first and last character")
        if any(a <= (self.first_item or 0) <= b for a, b in self.fields.values()):
            raise ValueError("the responses begin inside a field; correct first_item or the field")
        if (self.fields or self.first_item) and self.format not in ("fixed", "iteman4"):
            raise ValueError('fields and first_item are for fixed width; add format = "fixed"')
        return self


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
    occasions: tuple[Text, ...] = ()
    """The occasions from first to last. Absent: by number or date, or as in pre and post."""
    attempt: str | None = None
    """A number or date that puts an examinee's repeat attempts in order."""
    ignore: tuple[str, ...] = ()
    """Columns to leave out without a note. With no item file, they are not taken for items."""
    item: str | None = None
    """Long format: the item's ID. Absent: item or item_id."""
    response: str | None = None
    """Long format: the answer or score. Absent: response, resp, answer, item_score or score."""


class Scoring(Table):
    """How responses that are not answers are treated."""

    rules: Annotated[str | None, Holds("scoring rules")] = None
    """A table with the columns item, response and score, which stands in for those items' keys."""
    item_max: int = Field(default=1, ge=1, le=1000)
    """With no item file, key or rules: the highest score of every item."""
    omitted_codes: tuple[Text, ...] = ()
    """Codes for an omitted item. Without not_reached_codes they count as blanks do."""
    not_reached_codes: tuple[Text, ...] = ()
    """Codes for an item that the examinee did not reach."""
    not_presented_codes: tuple[Text, ...] = ()
    """Codes for an item that the examinee was not given. An empty code stands for a blank."""
    multiple_codes: tuple[Text, ...] = ()
    """Codes for more than one mark."""
    exclude: tuple[NonAnswer | Literal["no_answers"], ...] = ("not_presented",)
    """Examinees with any of these on a scored item are left out. The others score the minimum."""
    repeats: Repeats = "error"
    """Which of an examinee's attempts is analysed. First and last go by columns.attempt."""
    other_answers: Literal["error", "wrong"] = "error"
    """What to do with an answer that looks like a code, where the options are not listed."""
    off_form_answers: Literal["error", "ignore"] = "error"
    """What to do with an answer to an item that is not on the examinee's form."""
    allow_sparse: bool = False
    """Score blanks as omits even where examinees seem to have been given different items."""

    @property
    def codes(self) -> dict[NonAnswer, tuple[str, ...]]:
        return {
            "omitted": self.omitted_codes,
            "not_reached": self.not_reached_codes,
            "not_presented": self.not_presented_codes,
            "multiple": self.multiple_codes,
        }

    @model_validator(mode="after")
    def _apart(self) -> Self:
        sets = ({code.strip().upper() for code in codes} for codes in self.codes.values())
        for one, other in combinations(sets, 2):
            if shared := one & other:
                raise ValueError(f'the code "{min(shared)}" has two meanings; list it once')
        return self
