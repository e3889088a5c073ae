"""One form's scores, and the models of them that the passing-score methods share."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from formwise._analysis.passing import losses
from formwise._analysis.passing.scale import CutScale
from formwise._analysis.state import Analysis, attempt
from formwise.schemas._results.base import Est, Unavailable
from formwise.schemas._results.passing import BetaFit, ImpliedLossRatio
from formwise.schemas._settings.passing import Passing
from formwise.stats import UndefinedStatistic, bayes_cuts
from formwise.stats.beta_binomial import BetaBinomial
from formwise.stats.normal_cuts import NormalModel


@dataclass(frozen=True)
class Group:
    """What these scores cannot support raises ``UndefinedStatistic``."""

    analysis: Analysis
    policy: Passing

    @cached_property
    def scale(self) -> CutScale:
        form = self.analysis.form
        return CutScale(form.grid.scores, form.frequencies, form.grid.possible)

    @property
    def operational(self) -> int | None:
        cuts = self.analysis.form.cuts
        return cuts.points[cuts.passing] if cuts and cuts.passing is not None else None

    @property
    def number_correct(self) -> CutScale:
        if not self.analysis.form.grid.dichotomous:
            raise UndefinedStatistic(
                "This method needs equally weighted right/wrong items, and this form has items "
                "with several score points or unequal weights."
            )
        return self.scale

    @cached_property
    def beta(self) -> tuple[BetaBinomial, BetaFit]:
        return losses.fit_beta(self.number_correct, self.policy.reliability)

    @property
    def reliability(self) -> float:
        if self.policy.reliability:
            return self.policy.reliability
        found = self.analysis.results.reliability
        if found and isinstance(found.alpha, Est) and 0 < found.alpha.estimate < 1:
            return found.alpha.estimate
        raise UndefinedStatistic(
            "The normal model needs a reliability between 0 and 1, and alpha does not give one. "
            "The setting passing.reliability can supply it."
        )

    def normal(self, true_cut: float, spread: float = 0) -> NormalModel:
        raw = self.analysis.results.scores["raw"]
        if isinstance(raw.sd, Unavailable) or raw.sd == 0:
            raise UndefinedStatistic("The normal model needs scores that differ.")
        return NormalModel(
            mean=raw.mean,
            sd=raw.sd,
            reliability=self.reliability,
            true_cut_z=(self.scale.raw(true_cut * self.scale.steps) - raw.mean) / raw.sd,
            spread=spread,
        )

    @cached_property
    def error_model(self) -> Literal["beta_binomial", "normal"]:
        fitted = not isinstance(attempt(lambda: self.beta), Unavailable)
        return "beta_binomial" if fitted else "normal"

    def error_rates(self, true_cut: float) -> bayes_cuts.ErrorRates:
        if self.error_model == "beta_binomial":
            return bayes_cuts.error_rates(self.beta[0], true_cut=true_cut)
        # On a continuous scale, passing begins half way between two neighbouring scores.
        model, scores = self.normal(true_cut), self.scale.scores
        edges = np.concatenate([[-np.inf], (scores[1:] + scores[:-1]) / 2, [np.inf]])
        return bayes_cuts.ErrorRates(
            model.false_positive_rate(edges), model.false_negative_rate(edges)
        )

    def implied_loss_ratio(self, point: int, true_cut: float) -> ImpliedLossRatio:
        if self.error_model == "beta_binomial":
            low, high = bayes_cuts.implied_loss_ratios(self.beta[0], point, true_cut=true_cut)
        else:
            below = self.scale.points[self.scale.points.index(point) - 1]
            model = self.normal(true_cut)
            low, high = map(model.implied_loss_ratio, self.scale.cuts[[point, below]])
        return ImpliedLossRatio(model=self.error_model, low=low, high=high)
