"""Choices about decision consistency and accuracy."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from formwise.schemas._settings.base import Proportion, Table

MethodName = Literal[
    "four_parameter_compound",
    "four_parameter_binomial",
    "livingston_lewis",
    "livingston_lewis_adjusted",
    "beta_binomial",
    "bernstein",
    "irt",
    "irt_rudner",
]
Coefficient = Literal["alpha", "multinomial", "generalized_alpha"]


class Classification(Table):
    """Consistency and accuracy of the decisions."""

    method: Literal["auto", MethodName] = "auto"
    """The method whose figures the report leads with. Where it has none, auto's rule applies."""
    misfit_p: Proportion = 0.01
    """A model fits poorly when its chi-square p-value is below this and misfit_gap is exceeded."""
    misfit_gap: Proportion = 0.02
    """Largest acceptable gap between the observed and fitted shares at or below any score."""
    failure_gap: Proportion = 0.05
    """After a poor fit with a gap above this, auto takes the Bernstein model if that halves it."""
    score: Literal["raw", "stated"] = "raw"
    """What Livingston-Lewis models: the raw score, or the scale that the cuts are stated on."""
    reliability: Coefficient | float = "alpha"
    """For Livingston-Lewis: a number, alpha, or that score's multinomial or generalized_alpha."""
    midpoint_cuts: bool = False
    """Whether Livingston-Lewis draws each line halfway from the cut to the score below it."""
    parameters: Literal[2, 4] = 4
    """2 fixes the true-score limits of Hanson's and Livingston-Lewis's models at the range."""
    estimator: Literal["moments", "maximum_likelihood"] = "moments"
    """How Huynh's beta-binomial model is fitted."""
    small_sample: bool = True
    """Whether Huynh's standard errors of consistency and kappa get his small-sample factor."""
    replicates: int = Field(default=200, ge=0, le=20_000)
    """Bootstrap resamples behind the other methods' intervals: 0 for none, or at least 50."""
    max_degree: int = Field(default=200, ge=1, le=1000)
    """The highest degree of the Bernstein polynomial."""
    lengths: tuple[Annotated[int, Field(ge=2, le=2000)], ...] = ()
    """Other numbers of right/wrong items at which to forecast the decisions."""
    half_forms: bool = True
    """Whether to check the model against two matched halves of a right/wrong form."""

    @field_validator("reliability", mode="before")
    @classmethod
    def _usable_reliability(cls, value: object) -> object:
        named = value in ("alpha", "multinomial", "generalized_alpha")
        if not named and not (isinstance(value, int | float) and 0 < value < 1):
            raise ValueError(
                "this is not a reliability; give a number between 0 and 1, or alpha, multinomial "
                "or generalized_alpha"
            )
        return value

    @field_validator("replicates")
    @classmethod
    def _enough_replicates(cls, value: int) -> int:
        if 0 < value < 50:
            raise ValueError("so few resamples give no usable interval; give 50 or more, or 0")
        return value
