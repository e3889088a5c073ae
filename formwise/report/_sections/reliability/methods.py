"""Entries in the methods appendix."""

from collections.abc import Iterator

from formwise.report._prose import Prose
from formwise.report._section import Method
from formwise.report._sections import _references as refs
from formwise.schemas._results.alpha import CriticalPoints, ItemModel
from formwise.schemas._results.base import Est
from formwise.schemas._results.reliability import Reliability


def entries(r: Reliability, say: Prose) -> Iterator[Method]:
    yield Method(
        "Coefficient alpha and its relatives",
        say("method", r=r),
        (
            "Alpha = k / (k − 1) × (1 − Σ item variances / total variance)",
            "SEM = SD × √(1 − reliability)",
            "Unbiased alpha = (2 + (N − 3) alpha) / (N − 1)",
            "Lambda-2 = (Σ c + √(k / (k − 1) × Σ c²)) / total variance, over covariances c",
        ),
        (
            refs.CRONBACH,
            *[refs.KUDER_RICHARDSON] * isinstance(r.kr21, Est),
            refs.KRISTOF,
            refs.GUTTMAN,
            refs.FELDT_BRENNAN,
        ),
    )
    yield Method(
        "Sampling error of alpha",
        say("sampling_method"),
        (
            "Bay's SE = (1 − alpha) √(V + excess kurtosis of the totals / N)",
            "V = 2 (N − 1) (N k − k − 2) / ((k − 1) (N − 3)² (N − 5))",
        ),
        (refs.BAY, refs.FELDT_1965, refs.MAYDEU_OLIVARES),
    )
    if isinstance(r.stratified_alpha, Est) or isinstance(r.stratified_alpha_by_section, Est):
        yield Method(
            "Stratified alpha",
            say("stratified_method"),
            ("Stratified alpha = 1 − Σ stratum variance × (1 − stratum alpha) / total variance",),
            (refs.FELDT_BRENNAN,),
        )
    if isinstance(r.omega, Est) or any(isinstance(m, ItemModel) for m in r.models.values()):
        yield Method(
            "Omega and the true-score models",
            say("models_method", r=r),
            ("Omega = (Σ loadings)² / ((Σ loadings)² + Σ error variances)",),
            (refs.JORESKOG, refs.BAY),
        )
    if isinstance(r.critical_points, CriticalPoints):
        yield Method("Critical points of alpha", say("critical_method"), (), (refs.BAY,))
