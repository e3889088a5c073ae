"""The value labels of SPSS, SAS and Stata files, used where the programme speaks in them."""

from collections.abc import Mapping
from functools import partial

from formwise._intake.choices import folded
from formwise.readers._table import TextTable, recoded
from formwise.schemas._settings.inputs import Columns


def with_labels(table: TextTable, items: TextTable, columns: Columns) -> TextTable:
    """Groups take their labels. So does an item, form or occasion that is named by label."""
    if not table.codebook:
        return table
    named: dict[str, set[str]] = {}
    for item, key in zip(items.texts("item"), items.texts("key"), strict=True):
        named.setdefault(item, set()).update(filter(None, key.split("|")))
    if columns.form:
        named[columns.form] = set(items.texts("form")) - {""}
    if columns.occasion:
        named[columns.occasion] = set(columns.occasions)

    changes = {}
    for heading, names in named.items():
        variable = table.variable(heading)
        labels = {
            code: text for code, text in variable.labels.items() if code not in variable.missing
        }
        wanted = set(map(folded, names))
        if wanted and wanted <= set(map(folded, labels.values())) and not wanted & set(labels):
            changes[heading] = labels
    for heading in filter(table.__contains__, columns.groups):
        variable = table.variable(heading)
        changes[heading] = {**variable.labels, **dict.fromkeys(variable.missing, "")}
    return table.with_columns(
        {h: recoded(table[h], partial(_label, labels=labels)) for h, labels in changes.items()}
    )


def _label(code: str, labels: Mapping[str, str]) -> str:
    return labels.get(code, code)
