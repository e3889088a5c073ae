"""A seeded, simulated testing programme of any size."""

import csv
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from formwise._simulate.bank import BankItem, conversion_table, make_forms
from formwise._simulate.responses import write_responses
from formwise.errors import InputError, Problem

FILES = ("formwise.toml", "responses.csv", "items.csv", "conversion.csv")

_PROGRAMME = """\
# Simulated data: no real examinee, item or programme is described here.
# Made by: formwise simulate DIR --examinees {examinees} --items {items} --forms {forms} \
--seed {seed}
# One item on form A is miskeyed on purpose, and one on every form favours a group.
title = "Mathematics (simulated data)"
responses = "responses.csv"
items = "items.csv"

[columns]
person = "person"
form = "form"
groups = ["sex", "region"]

[scales.reported]
table = "conversion.csv"

[levels]
names = ["Below basic", "Basic", "Proficient", "Advanced"]
cuts = [170, 195, 225]
on = "reported"
passing = "Proficient"
"""


def write_programme(folder: Path, *, examinees: int, items: int, forms: int, seed: int) -> None:
    """Write the four files of a programme, with that many examinees and scored items per form."""
    existing = [name for name in FILES if (folder / name).exists()]
    if existing or folder.is_file():
        raise InputError(
            Problem(
                file=str(folder),
                message=f"It already holds {', '.join(existing)}." if existing else "It is a file.",
                remedy="Name a new or empty folder; nothing has been overwritten.",
            )
        )
    folder.mkdir(parents=True, exist_ok=True)
    random = np.random.default_rng(seed)
    booklets = make_forms(forms, items, random)
    write_responses(folder / "responses.csv", booklets, examinees, random)
    _write_csv(
        folder / "items.csv",
        ["form", "item", "type", "key", "min", "max", "options", "section", "status"],
        (_item_row(form, item) for form, booklet in booklets.items() for item in booklet),
    )
    _write_csv(
        folder / "conversion.csv",
        ["form", "raw", "scale"],
        (
            (form, raw, scale)
            for form, booklet in booklets.items()
            for raw, scale in enumerate(conversion_table(booklet))
        ),
    )
    settings = _PROGRAMME.format(examinees=examinees, items=items, forms=forms, seed=seed)
    (folder / "formwise.toml").write_text(settings, encoding="utf-8", newline="\n")


def _item_row(form: str, item: BankItem) -> tuple[object, ...]:
    kind, options = ("choice", "|".join(item.labels)) if item.key else ("points", "")
    return form, item.name, kind, item.key, 0, item.maximum, options, item.section, item.status


def _write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])
