"""The methods appendix's entries for the item response model."""

from collections.abc import Iterator

from formwise.report._prose import Prose
from formwise.report._section import Method
from formwise.schemas._results.irt import Irt, IrtDimensionality

_APM = "Applied Psychological Measurement"
_JEM = "Journal of Educational Measurement"
_BOCK_AITKIN = (
    "Bock, R. D., & Aitkin, M. (1981). Marginal maximum likelihood estimation of item parameters: "
    "Application of an EM algorithm. Psychometrika, 46, 443–459."
)
_LOUIS = (
    "Louis, T. A. (1982). Finding the observed information matrix when using the EM algorithm. "
    "Journal of the Royal Statistical Society, Series B, 44, 226–233."
)
_MURAKI = (
    "Muraki, E. (1992). A generalized partial credit model: Application of an EM algorithm. "
    f"{_APM}, 16, 159–176."
)
_LORD_WINGERSKY = (
    "Lord, F. M., & Wingersky, M. S. (1984). Comparison of IRT true-score and equipercentile "
    f"observed-score “equatings”. {_APM}, 8, 453–461."
)
_KOLEN = (
    "Kolen, M. J., Zeng, L., & Hanson, B. A. (1996). Conditional standard errors of measurement "
    f"for scale scores using IRT. {_JEM}, 33, 129–140."
)
_ORLANDO = (
    "Orlando, M., & Thissen, D. (2000). Likelihood-based item-fit indices for dichotomous item "
    f"response theory models. {_APM}, 24, 50–64."
)
_DRASGOW = (
    "Drasgow, F., & Lissak, R. I. (1983). Modified parallel analysis: A procedure for examining "
    "the latent dimensionality of dichotomously scored item responses. Journal of Applied "
    "Psychology, 68, 363–373."
)
_LEE = (
    "Lee, W. (2010). Classification consistency and accuracy for complex assessments using item "
    f"response theory. {_JEM}, 47, 1–17."
)
_RUDNER = (
    "Rudner, L. M. (2005). Expected classification accuracy. Practical Assessment, Research & "
    "Evaluation, 10(13)."
)


def methods(irt: Irt, say: Prose, scaling: float) -> Iterator[Method]:
    yield Method(
        "Item response model",
        say("model_method", irt=irt, scaling=scaling),
        ("ln [P(category k) / P(category k − 1)] = slope × (θ − step k)",),
        (_BOCK_AITKIN, _LOUIS, _MURAKI),
    )
    yield Method(
        "Conditional SEM and reliability under the item response model",
        say("precision_method"),
        ("Reliability = 1 − mean over θ of Var(score | θ) / Var(score)",),
        (_LORD_WINGERSKY, _KOLEN),
    )
    yield Method(
        "Item fit",
        say("fit_method", irt=irt),
        ("S-X² = Σ (observed sum − expected sum)² / variance of the sum, over score groups",),
        (_ORLANDO,),
    )
    if isinstance(irt.dimensionality, IrtDimensionality):
        text = say("dimension_method", check=irt.dimensionality)
        yield Method("Dimensionality", text, references=(_DRASGOW,))
    if irt.cuts:
        title = "Classification under the item response model"
        yield Method(title, say("classification_method"), references=(_LEE, _RUDNER))
