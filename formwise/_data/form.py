"""A form's examinees and their coded responses."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from formwise._data.items import Item
from formwise.readers._table import TextTable
from formwise.schemas._settings import Settings


@dataclass(frozen=True, kw_only=True)
class Sitting:
    """The examinees analysed on one occasion, in the order of the response file."""

    codes: NDArray[np.unsignedinteger]
    """Examinees by the form's items: an index into each item's responses."""
    persons: pd.DataFrame
    """One row per examinee: person (text), row (its number) and, of several files, file."""
    groups: Mapping[str, pd.Categorical] = field(default_factory=dict)
    """Per group column, with sorted categories. A blank is missing."""
    occasion: str | None = None


@dataclass(frozen=True, kw_only=True)
class FormData:
    form: str
    settings: Settings
    items: tuple[Item, ...]
    """Scored and pretest items, in the order of the item file."""
    withdrawn: tuple[str, ...] = ()
    sitting: Sitting
    """The sitting that the report describes. It has at least one examinee."""
    later_sittings: tuple[Sitting, ...] = ()
    excluded: pd.DataFrame = field(
        default_factory=lambda: pd.DataFrame(columns=["person", "row", "reason"])
    )
    """Every row of this form that is not in ``sitting``, with the reason as a short phrase."""
    rules: tuple[str, ...] = ()
    """How blanks, repeat attempts and the like were treated, a sentence each."""
    conversions: Mapping[str, NDArray[np.float64]] = field(default_factory=dict)
    """Per scale that has a table, its value at every point of the form's score grid.

    A grid point that no examinee can reach holds the value of the next lower one that can.
    """
    tables: Mapping[str, TextTable] = field(default_factory=dict)
    """This form's rows of each table named by a setting marked ``Holds``, by that name."""
