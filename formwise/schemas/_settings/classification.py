"""Choices about decision consistency and accuracy."""

from typing import Literal

from formwise.schemas._settings.base import Proportion, Table

MethodName = Literal["four_parameter_compound", "four_parameter_binomial"]


class Classification(Table):
    """Consistency and accuracy of the decisions."""

    method: Literal["auto"] | MethodName = "auto"
    """The method whose figures the report leads with. Where it has none, auto's rule applies."""
    misfit_p: Proportion = 0.01
    """A model fits poorly when its chi-square p-value is below this and misfit_gap is exceeded."""
    misfit_gap: Proportion = 0.02
    """Largest acceptable gap between the observed and fitted shares at or below any score."""
