"""How repeatable and how accurate the decisions are."""

from collections.abc import Callable, Iterator

from formwise.report._blocks import Block, Cell, Heading, Paragraph, Table
from formwise.report._format import (
    coefficient,
    count,
    number,
    p_value,
    percent,
    score,
    table,
    toned,
)
from formwise.report._prose import Prose
from formwise.report._section import Concern, Context, Method, Section
from formwise.schemas._results.base import Est, Unavailable
from formwise.schemas._results.classification import (
    METHODS,
    BetaModel,
    Classification,
    CutIndices,
    FitTest,
    Indices,
    MethodResult,
    Models,
)
from formwise.schemas._results.scores import LevelResults
from formwise.schemas._settings.classification import MethodName

_NAMES: dict[MethodName, str] = {
    "four_parameter_compound": "four-parameter beta compound binomial",
    "four_parameter_binomial": "four-parameter beta binomial",
}
_SHORT_NAMES: dict[MethodName, str] = {
    "four_parameter_compound": "Beta compound binomial",
    "four_parameter_binomial": "Beta binomial",
}
_INDICES: tuple[tuple[str, Callable[[Indices], Cell]], ...] = (
    ("Consistency", lambda indices: percent(indices.consistency)),
    ("Chance", lambda indices: percent(indices.chance_agreement)),
    ("Kappa", lambda indices: coefficient(indices.kappa)),
    ("Accuracy", lambda indices: percent(indices.accuracy)),
    ("False positive", lambda indices: percent(indices.false_positive)),
    ("False negative", lambda indices: percent(indices.false_negative)),
)
_PARAMETERS: tuple[tuple[str, Callable[[BetaModel], Cell]], ...] = (
    ("Moments fitted", lambda model: count(model.moments_fitted)),
    ("Shape α", lambda model: coefficient(model.alpha)),
    ("Shape β", lambda model: coefficient(model.beta)),
    ("Lower limit", lambda model: coefficient(model.lower)),
    ("Upper limit", lambda model: coefficient(model.upper)),
    ("Lord's k", lambda model: coefficient(model.lords_k)),
    ("Negative probability", lambda model: percent(model.negative_probability, 3)),
)
_FIT: tuple[tuple[str, Callable[[FitTest], Cell]], ...] = (
    ("Pearson chi-square", lambda test: number(test.pearson, 1)),
    ("Degrees of freedom", lambda test: count(test.degrees_of_freedom)),
    ("p-value", lambda test: p_value(test.p_value)),
    ("Largest gap", lambda test: percent(test.largest_gap)),
)
_HANSON = (
    "Hanson, B. A. (1991). Method of moments estimates for the four-parameter beta compound "
    "binomial model and the calculation of classification consistency indexes. American College "
    "Testing."
)


def build(context: Context) -> Section | None:
    results, say = context.results, context.prose("classification")
    methods, models, levels = results.classification, results.models, results.levels
    if methods is None or models is None or levels is None:
        return None
    section = Section("classification", "Decision consistency and accuracy")
    result, model = methods.preferred, models.preferred
    if isinstance(result, Unavailable):
        section.blocks.append(Paragraph(say("unavailable", reason=result.unavailable)))
        return section
    assert isinstance(model, BetaModel)

    threshold = context.settings.flags.low_consistency
    low = [
        cut
        for cut in result.cuts
        if isinstance(cut.consistency, Est) and cut.consistency.estimate < threshold
    ]
    section.blocks += [
        Paragraph(_meaning(say, result, levels.passing_cut)),
        Paragraph(_basis(say, methods, context.settings.classification.method)),
        _indices_table(say, result, levels, low),
        *_cautions(say, result, model),
        Heading("By level"),
        _levels_table(say, result, levels),
        *_cross_tables(say, result),
        Heading("Models and their fit"),
        Paragraph(say("fit", model=model)),
        _models_table(say, models, methods),
    ]
    if low:
        text = say("low_consistency", cuts=low, threshold=threshold)
        section.concerns.append(Concern("Low decision consistency", text, "review"))
    if isinstance(model.fit, FitTest) and model.fit.poor:
        section.concerns.append(Concern("Poor model fit", say("poor_fit", test=model.fit), "note"))
    if empty := _empty_levels(result):
        text = say("empty_levels_concern", names=empty)
        section.concerns.append(Concern("Accuracy in doubt", text, "note"))
    section.methods += _methods(context, say, levels)
    return section


def _meaning(say: Prose, result: MethodResult, passing_cut: int | None) -> str:
    text = say("meaning", indices=result.at(passing_cut), pass_fail=passing_cut is not None)
    at_cuts = [cut.consistency.estimate for cut in result.cuts if isinstance(cut.consistency, Est)]
    if len(at_cuts) < 2:
        return text
    more = say("several_levels", overall=result, lowest=min(at_cuts), highest=max(at_cuts))
    return f"{text} {more}"


def _basis(say: Prose, methods: Classification, setting: MethodName | str) -> str:
    assert methods.primary is not None
    first = next((method for method in METHODS if method == setting), METHODS[0])
    found = methods.of(first)
    refused = isinstance(found, Unavailable) and {"name": _NAMES[first], "why": found.unavailable}
    return say("basis", name=_NAMES[methods.primary], wanted=setting != "auto", refused=refused)


def _empty_levels(result: MethodResult) -> list[str]:
    return [row.level for row in result.levels if isinstance(row.accuracy_given_true, Unavailable)]


def _cautions(say: Prose, result: MethodResult, model: BetaModel) -> Iterator[Block]:
    if empty := _empty_levels(result):
        yield Paragraph(say("empty_levels", names=empty, model=model), "caution")
    if max(model.alpha, model.beta) < 1:
        yield Paragraph(say("two_clusters"), "caution")


def _indices_table(
    say: Prose, result: MethodResult, levels: LevelResults, low: list[CutIndices]
) -> Table:
    rows: list[list[Cell | str]] = []
    if len(result.cuts) > 1:
        rows.append(["All levels", *(show(result) for _, show in _INDICES)])
    for place, (indices, cut) in enumerate(zip(result.cuts, levels.cuts, strict=True)):
        role = ", passing" if place == levels.passing_cut and len(levels.cuts) > 1 else ""
        consistency, *others = (show(indices) for _, show in _INDICES)
        marked = toned(consistency, "alert" if indices in low else "plain")
        rows.append([f"{cut.level} cut (raw {score(cut.raw)}{role})", marked, *others])
    return table(
        "classification",
        "Consistency and accuracy of the decisions",
        ["Decision", *(label for label, _ in _INDICES)],
        rows,
        say("indices_note"),
    )


def _levels_table(say: Prose, result: MethodResult, levels: LevelResults) -> Table:
    return table(
        "classification-levels",
        "Consistency and accuracy in each level",
        ["Level", "Observed", "Fitted", "True", "Placed again", "Truly there", "Correctly placed"],
        (
            [
                row.level,
                percent(observed.share),
                percent(row.fitted_share),
                percent(row.true_share),
                percent(row.consistency),
                percent(row.accuracy_given_observed),
                percent(row.accuracy_given_true),
            ]
            for row, observed in zip(result.levels, levels.levels, strict=True)
        ),
        say("levels_note"),
    )


def _cross_tables(say: Prose, result: MethodResult) -> Iterator[Table]:
    names = [row.level for row in result.levels]
    for id, caption, corner, shares in (
        (
            "consistency-table",
            "Level on this form (rows) and on another like it (columns)",
            "This form",
            result.consistency_table,
        ),
        (
            "accuracy-table",
            "True level (rows) and level on this form (columns)",
            "True level",
            result.accuracy_table,
        ),
    ):
        cells = [
            [toned(percent(share), "strong" if i == j else "plain") for j, share in enumerate(row)]
            for i, row in enumerate(shares)
        ]
        negative = any(cell.text.startswith("−") for row in cells for cell in row)
        rows = ([Cell(name), *row] for name, row in zip(names, cells, strict=True))
        yield table(id, caption, [corner, *names], rows, say("cross_table_note", negative=negative))


def _models_table(say: Prose, models: Models, methods: Classification) -> Table:
    columns, reasons = [], []
    for method in METHODS:
        model, result = models.of(method), methods.of(method)
        test = model if isinstance(model, Unavailable) else model.fit
        columns.append(
            [number(result) if isinstance(result, Unavailable) else f(result) for _, f in _INDICES]
            + [
                number(model) if isinstance(model, Unavailable) else f(model)
                for _, f in _PARAMETERS
            ]
            + [number(test) if isinstance(test, Unavailable) else f(test) for _, f in _FIT]
        )
        if isinstance(model, BetaModel):
            reasons.append(f"{_SHORT_NAMES[method]}: {model.reason}")
    labels = [Cell(label) for label, _ in (*_INDICES, *_PARAMETERS, *_FIT)]
    heads = [_SHORT_NAMES[m] + (" (reported)" if m == methods.primary else "") for m in METHODS]
    return table(
        "classification-models",
        "The four-parameter models side by side, over all levels",
        ["Statistic", *heads],
        zip(labels, *columns, strict=True),
        *reasons,
        say("models_note"),
    )


def _methods(context: Context, say: Prose, levels: LevelResults) -> list[Method]:
    settings = context.settings
    return [
        Method(
            "True-score models",
            say("model_method", limits=settings.classification),
            (
                "g(τ) ∝ (τ − l)^(α − 1) (u − τ)^(β − 1), for l < τ < u",
                "P(x | τ) = b(x; K) − k τ (1 − τ) [b(x; K − 2) − 2 b(x − 1; K − 2) "
                "+ b(x − 2; K − 2)]",
                "b(x; n) = binomial probability of x right out of n, given τ",
            ),
            (_HANSON,),
        ),
        Method(
            "Decision consistency and accuracy",
            say(
                "indices_method",
                true_cuts=[cut.true_cut for cut in levels.cuts],
                stated=bool(settings.levels and settings.levels.true_cuts),
                threshold=settings.flags.low_consistency,
            ),
            (
                "consistency = Σ ∫ P(level | τ)² g(τ) dτ, summed over levels",
                "chance = Σ P(level)²",
                "kappa = (consistency − chance) / (1 − chance)",
                "accuracy = Σ ∫ P(level | τ) g(τ) dτ, each integral over that level's true scores",
            ),
            (_HANSON,),
        ),
    ]
