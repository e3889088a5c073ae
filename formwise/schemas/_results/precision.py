"""Conditional standard errors of measurement."""

from typing import Literal

from formwise.schemas._results.base import Estimate, Number, Record, Unavailable

Basis = Literal[
    "polynomial", "neighbours", "examinees", "all_patterns", "sampled_patterns", "interpolated"
]
Route = Literal["polynomial", "mean", "data_free"]
Model = Literal["binomial", "multinomial", "compound_multinomial"]


class ErrorStratum(Record):
    """Items that the error model takes as a sample from one domain."""

    items: list[str]
    points: list[float]
    weight: float
    section: str | None = None
    """Present when the strata follow the content."""
    error_variance: float
    """Its part of the raw score's mean error variance."""
    error_share: float | None = None
    """The same as a share. Absent when the whole error variance is 0."""


class OverallError(Record):
    """Measurement error of one reported score, in that score's units."""

    score_variance: float
    """Divides by N."""
    error_variance: float
    """The mean over examinees."""
    sem: float
    """The root of error_variance."""


class Polynomial(Record):
    """The polynomial in the raw score that was fitted to the examinees' error variances."""

    degree: int
    r_squared: float


class ScalePrecision(OverallError):
    """The overall error of a score, and its error at each raw score."""

    conditional_sem: list[float]
    """By the route in force. Like the lists below, one for each entry of distribution.raw."""
    basis: list[Basis]
    """Where each comes from: the polynomial; the examinees at and next to the score, who
    contradict it; the examinees at the score; or all, a sample or the neighbouring scores'
    samples of the possible count patterns."""
    examinees_sem: list[float | None]
    """The root mean error variance of the examinees at the score, whatever the route."""
    polynomial: Polynomial | None = None
    true_score_intervals: list[tuple[float, float]] | Unavailable


class CutPrecision(Record):
    level: str
    """The level that begins at this cut."""
    raw: float
    examinees: int
    """How many obtained exactly that raw score."""
    sem: dict[str, float]
    """The conditional SEM there, of the raw score and of each scale."""
    share_within_sem: float
    """Share of examinees whose raw score is no more than that SEM from the cut."""


class DichotomousSems(Record):
    """The classical raw-score SEMs of a right/wrong form, for each entry of distribution.raw."""

    lord: list[float]
    keats: list[float] | Unavailable
    feldt: list[float | None] | Unavailable | None = None
    """The root mean over the examinees at the score, with sections as strata, if there are any."""


class CompositePart(OverallError):
    """One section of a composite, on the section's own scale."""

    section: str
    weight: float
    mean: float
    reliability: Estimate


class Composite(OverallError):
    """A weighted sum of scaled sections."""

    mean: float
    reliability: Estimate
    parts: list[CompositePart]


class VarianceTerms(Record):
    """What generalized alpha and beta of one score are made of, in that score's units."""

    score_variance: float
    """Divides by N - 1."""
    person_term: float
    item_term: float
    total_term: float
    """With the two before: the score's variance under independent items, given each examinee's,
    each item's or the whole group's shares of the score points."""
    alpha_sem: Number
    beta_sem: Number
    alpha_bootstrap_mean: Number
    beta_bootstrap_mean: Number
    superseded_alpha: Estimate | None = None
    """The 2013 formula, which can exceed 1. Present only on request."""


class Generalized(Record):
    """Details of Almehrizi's coefficients, which are under reliability.scales."""

    scales: dict[str, VarianceTerms]
    """The raw score under raw, each scale under its name, and the level number under level."""
    replicates: int
    groups: int | None = None
    """How many random groups of examinees were resampled. Absent: single examinees were."""


class Precision(Record):
    """Conditional standard errors of measurement, by Lee's (2005) error models."""

    model: Model
    """binomial is the multinomial model on one stratum of items with two scores."""
    strata: list[ErrorStratum]
    scales: dict[str, ScalePrecision]
    """The raw score under raw, then each reported scale under its name."""
    route: Route
    """How the examinees' SEMs became one SEM per raw score."""
    interval: Literal["score", "normal"]
    """How the true-score intervals were made."""
    effective_items: float | None = None
    """Length of the binomial test behind the score intervals."""
    cuts: list[CutPrecision]
    zero_sem_examinees: int
    """Examinees with an estimated SEM of 0: the same score on all items of each stratum."""
    level: OverallError | None = None
    """The error of the performance level, numbered from 1."""
    generalized: Generalized | Unavailable | None = None
    dichotomous: DichotomousSems | None = None
    composites: dict[str, Composite | Unavailable] = {}
    renamed_columns: dict[str, str] = {}
    """Columns of the restricted score file whose usual name was taken, and what they are called."""
