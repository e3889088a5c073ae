"""Apply each method to one group of examinees."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from formwise._analysis.classification.records import method_result
from formwise._analysis.state import attempt
from formwise._analysis.true_scores import Fit, HuynhFit, Scores, fit_model
from formwise.schemas._results.base import Unavailable
from formwise.schemas._results.classification import MethodResult, ModelName, model_of
from formwise.schemas._settings.classification import Classification as Options
from formwise.schemas._settings.classification import MethodName
from formwise.stats import classification_bootstrap as bootstrap
from formwise.stats._arrays import Floats
from formwise.stats.alpha import kr21
from formwise.stats.bernstein import BernsteinFit
from formwise.stats.beta_binomial import BetaBinomial
from formwise.stats.classification import Classification, hanson_classification
from formwise.stats.huynh import HuynhClassification, binomial_classification, huynh_classification
from formwise.stats.livingston_lewis import LivingstonLewis


@dataclass(frozen=True, kw_only=True)
class Standard:
    """The levels, placed among the possible scores of a ``Scores``."""

    names: tuple[str, ...]
    starts: tuple[int, ...]
    """The index of the lowest possible score in each higher level."""
    true_cuts: tuple[float, ...]
    """As shares of the raw score range."""
    stated: tuple[float, ...] | None = None
    """The cuts that Livingston-Lewis takes, if not the values at ``starts``."""
    scale_true_cuts: tuple[float, ...] | None = None
    """Its true cuts as shares of its score's range, if not ``true_cuts``."""


@dataclass(kw_only=True)
class Classifier:
    """One group and one standard. Each model is fitted, and the resamples drawn, just once."""

    scores: Scores
    standard: Standard
    options: Options
    confidence: float = 0.95
    random: np.random.Generator | None = None
    """Without it there is no bootstrap."""
    items: bootstrap.ItemSpread | None = None
    fits: dict[ModelName, Fit | Unavailable] = field(default_factory=dict)
    _refits: dict[ModelName, bootstrap.ResampledTables] = field(default_factory=dict, init=False)

    def fit(self, name: ModelName) -> Fit | Unavailable:
        if name not in self.fits:
            self.fits[name] = attempt(fit_model, name, self.scores, self.options)
        return self.fits[name]

    def result(
        self, method: MethodName, *, adjusted: bool = False, resampled: bool = True
    ) -> MethodResult | Unavailable:
        name = model_of(method)
        if name is None:
            return Unavailable(unavailable="The IRT methods need a model of the whole form.")
        found = self.fit(name)
        if isinstance(found, Unavailable):
            return self._binomial() or found if name == "beta_binomial" else found
        return attempt(self._result, name, found, adjusted or method != name, resampled)

    def lines(self, starts: tuple[int, ...]) -> Floats:
        """Where Livingston-Lewis divides its score, for levels that begin at those scores."""
        values, at = np.maximum.accumulate(self.scores.values), np.array(starts)
        if not self.options.midpoint_cuts:
            return np.asarray(values[at])
        below = np.maximum(np.searchsorted(values, values[at]) - 1, 0)
        return np.asarray((values[at] + values[below]) / 2)

    def true_cuts(self, found: Fit) -> tuple[float, ...]:
        own = self.standard.scale_true_cuts if isinstance(found, LivingstonLewis) else None
        return own or self.standard.true_cuts

    def _result(self, name: ModelName, found: Fit, adjusted: bool, resampled: bool) -> MethodResult:
        names, tables = self.standard.names, self._tables(found)
        model_based = tables
        if adjusted:
            tables = tables.adjusted_to(self._in_levels(self.scores.frequencies))
        if isinstance(found, HuynhFit):
            errors = model_based if isinstance(model_based, HuynhClassification) else None
            return method_result(tables, names, None if adjusted else errors, self.confidence)
        if not resampled or (drawn := self._drawn) is None:
            return method_result(tables, names)
        if name not in self._refits:
            self._refits[name] = self._refit(name, found, drawn)
        observed = self._in_levels(drawn.shares) if adjusted else None
        spread = self._refits[name].around(tables, observed=observed)
        return method_result(tables, names, spread, self.confidence)

    def _tables(self, found: Fit) -> Classification:
        starts, true_cuts = self.standard.starts, self.true_cuts(found)
        if isinstance(found, LivingstonLewis):
            return found.classification(self._cuts, true_cuts=true_cuts)
        if isinstance(found, HuynhFit):
            return huynh_classification(
                BetaBinomial(found.model.n_items, found.model.alpha, found.model.beta),
                starts,
                examinees=float(self.scores.frequencies.sum()),
                true_cuts=true_cuts,
                small_sample=self.options.small_sample,
            )
        return hanson_classification(found.model, starts, true_cuts=true_cuts)

    def _refit(
        self, name: ModelName, found: Fit, drawn: bootstrap.Resamples
    ) -> bootstrap.ResampledTables:
        scores, starts, true_cuts = self.scores, self.standard.starts, self.true_cuts(found)
        parameters = self.options.parameters
        if isinstance(found, BernsteinFit):
            return bootstrap.refit_bernstein(drawn, starts, true_cuts, degree=found.model.degree)
        if isinstance(found, LivingstonLewis):
            own = scores.reliability is None and drawn.alpha is not None
            fixed = None if own else found.reliability
            return bootstrap.refit_livingston_lewis(
                drawn,
                scores.values,
                self._cuts,
                true_cuts,
                reliability=fixed,
                parameters=parameters,
            )
        own = name == "four_parameter_compound" and drawn.alpha is not None
        k = None if own else found.model.lords_k
        return bootstrap.refit_hanson(drawn, starts, true_cuts, lords_k=k, parameters=parameters)

    def _binomial(self) -> MethodResult | None:
        """Huynh's rule for scores that vary no more than error would make them."""
        counts, standard = self.scores.frequencies, self.standard
        if not self.scores.dichotomous:
            return None
        reliability = attempt(kr21, counts, ddof=int(self.options.estimator == "moments"))
        if isinstance(reliability, Unavailable) or reliability > 1e-9:
            return None
        mean = float(np.average(np.arange(counts.size), weights=counts))
        tables = binomial_classification(
            counts.size - 1, mean, standard.starts, true_cuts=standard.true_cuts
        )
        result = method_result(tables, standard.names)
        result.note = (
            "KR-21 is not above 0, so Huynh's method gives every examinee the same true score, "
            "and has no standard errors."
        )
        return result

    @cached_property
    def _cuts(self) -> Floats:
        if self.standard.stated is None or self.options.midpoint_cuts:
            return self.lines(self.standard.starts)
        return np.array(self.standard.stated)

    @cached_property
    def _drawn(self) -> bootstrap.Resamples | None:
        if self.random is None or not self.options.replicates:
            return None
        return bootstrap.resample(
            self.scores.frequencies,
            replicates=self.options.replicates,
            random=self.random,
            items=self.items,
        )

    def _in_levels(self, by_score: Floats) -> Floats:
        return np.add.reduceat(by_score, [0, *self.standard.starts], axis=-1)
