"""What the report holds and what it looks like."""

import re
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from formwise.schemas._settings.base import Table

SectionName = Literal[
    "sample",
    "scores",
    "reliability",
    "subscores",
    "precision",
    "classification",
    "retest",
    "items",
    "irt",
    "groups",
    "dif",
    "passing",
    "efficiency",
    "sensitivity",
    "design",
]
Format = Literal["html", "pdf", "docx", "xlsx"]


class Text(Table):
    """The programme's own words, in Markdown. Repeat the table for each passage."""

    markdown: str | None = None
    """The text itself."""
    file: str | None = None
    """A Markdown file to take it from."""
    title: str | None = None
    """Makes the text a chapter of its own. Absent: it is added to the end of a section."""
    section: SectionName | Literal["summary"] = "summary"
    """The section that it follows or ends."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.markdown is None) == (self.file is None):
            raise ValueError("a passage needs one source; give either markdown or file")
        return self


class Report(Table):
    """The report's contents and appearance. None of these changes a result."""

    organisation: str | None = None
    """The programme's name, printed above the title."""
    logo: str | None = None
    """A PNG or JPEG image for page one."""
    colour: str | None = None
    """Colour of the headings, as #RRGGBB. It is darkened if too pale to read."""
    dates: str | None = None
    """When the test was given, as it should be printed."""
    paper: Literal["a4", "letter"] = "letter"
    """Page size."""
    formats: tuple[Format, ...] = ("pdf", "docx", "xlsx")
    """What to write besides report.html and results.json."""
    sections: tuple[SectionName, ...] | None = Field(default=None, min_length=1)
    """The sections to print, in this order. Absent: all that apply."""
    edition: Literal["full", "public", "both"] = "full"
    """public leaves keys and options out of every file; both adds that edition under public/."""
    text: tuple[Text, ...] = ()
    templates: str | None = None
    """A folder of Jinja2 templates that take the place of the built-in ones."""
    fonts: str | None = None
    """A folder of fonts for scripts that the built-in font lacks."""

    @field_validator("colour")
    @classmethod
    def _is_hex(cls, colour: str | None) -> str | None:
        if colour is not None and not re.fullmatch(r"#[0-9a-fA-F]{6}", colour):
            raise ValueError('this is not a colour; write it in hexadecimal, as in "#1b4571"')
        return colour
