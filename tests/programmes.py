"""Programmes on disk, for tests that start from files."""

import csv
import json
from textwrap import dedent

from formwise._intake import ingest, load_form, load_programme, validate
from tests.real_data import DATA

REAL_COLUMNS = {
    "bfi": {"groups": ["gender"]},
    "credential_exam": {"groups": ["educated"]},
    "cz_matura": {"groups": ["gymnasium", "first_attempt"]},
    "hci_retest": {"occasion": "occasion"},
    "orev_vocabulary": {"form": "form", "groups": ["sex"]},
}


def write_programme(folder, responses, items, *, files=None, **settings):
    """Write formwise.toml and its tables, and give its path.

    A table is CSV text, a list of rows or a data frame. ``files`` holds further tables by
    file name. Other keywords are settings, with dictionaries for TOML tables.
    """
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in {"responses.csv": responses, "items.csv": items, **(files or {})}.items():
        if isinstance(table, str):
            (folder / name).write_text(dedent(table).lstrip("\n"), encoding="utf-8", newline="")
        elif hasattr(table, "to_csv"):
            table.to_csv(folder / name, index=False)
        else:
            with (folder / name).open("w", encoding="utf-8", newline="") as file:
                csv.writer(file).writerows(table)
    return write_toml(folder, {"responses": "responses.csv", "items": "items.csv", **settings})


def real_programme(folder, data_set, **settings):
    """Write a formwise.toml that reads a real data set where it lies, and give its path."""
    defaults = {
        "title": data_set,
        "responses": str(DATA / data_set / "responses.csv"),
        "items": str(DATA / data_set / "key.csv"),
        "columns": REAL_COLUMNS.get(data_set, {}),
    }
    return write_toml(folder, defaults | settings)


def write_toml(folder, settings):
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "formwise.toml"
    path.write_text("\n".join(_pairs(settings)) + "\n", encoding="utf-8")
    return path


def validated(path, forms=()):
    return validate(ingest(load_programme(path)), path.parent / "scratch", forms)


def load_forms(path):
    """Each usable form's ``FormData``, by form."""
    return {ref.form: load_form(ref.path) for ref in validated(path).forms if ref.path}


def _pairs(table):
    return [f"{_value(key)} = {_value(value)}" for key, value in table.items()]


def _value(value):
    if isinstance(value, dict):
        return "{" + ", ".join(_pairs(value)) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_value, value)) + "]"
    return json.dumps(value, ensure_ascii=False)
