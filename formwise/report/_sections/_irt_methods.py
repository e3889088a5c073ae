"""The methods appendix's entries for the item response model."""

from collections.abc import Iterator

from formwise.report._prose import Prose
from formwise.report._section import Method
from formwise.report._sections import _references as refs
from formwise.schemas._results.irt import Irt, IrtDimensionality


def methods(irt: Irt, say: Prose, scaling: float) -> Iterator[Method]:
    stepped = any(len(item.steps) > 1 for item in irt.items)
    yield Method(
        "Item response model",
        say("model_method", irt=irt, scaling=scaling),
        (
            "ln [P(category k) / P(category k − 1)] = slope × (θ − step k)"
            if stepped
            else "ln [P(right) / P(wrong)] = slope × (θ − difficulty)",
        ),
        (refs.BOCK_AITKIN, refs.LOUIS, *[refs.MURAKI] * stepped),
    )
    yield Method(
        "Conditional SEM and reliability under the item response model",
        say("precision_method"),
        ("Reliability = 1 − mean over θ of Var(score | θ) / Var(score)",),
        (refs.LORD_WINGERSKY, refs.KOLEN),
    )
    yield Method(
        "Item fit",
        say("fit_method", irt=irt),
        ("S-X² = Σ (observed sum − expected sum)² / variance of the sum, over score groups",),
        (refs.ORLANDO_THISSEN,),
    )
    if isinstance(irt.dimensionality, IrtDimensionality):
        text = say("dimension_method", check=irt.dimensionality)
        yield Method("Dimensionality", text, references=(refs.DRASGOW_LISSAK,))
    if irt.cuts:
        title = "Classification under the item response model"
        yield Method(title, say("classification_method"), references=(refs.LEE_2010, refs.RUDNER))
