"""The item response model. Parameters are in the logistic metric: there is no factor 1.7."""

from typing import Literal

from formwise.schemas._results.base import Estimate, Number, Record, Unavailable


class IrtItemFit(Record):
    """Orlando and Thissen's S-X², on the item's mean in groups with the same total."""

    chi_square: float
    df: int
    p_value: float
    rmsd: float
    """The root mean square gap from the model beyond chance, as a share of the item's range."""
    flagged: bool
    """Whether p_value is under 0.05 / items tested, and rmsd reaches the setting irt.misfit."""
    observed: list[float]
    expected: list[float]
    """With observed: the item's mean as a share of its range, by rising band of totals."""


class IrtItem(Record):
    """The log odds of category k against k - 1 are slope * (theta - steps[k - 1])."""

    item: str
    scores: list[float]
    """The item scores, before any weight, that are the model's consecutive categories."""
    slope: float
    slope_se: float | None = None
    """Standard errors are absent for parameters that were fixed or supplied."""
    difficulty: float
    """The mean of the steps."""
    difficulty_se: float | None = None
    steps: list[float]
    """One fewer than scores. A right/wrong item has one, its difficulty."""
    step_se: list[float] | None = None
    fit: IrtItemFit | Unavailable
    curve: list[float]
    """The expected score as a share of the range of scores, at each of irt.theta."""
    information: list[float]
    """At each of irt.theta."""


class IrtAbility(Record):
    """The normal distribution of ability. What has no standard error was fixed."""

    mean: float
    mean_se: float | None = None
    sd: float
    sd_se: float | None = None
    reliability: float
    """Of the examinees' EAP estimates: their variance over that plus their mean squared SE."""


class IrtScale(Record):
    """Measurement error of one reported score under the model, in that score's units."""

    reliability: Estimate
    sem: float
    expected: list[float]
    """At each of irt.theta. For the raw score this is the test characteristic curve."""
    conditional_sem: list[float]
    """At each of irt.theta."""


class IrtCut(Record):
    level: str
    """The level that begins at this cut."""
    raw: float
    theta: Number
    """The ability whose expected raw score is the cut."""
    theta_se: Number
    """One over the root of the test information there."""
    sem: dict[str, Number]
    """The conditional SEM there, of the raw score and of each scale."""


class DependentPair(Record):
    items: tuple[str, str]
    residual: float
    """Their observed correlation less the model's."""


class IrtDimensionality(Record):
    second_dimension: Literal["none", "minor", "substantial"]
    """none: the second eigenvalue is within its limit. substantial: it is over 1.1 times the
    limit, and over a third of the first."""
    eigenvalues: list[float]
    """The largest few, of the correlations among item scores."""
    limits: list[float]
    """The highest that each reached in the samples simulated from the model."""
    replications: int
    simulated_examinees: int
    srmsr: float
    """The root mean square of observed less model correlations."""
    dependent_pairs: int
    """Pairs of items whose residual correlation is above 0.2 and beyond chance."""
    strongest_pairs: list[DependentPair]
    """At most ten of them, strongest first."""


class Irt(Record):
    """A fit that converged. One that did not, even with priors, is unavailable instead."""

    model: Literal["2pl", "rasch"]
    """Items with more than two scores have the generalized or plain partial credit form."""
    estimation: Literal["maximum_likelihood", "weak_priors", "supplied"]
    """weak_priors: maximum likelihood did not converge, so slopes had a N(1, 1) prior."""
    converged: bool
    """Of the estimation named."""
    iterations: int
    quadrature_points: int
    log_likelihood: float
    """Marginal, at the reported parameters, without any prior."""
    parameters: int
    """How many were estimated."""
    aic: float | None = None
    bic: float | None = None
    """With aic: absent under priors, where the likelihood is not at its maximum."""
    ability: IrtAbility
    items: list[IrtItem]
    """The scored items, less those set aside."""
    set_aside: list[str]
    """Items on which everybody had the same score. They count in every score as a constant."""
    collapsed: list[str]
    """Items with a possible score that nobody got, which the model therefore leaves out."""
    theta: list[float]
    """The abilities at which curves are given."""
    information: list[float]
    """Of the test, at each of theta."""
    dimensionality: IrtDimensionality | Unavailable
    scales: dict[str, IrtScale] = {}
    """The raw score under raw, then each reported scale under its name."""
    cuts: list[IrtCut] = []
