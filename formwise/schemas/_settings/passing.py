"""Passing-score studies. Their inputs are policy, so none has a default."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from formwise.schemas._settings.base import Holds, OpenProportion, Proportion, Table

CostModel = Literal["step", "linear", "normal_step", "normal_ogive"]
Average = Literal["median", "mean"]
Exponent = Annotated[float, Field(ge=0, le=20)]


class Minimax(Table):
    """Refinements of the minimax cut. Without them, losses are constant and nobody guesses."""

    indifference_zone: tuple[OpenProportion, OpenProportion] | None = None
    """The two true scores, as shares, between which neither decision counts as an error."""
    exponents: tuple[Exponent, Exponent] = (0, 0)
    """Powers of the distance from the true cut, for the false-positive and false-negative loss."""
    options: int | None = Field(default=None, ge=2)
    """Corrects for blind guessing among this many options: the true cut is then the share known."""

    @model_validator(mode="after")
    def _agree(self) -> Self:
        zone = self.indifference_zone
        if zone and zone[0] >= zone[1]:
            raise ValueError(
                f"the indifference zone from {zone[0]:g} to {zone[1]:g} is empty; give a lower "
                "limit and then a higher one, or leave the zone out"
            )
        if zone and any(self.exponents):
            raise ValueError("an indifference zone needs constant losses; drop it or the exponents")
        return self


class Bayesian(Table):
    """Adds the Bayesian cut, which also uses what was known of the examinees beforehand."""

    prior_items: float = Field(gt=0)
    """How many items it would take to learn as much about an examinee as is known already."""
    prior_df: float = Field(default=8, gt=2)
    """Degrees of freedom of the prior on the variance of true scores."""


class Referral(Table):
    """Adds the cut that best predicts success at a later task, such as the next course."""

    outcomes: Annotated[str | None, Holds("referral outcomes")] = None
    """A file with the columns score (raw), examinees and successes, to fit the success curve."""
    spread: float | None = Field(default=None, ge=0)
    """Or else the SD of a success curve centred on the true cut, in SDs of the raw score."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.outcomes is None) == (self.spread is None):
            raise ValueError("the success curve needs one source; give either outcomes or spread")
        return self


class Joint(Table):
    """Adds the rule for deciding when mastery means reaching a true cut on every section."""

    true_cuts: dict[str, OpenProportion] = {}
    """By section, as shares of its range. Absent: every section, at passing.true_cut."""

    @model_validator(mode="after")
    def _several(self) -> Self:
        if len(self.true_cuts) == 1:
            raise ValueError("a joint decision needs two or more sections; add another true cut")
        return self


class Angoff(Table):
    """Adds the cut implied by judges' estimates of how a borderline examinee does on each item."""

    ratings: Annotated[str, Holds("Angoff ratings")]
    """A file with the columns judge, item and rating, and optionally panel and achievement."""
    average: Average = "median"
    """How the judges' scores are combined before rounding up."""
    round_judges: bool = False
    """Whether each judge's score is rounded up first, which adds about half a point."""


class Nedelsky(Angoff):
    """Adds the cut implied by the wrong options that a borderline examinee would reject."""

    ratings: Annotated[str, Holds("Nedelsky ratings")]
    """A file with the columns judge, item, option and rejected; optionally panel, achievement."""
    undecided: Proportion = 0.5
    """How much of an option remains when the judge is undecided about it."""


class Budget(Table):
    """Adds the cost of remediating everyone who fails, and the highest cut that can be afforded."""

    total: float = Field(ge=0)
    """The money available for this form's examinees."""
    cost_weak: float = Field(ge=0)
    """The cost of remediating one examinee of the lowest true ability."""
    cost_able: float = Field(ge=0)
    """The cost of remediating one examinee of the highest true ability."""
    model: CostModel
    """How cost falls as ability rises. The step and linear models need right/wrong items."""
    spread: float | None = Field(default=None, gt=0)
    """For normal_ogive: the SD of the cost curve around the true cut, in SDs of the raw score."""
    examinees: int | None = Field(default=None, ge=1)
    """How many examinees the budget must cover. Absent: those analysed on the form."""

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if self.cost_able > self.cost_weak:
            raise ValueError("an able examinee cannot cost more than a weak one; swap the costs")
        if self.model == "normal_ogive" and self.spread is None:
            raise ValueError("the normal_ogive model needs a spread; add one, or use normal_step")
        return self


class Passing(Table):
    """The policy behind a passing score, which every study of the cut shares."""

    true_cut: OpenProportion | None = None
    """The share of the domain that a master knows."""
    loss_ratio: float | None = Field(default=None, gt=0)
    """The loss from failing a master, divided by the loss from passing a non-master."""
    reliability: OpenProportion | None = None
    """Replaces alpha in the normal model, and KR-21 in the beta-binomial if that has no fit."""
    minimax: Minimax = Minimax()
    bayesian: Bayesian | None = None
    referral: Referral | None = None
    joint: Joint | None = None
    nedelsky: Nedelsky | None = None
    angoff: Angoff | None = None
    budget: Budget | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        refined = self.minimax != Minimax()
        needs: dict[str, dict[str, object]] = {
            "true_cut": {
                "minimax": refined,
                "bayesian": self.bayesian,
                "referral": self.referral and self.referral.outcomes is None,
                "joint": self.joint and not self.joint.true_cuts,
                "budget": self.budget and self.budget.model != "linear",
            },
            "loss_ratio": {
                "minimax": refined,
                "bayesian": self.bayesian,
                "referral": self.referral,
                "joint": self.joint,
            },
        }
        for name, studies in needs.items():
            for study, needed in studies.items():
                if needed and getattr(self, name) is None:
                    raise ValueError(
                        f"the table [passing.{study}] needs passing.{name}, which is policy and "
                        f"has no default; add {name} under [passing]"
                    )
        zone = self.minimax.indifference_zone
        if zone and self.true_cut and not zone[0] <= self.true_cut <= zone[1]:
            raise ValueError(
                f"the indifference zone from {zone[0]:g} to {zone[1]:g} leaves out the true cut "
                f"{self.true_cut:g}; give a limit on each side of it"
            )
        return self
