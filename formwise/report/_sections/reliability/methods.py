"""Entries in the methods appendix."""

from collections.abc import Iterator

from formwise.report._prose import Prose
from formwise.report._section import Method
from formwise.schemas._results.alpha import CriticalPoints, ItemModel
from formwise.schemas._results.base import Est
from formwise.schemas._results.reliability import Reliability

_BAY = (
    "Bay, K. S. (1971). An empirical investigation of the sampling distribution of the "
    "reliability coefficient estimates based on alpha and KR20 via computer simulation under "
    "various models and assumptions. PhD thesis, University of Alberta."
)
_CRONBACH = (
    "Cronbach, L. J. (1951). Coefficient alpha and the internal structure of tests. "
    "Psychometrika, 16, 297–334."
)
_FELDT = (
    "Feldt, L. S. (1965). The approximate sampling distribution of Kuder-Richardson reliability "
    "coefficient twenty. Psychometrika, 30, 357–370."
)
_FELDT_BRENNAN = (
    "Feldt, L. S., & Brennan, R. L. (1989). Reliability. In R. L. Linn (Ed.), Educational "
    "measurement (3rd ed., pp. 105–146). Macmillan."
)
_GUTTMAN = (
    "Guttman, L. (1945). A basis for analyzing test-retest reliability. Psychometrika, 10, 255–282."
)
_JORESKOG = (
    "Jöreskog, K. G. (1971). Statistical analysis of sets of congeneric tests. "
    "Psychometrika, 36, 109–133."
)
_KRISTOF = (
    "Kristof, W. (1963). The statistical theory of stepped-up reliability coefficients when a "
    "test has been divided into several equivalent parts. Psychometrika, 28, 221–238."
)
_MAYDEU = (
    "Maydeu-Olivares, A., Coffman, D. L., & Hartmann, W. M. (2007). Asymptotically "
    "distribution-free (ADF) interval estimation of coefficient alpha. Psychological Methods, "
    "12, 157–176."
)


def entries(r: Reliability, say: Prose) -> Iterator[Method]:
    yield Method(
        "Coefficient alpha and its relatives",
        say("method", r=r),
        (
            "alpha = k / (k − 1) · (1 − Σ item variances / total variance)",
            "Unbiased alpha = (2 + (N − 3) alpha) / (N − 1)",
            "Lambda-2 = (Σ c + √(k / (k − 1) · Σ c²)) / total variance, over covariances c",
        ),
        (_CRONBACH, _KRISTOF, _GUTTMAN, _FELDT_BRENNAN),
    )
    yield Method(
        "Sampling error of alpha",
        say("sampling_method"),
        (
            "Bay's SE = (1 − alpha) √(V + excess kurtosis of the totals / N)",
            "V = 2 (N − 1) (N k − k − 2) / ((k − 1) (N − 3)² (N − 5))",
        ),
        (_BAY, _FELDT, _MAYDEU),
    )
    if isinstance(r.stratified_alpha, Est) or isinstance(r.stratified_alpha_by_section, Est):
        yield Method(
            "Stratified alpha",
            say("stratified_method"),
            ("Stratified alpha = 1 − Σ stratum variance · (1 − stratum alpha) / total variance",),
            (_FELDT_BRENNAN,),
        )
    if isinstance(r.omega, Est) or any(isinstance(m, ItemModel) for m in r.models.values()):
        yield Method(
            "Omega and the true-score models",
            say("models_method", r=r),
            ("Omega = (Σ loadings)² / ((Σ loadings)² + Σ error variances)",),
            (_JORESKOG, _BAY),
        )
    if isinstance(r.critical_points, CriticalPoints):
        yield Method("Critical points of alpha", say("critical_method"), (), (_BAY,))
