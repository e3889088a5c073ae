"""From coded responses to item scores, raw scores, scale scores and levels."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from formwise._analysis.cuts import Cuts, place_cuts
from formwise._analysis.scales import reported_scales
from formwise._data.form import FormData, Sitting
from formwise._data.grid import ScoreGrid
from formwise._data.items import Item
from formwise.stats.moments import ItemMoments, item_moments


@dataclass(frozen=True, kw_only=True)
class ScoredForm:
    """A scored sitting. Its rows are in an order that depends on their content alone.

    Sums and resamples taken over these arrays therefore cannot depend on how the response
    file was sorted.
    """

    data: FormData
    grid: ScoreGrid
    items: tuple[Item, ...]
    """The scored items: the columns of ``categories``."""
    categories: NDArray[np.unsignedinteger]
    """Examinees by scored items, column-major: an index into each item's points."""
    totals: NDArray[np.int32]
    """Each examinee's raw score, as a point on the grid."""
    order: NDArray[np.intp]
    """Which row of ``data.sitting`` each examinee is."""
    frequencies: NDArray[np.int64]
    """Examinees at each grid point."""
    scales: Mapping[str, NDArray[np.float64]]
    """The value at each grid point of the raw score (under raw) and of every reported scale."""
    cuts: Cuts | None

    @property
    def examinees(self) -> int:
        return len(self.totals)

    @cached_property
    def item_values(self) -> list[list[float]]:
        """For each scored item, the weighted score that each of its categories earns."""
        return [[float(item.weight * point) for point in item.points] for item in self.items]

    @cached_property
    def sections(self) -> dict[str | None, list[int]]:
        """Each section's columns of ``categories``. Items with no section are under None."""
        columns: dict[str | None, list[int]] = {}
        for column, item in enumerate(self.items):
            columns.setdefault(item.section, []).append(column)
        return columns

    @cached_property
    def moments(self) -> ItemMoments:
        """Means and covariances of the weighted item scores, in raw-score points."""
        return item_moments(self.categories, values=self.item_values)

    def group_codes(self, column: str) -> NDArray[np.signedinteger]:
        """Each examinee's index into ``data.sitting.groups[column].categories``; -1 if blank."""
        return np.asarray(self.data.sitting.groups[column].codes)[self.order]

    def in_file_order(self, values: NDArray[Any]) -> NDArray[Any]:
        restored = np.empty_like(values)
        restored[self.order] = values
        return restored


def score_form(data: FormData) -> ScoredForm:
    grid = ScoreGrid.of(data.items)
    order = _content_order(data.sitting, data.items)
    categories = item_categories(data.sitting, data.items, order)
    totals = raw_totals(categories, grid)
    frequencies = np.bincount(totals, minlength=grid.size)
    scales = reported_scales(data, grid, frequencies)
    levels = data.settings.levels
    return ScoredForm(
        data=data,
        grid=grid,
        items=tuple(item for item in data.items if item.status == "scored"),
        categories=categories,
        totals=totals,
        order=order,
        frequencies=frequencies,
        scales=scales,
        cuts=place_cuts(levels, grid, scales, data.form) if levels else None,
    )


def item_categories(
    sitting: Sitting, items: Sequence[Item], rows: NDArray[np.intp] | slice = slice(None)
) -> NDArray[np.unsignedinteger]:
    """The score category that each of those examinees reached on each scored item."""
    scored = [(column, item) for column, item in enumerate(items) if item.status == "scored"]
    dtype = np.min_scalar_type(max(len(item.points) for _, item in scored))
    categories = np.empty((len(sitting.codes[rows, 0]), len(scored)), dtype, order="F")
    for place, (column, item) in enumerate(scored):
        categories[:, place] = _category_of(item, dtype).take(sitting.codes[:, column][rows])
    return categories


def raw_totals(categories: NDArray[np.unsignedinteger], grid: ScoreGrid) -> NDArray[np.int32]:
    totals = np.zeros(len(categories), np.int32)
    for column, steps in zip(categories.T, grid.item_steps, strict=True):
        totals += column if steps == tuple(range(len(steps))) else np.array(steps, np.int32)[column]
    return totals


def _category_of(item: Item, dtype: np.dtype[Any]) -> NDArray[Any]:
    return np.array([response.category for response in item.responses], dtype)


def _content_order(sitting: Sitting, items: Sequence[Item]) -> NDArray[np.intp]:
    # Rows are sorted by a 64-bit hash of their scores, then by group. Rows that tie are alike
    # in all that is resampled. Items enter by name, so neither does their order matter.
    hashes = np.zeros(len(sitting.codes), np.uint64)
    for column, item in enumerate(items):
        if item.status == "scored":
            salt = np.random.default_rng(list(item.name.encode())).bit_generator
            words = salt.random_raw(len(item.points))[_category_of(item, np.dtype(np.intp))]
            hashes += words[sitting.codes[:, column]]
    groups = [np.asarray(group.codes) for _, group in sorted(sitting.groups.items())]
    return np.lexsort([*groups, hashes])
