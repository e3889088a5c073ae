"""What the steps of a form's analysis share."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numpy.typing import NDArray

from formwise._analysis.privacy import shown_groups
from formwise._analysis.scoring import ScoredForm
from formwise.schemas._results import FormResults
from formwise.schemas._results.base import Unavailable
from formwise.schemas._settings import Settings
from formwise.stats import UndefinedStatistic

P = ParamSpec("P")
T = TypeVar("T")


@dataclass
class Analysis:
    """Each step reads the form and the earlier results, and adds its own."""

    form: ScoredForm
    results: FormResults
    fits: dict[str, Any] = field(default_factory=dict)
    """Fitted models that a later step needs, by name."""
    examinee_columns: dict[str, NDArray[Any]] = field(default_factory=dict)
    """The restricted score file, in the row order of ``form``. Steps use ``add_column``."""
    renamed_columns: dict[str, str] = field(default_factory=dict)
    """The columns whose usual name was taken, and what they are called."""

    @property
    def settings(self) -> Settings:
        return self.form.data.settings

    @cached_property
    def shown_groups(self) -> dict[str, NDArray[np.bool_]]:
        """Per group column, which of its groups privacy allows to be described."""
        return shown_groups(self.form)

    def add_column(self, usual: str, values: NDArray[Any]) -> None:
        """Add to the score file, numbering a name that one of the user's scales has taken."""
        taken = {name.casefold() for name in ("person", "row", *self.examinee_columns)}
        name, number = usual, 1
        while name.casefold() in taken:
            number += 1
            name = self.renamed_columns[usual] = f"{usual}_{number}"
        self.examinee_columns[name] = values

    def random(self, purpose: str) -> np.random.Generator:
        """A stream of its own for each procedure, so that adding one moves no other's results."""
        return np.random.default_rng([self.settings.seed, *purpose.encode()])


def attempt(statistic: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T | Unavailable:
    """The statistic, or the reason why these data do not have it."""
    try:
        return statistic(*args, **kwargs)
    except UndefinedStatistic as reason:
        return Unavailable(unavailable=str(reason))
