"""What every layout of response file becomes: a row per attempt, and a column per item."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Self

import numpy as np
from numpy.typing import NDArray

from formwise.readers._table import TextTable
from formwise.schemas._settings.inputs import NonAnswer
from formwise.schemas._tables import ITEM_FILE, score, spelled

# What a reader writes in a cell whose meaning the format itself fixes.
MARKERS: Mapping[NonAnswer, str] = {
    "omitted": "[omitted]",
    "not_reached": "[not reached]",
    "not_presented": "[not presented]",
}


@dataclass(frozen=True)
class Responses:
    table: TextTable
    items: TextTable | None = None
    """The item file that the response file implies, if it holds keys or maxima."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """The settings under [columns] that the format implies."""
    aside: tuple[tuple[str, TextTable], ...] = ()
    """Rows that cannot be analysed, by the reason."""
    rules: tuple[str, ...] = ()
    """What the report should say of how the file was read."""
    format: str = "wide"

    def setting_aside(self, rows: NDArray[np.bool_], reason: str) -> Self:
        if not rows.any():
            return self
        aside = (*self.aside, (reason, self.table.where(rows)))
        return replace(self, table=self.table.where(~rows), aside=aside)


def item_table(name: str, rows: Sequence[Mapping[str, str]]) -> TextTable:
    """An item file made from what the file of that name says about its items."""
    header = [h for h in ITEM_FILE if h in ("item", "type") or any(row.get(h) for row in rows)]
    return TextTable.from_texts(name, {h: [row.get(h, "") for row in rows] for h in header})


def merged_items(tables: Sequence[TextTable], name: str) -> TextTable:
    """The items of several files. Where they disagree, an item is left listed twice."""
    if len(tables) == 1:
        return tables[0]
    versions: dict[str, list[dict[str, str]]] = {}
    for table in tables:
        for cells in zip(*map(table.texts, ITEM_FILE), strict=True):
            row = dict(zip(ITEM_FILE, cells, strict=True))
            if row not in versions.setdefault(row["item"], []):
                versions[row["item"]].append(row)
    rows = []
    for item, alike in versions.items():
        maximum = score(alike[0]["max"])
        if maximum and {(r["type"], r["max"]) for r in alike} == {("points", alike[0]["max"])}:
            steps = "|".join(map(str, range(int(maximum))))
            earned = "|".join(row["points"] or steps for row in alike)
            alike = [alike[0] | {"points": ""} | points_item(item, maximum, earned.split("|"))]
        rows += alike
    return item_table(name, rows)


def points_item(item: str, maximum: Fraction, earned: Iterable[str]) -> dict[str, str]:
    """An item whose maximum is stated, but whose steps show only in the scores earned."""
    if maximum <= 0:
        return {"item": item, "type": "points", "status": "withdrawn"}
    between = {p for p in map(score, set(earned)) if p is not None and 0 < p < maximum}
    row = {"item": item, "type": "points", "max": spelled(maximum)}
    if all(p.denominator == 1 for p in {*between, maximum}) and (between or maximum == 1):
        return row
    return row | {"points": "|".join(map(spelled, [Fraction(0), *sorted(between), maximum]))}


def identifying(table: TextTable, headings: Iterable[str]) -> dict[str, str]:
    """The first of those columns that is filled in for everybody, as the person column."""
    filled = (h for h in headings if h in table and (table[h].codes >= 0).all())
    heading = next(filled, None)
    return {"person": heading} if heading else {}
