"""The classification section's entries in the methods appendix."""

from collections.abc import Iterator

from formwise.report._section import Context, Method
from formwise.report._sections import _references as refs
from formwise.schemas._results.classification import (
    METHODS,
    BetaModel,
    Classification,
    MethodResult,
    Models,
)
from formwise.schemas._results.scores import LevelResults


def method_entries(
    context: Context, found: Classification, models: Models, levels: LevelResults
) -> Iterator[Method]:
    settings, say = context.settings, context.prose("classification_methods")
    options = settings.classification
    used = {m: r for m in METHODS if isinstance(r := found.of(m), MethodResult)}
    yield Method(
        "Decision consistency and accuracy",
        say(
            "indices",
            true_cuts=[cut.true_cut for cut in levels.cuts],
            stated=bool(settings.levels and settings.levels.true_cuts),
            threshold=settings.flags.low_consistency,
            options=options,
        ),
        (
            "Consistency = Σ ∫ P(level | τ)² g(τ) dτ, summed over levels",
            "Chance agreement = Σ P(level)²",
            "Kappa = (consistency − chance) / (1 − chance)",
            "Accuracy = Σ ∫ P(level | τ) g(τ) dτ, each integral over that level's true scores",
        ),
        (refs.HANSON, refs.COHEN),
    )
    if used.keys() & {"four_parameter_compound", "four_parameter_binomial", "livingston_lewis"}:
        right_wrong = context.results.composition.dichotomous
        compound = (
            "P(x | τ) = b(x; K) − k τ (1 − τ) [b(x; K − 2) − 2 b(x − 1; K − 2) + b(x − 2; K − 2)]",
            "b(x; n) = binomial probability of x right out of n, given τ",
        )
        yield Method(
            "Hanson's true-score models",
            say("hanson", options=options, right_wrong=right_wrong),
            ("g(τ) ∝ (τ − l)^(α − 1) (u − τ)^(β − 1), for l < τ < u", *compound * right_wrong),
            (refs.HANSON, refs.LORD_1965),
        )
    if isinstance(models.livingston_lewis, BetaModel):
        yield Method(
            "The Livingston-Lewis method",
            say("livingston_lewis", model=models.livingston_lewis, options=options),
            ("K = [(mean − min)(max − mean) − r s²] / [s² (1 − r)], rounded",),
            (refs.LIVINGSTON_LEWIS, refs.BRENNAN),
        )
    if used.keys() & {"beta_binomial", "bernstein"}:
        text = say("huynh", options=options, halves=found.half_forms is not None)
        yield Method("Huynh's methods", text, (), (refs.HUYNH_SAUNDERS,))
    if any(result.errors == "bootstrap" for result in used.values()):
        text = say("bootstrap", options=options, seed=settings.seed, primary=found.primary)
        yield Method("Intervals for consistency and accuracy", text)
