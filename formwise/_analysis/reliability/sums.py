"""A sum of scored items, whether the raw score or a section's, and its alphas."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from formwise._analysis.scoring import ScoredForm
from formwise._analysis.state import attempt
from formwise.schemas._results.base import Est, Estimate, Number, Unavailable
from formwise.stats.alpha_inference import AlphaInference, IntervalMethod, alpha_inference
from formwise.stats.moments import ItemMoments

NEGATIVE = "The coefficient is negative, so the SEM would exceed the scores' SD."
_ONE_STRATUM = "Stratified alpha needs two formats with at least two items each."


@dataclass(frozen=True)
class ItemSum:
    form: ScoredForm
    columns: Sequence[int]
    confidence: float

    @property
    def categories(self) -> NDArray[np.unsignedinteger]:
        whole = len(self.columns) == len(self.form.items)
        return self.form.categories if whole else self.form.categories[:, self.columns]

    @cached_property
    def moments(self) -> ItemMoments:
        return self.form.moments.select(self.columns)

    @cached_property
    def inference(self) -> AlphaInference | Unavailable:
        return self._infer(None)

    @cached_property
    def alpha(self) -> Estimate:
        return with_interval(self.inference, self.confidence)

    @property
    def mixed(self) -> bool:
        return len(self._formats) > 1

    @cached_property
    def strata(self) -> list[list[int]]:
        """Columns by format. A format's only item joins the format nearest in weighted range."""
        strata = [list(columns) for _, columns in sorted(self._formats.items())]
        spans = np.log([float(self.form.items[own[0]].weighted_range) for own in strata])
        for place, own in enumerate(strata):
            if len(own) == 1 and self.mixed:
                distances = np.abs(spans - spans[place])
                distances[place] = np.inf
                strata[int(distances.argmin())].append(own.pop())
                spans[place] = np.inf
        return [sorted(own) for own in strata if own]

    @cached_property
    def stratified_alpha(self) -> Estimate:
        if len(self.strata) < 2:
            return Unavailable(unavailable=_ONE_STRATUM)
        stratum = {column: place for place, own in enumerate(self.strata) for column in own}
        return self.stratified_by([stratum[column] for column in self.columns])

    def stratified_by(self, labels: Sequence[Hashable]) -> Estimate:
        return with_interval(self._infer(labels), self.confidence)

    def sem(self, reliability: Estimate) -> Number:
        """The SD (divisor N - 1) times the root of 1 - reliability."""
        if isinstance(reliability, Unavailable):
            return reliability
        if reliability.estimate < -1e-12:
            return Unavailable(unavailable=NEGATIVE)
        n = self.form.examinees
        return math.sqrt(self.moments.covariance.sum() * n / (n - 1) * (1 - reliability.estimate))

    @cached_property
    def _formats(self) -> dict[tuple[int, ...], list[int]]:
        """Columns by what each category adds to the total, which a shifted origin leaves alone."""
        formats: dict[tuple[int, ...], list[int]] = {}
        for column in self.columns:
            formats.setdefault(self.form.grid.item_steps[column], []).append(column)
        return formats

    def _infer(self, strata: Sequence[Hashable] | None) -> AlphaInference | Unavailable:
        scores, moments = self.categories, self.moments
        values = [self.form.item_values[column] for column in self.columns]
        return attempt(alpha_inference, scores, values=values, strata=strata, moments=moments)


def with_interval(
    alpha: AlphaInference | Unavailable, confidence: float, method: IntervalMethod | None = None
) -> Estimate:
    """The estimate, with whichever of its standard error and interval exist."""
    if isinstance(alpha, Unavailable):
        return alpha
    se = attempt(alpha.se, method=method)
    limits = attempt(alpha.interval, confidence, method=method)
    return Est(
        estimate=alpha.estimate,
        se=None if isinstance(se, Unavailable) else se,
        interval=None if isinstance(limits, Unavailable) else limits,
    )
