"""Writing the draft as a commented programme file and an item file."""

import csv
import json
import re
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path

from pydantic import BaseModel

from formwise._intake.draft.state import Draft
from formwise._intake.programme import FILE_NAME
from formwise.errors import InputError, Problem
from formwise.readers._checks import Problems
from formwise.readers._table import TextTable
from formwise.schemas._tables import ITEM_FILE

ITEM_FILE_NAME = "items.csv"
_ALWAYS = ("item", "type", "key", "min", "max", "reverse", "section", "status")
_POLICY = """\
# Cut scores are your policy, so none is guessed. To report pass rates and the consistency of
# decisions, remove the # from these lines and give the lowest score of each higher level.
# [levels]
# names = ["Fail", "Pass"]
# cuts = [60]
# on = "percent"   # or "raw", or the name of a scale

# To report scale scores, name a table with the columns raw, scale and optionally form.
# [scales.reported]
# table = "conversion.csv"
"""


def refuse_to_overwrite(paths: Sequence[Path]) -> None:
    Problems(
        Problem(
            file=str(path),
            message="The file exists already, and init never overwrites.",
            remedy="Move it away or give another folder as --out."
            + (" To use it, give it as --items." if path.name == ITEM_FILE_NAME else ""),
        )
        for path in paths
        if path.exists() or path.is_symlink()
    ).raise_any()


def write(draft: Draft, items: TextTable | None, out: Path) -> None:
    text = "\n".join(_lines(draft)) + "\n" + _POLICY
    try:
        out.mkdir(parents=True, exist_ok=True)
        if items is not None:
            header = [heading for heading in ITEM_FILE if heading in items or heading in _ALWAYS]
            columns = [items.texts(heading) for heading in header]
            # Without the byte-order mark, Excel would garble accents.
            plain = all(cell.isascii() for column in columns for cell in column)
            with (out / ITEM_FILE_NAME).open(
                "x", encoding="utf-8" if plain else "utf-8-sig", newline=""
            ) as file:
                csv.writer(file, lineterminator="\n").writerows(
                    [header, *zip(*columns, strict=True)]
                )
            draft.written.append(str(out / ITEM_FILE_NAME))
        with (out / FILE_NAME).open("x", encoding="utf-8") as file:
            file.write(text)
        draft.written.insert(0, str(out / FILE_NAME))
    except OSError as error:
        message = f"Nothing can be written here: {error.strerror}."
        remedy = "Give a folder of your own as --out."
        raise InputError(Problem(file=str(out), message=message, remedy=remedy)) from None


def _lines(draft: Draft) -> Iterator[str]:
    yield "# Written by formwise init. Check what it guessed:"
    for guess in [*draft.guesses, *draft.needs]:
        yield from _comment(guess, "# - ", "#   ")
    yield ""
    settings = draft.settings
    for key in ("title", "responses", "items"):
        yield f"{key} = {_value(draft.content[key])}"
    for table in ("input", "columns", "scoring"):
        if table in draft.content:
            model: BaseModel = getattr(settings, table)
            yield from ("", f"[{table}]")
            for key, field in type(model).model_fields.items():
                if key in draft.content[table]:
                    yield from _comment(
                        (field.description or "").partition(" Absent:")[0], "# ", "# "
                    )
                    yield f"{key} = {_value(draft.content[table][key])}"
    yield ""


def _comment(text: str, first: str, later: str) -> list[str]:
    text = re.sub(r"[\x00-\x1f\x7f]", " ", text)
    return textwrap.wrap(text, 100, initial_indent=first, subsequent_indent=later)


def _value(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_value(each)}" for key, each in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")
