"""Tables of consistency and accuracy that the report and the classify command share."""

from collections.abc import Callable, Iterator, Sequence

from formwise.report._blocks import Cell, Table
from formwise.report._format import (
    coefficient,
    count,
    interval,
    number,
    p_value,
    percent,
    score_range,
    stated_percent,
    table,
    toned,
)
from formwise.report._prose import Prose
from formwise.schemas._results.base import Est, Estimate, Unavailable
from formwise.schemas._results.classification import (
    METHODS,
    MODELS,
    BernsteinModel,
    BetaModel,
    Classification,
    Indices,
    MethodResult,
    Models,
    ObservedAgreement,
    Projection,
    TrueLevels,
)
from formwise.schemas._settings.classification import MethodName

NAMES: dict[MethodName, str] = {
    "four_parameter_compound": "Hanson's beta compound binomial model",
    "four_parameter_binomial": "Hanson's beta binomial model",
    "livingston_lewis": "the Livingston-Lewis method",
    "livingston_lewis_adjusted": "the Livingston-Lewis method, adjusted to the observed levels",
    "beta_binomial": "Huynh's two-parameter beta-binomial model",
    "bernstein": "Huynh's Bernstein model",
    "irt": "the item response model of summed scores",
    "irt_rudner": "Rudner's item response method",
}
SHORT_NAMES: dict[MethodName, str] = {
    "four_parameter_compound": "Hanson, compound",
    "four_parameter_binomial": "Hanson, binomial",
    "livingston_lewis": "Livingston-Lewis",
    "livingston_lewis_adjusted": "Livingston-Lewis, adjusted",
    "beta_binomial": "Huynh",
    "bernstein": "Bernstein",
    "irt": "IRT, summed score",
    "irt_rudner": "IRT, Rudner",
}
LABELS = {
    "consistency": "Consistency",
    "chance_agreement": "Chance agreement",
    "kappa": "Kappa",
    "accuracy": "Accuracy",
    "false_positive": "False positive",
    "false_negative": "False negative",
}
_COMPARED = tuple(index for index in LABELS if index != "chance_agreement")

Decisions = Sequence[tuple[str, int | None]]
"""A label for each decision, with its cut, or None for the one over all levels."""


def decisions(labels: Sequence[str]) -> Decisions:
    """From a label for each cut."""
    overall = [("All levels", None)] if len(labels) > 1 else []
    return [*overall, *((label, cut) for cut, label in enumerate(labels))]


def shown(indices: Indices | Unavailable, index: str) -> Cell:
    value = indices if isinstance(indices, Unavailable) else getattr(indices, index)
    return coefficient(value) if index == "kappa" else percent(value)


def limits(value: Estimate, index: str) -> Cell:
    return interval(value, shares=index != "kappa")


def errors_table(say: Prose, result: MethodResult, rows: Decisions, confidence: float) -> Table:
    def row(label: str, indices: Indices, index: str) -> list[Cell | str]:
        value = getattr(indices, index)
        se = value.se if isinstance(value, Est) else value
        error = coefficient(se) if index == "kappa" else percent(se, 2)
        return [label, LABELS[index], shown(indices, index), error, limits(value, index)]

    return table(
        "classification-errors",
        "The reported figures, with their sampling errors",
        ["Decision", "Index", "Estimate", "SE", f"{stated_percent(confidence)} interval"],
        (row(label, result.at(cut), index) for label, cut in rows for index in _COMPARED),
        say("errors_note", result=result),
    )


def methods_table(found: Classification, cut: int | None, caption: str, *, id: str) -> Table:
    """The methods that have a result. `missing_methods` tells of the others."""
    results = [(m, r) for m in METHODS if isinstance(r := found.of(m), MethodResult)]
    return table(
        id,
        caption,
        ["Method", *(LABELS[index] for index in _COMPARED)],
        (
            [
                toned(f"{SHORT_NAMES[method]} (reported)", "strong")
                if method == found.primary
                else SHORT_NAMES[method],
                *(shown(result.at(cut), index) for index in _COMPARED),
            ]
            for method, result in results
        ),
        *(result.note or "" for _, result in results),
    )


def missing_methods(found: Classification) -> list[str]:
    by_reason: dict[str, list[str]] = {}
    for method in METHODS:
        if isinstance(result := getattr(found, method), Unavailable):
            by_reason.setdefault(result.unavailable, []).append(SHORT_NAMES[method])
    return [f"Not shown ({'; '.join(names)}): {why}" for why, names in by_reason.items()]


def cross_tables(say: Prose, result: MethodResult, *, adjusted: bool) -> Iterator[Table]:
    names = [row.level for row in result.levels]
    for id, caption, corner, shares in (
        (
            "consistency-table",
            "Level on another form like this one (rows) and on this form (columns)",
            "Other form",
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
        note = say("cross_table_note", negative=negative, adjusted=adjusted)
        yield table(id, caption, [corner, *names], rows, note)


_PARAMETERS: tuple[tuple[str, str, Callable[[float | None], Cell]], ...] = (
    ("Moments fitted", "moments_fitted", lambda moments: count(moments or None)),
    ("Shape α", "alpha", coefficient),
    ("Shape β", "beta", coefficient),
    ("Lower limit", "lower", coefficient),
    ("Upper limit", "upper", coefficient),
    ("Lord's k", "lords_k", lambda k: coefficient(k or None)),
    ("Negative probability", "negative_probability", lambda share: percent(share or None, 3)),
    ("Reliability", "reliability", coefficient),
    ("Effective length", "effective_length", number),
    ("Degree", "degree", count),
)
_FIT: tuple[tuple[str, str, Callable[[float | Unavailable], Cell]], ...] = (
    ("Pearson chi-square", "pearson", lambda value: number(value, 1)),
    ("Degrees of freedom", "degrees_of_freedom", count),
    ("p-value", "p_value", p_value),
    ("Largest gap", "largest_gap", percent),
)


def models_table(say: Prose, models: Models) -> Table:
    fitted = {n: m for n in MODELS if isinstance(m := models.of(n), BetaModel | BernsteinModel)}
    fits = [model.fit for model in fitted.values()]
    rows = [
        [Cell(label), *(show(getattr(model, field, None)) for model in fitted.values())]
        for label, field, show in _PARAMETERS
    ] + [
        [Cell(label), *(show(f if isinstance(f, Unavailable) else getattr(f, field)) for f in fits)]
        for label, field, show in _FIT
    ]
    return table(
        "classification-models",
        "The true-score models and their fit",
        ["Statistic", *(SHORT_NAMES[name] for name in fitted)],
        (row for row in rows if any(cell.text for cell in row[1:])),
        *(f"{SHORT_NAMES[n]}: {m.reason}" for n, m in fitted.items() if isinstance(m, BetaModel)),
        say("models_note", negative="four_parameter_compound" in fitted),
    )


def true_levels_table(say: Prose, rows: Sequence[TrueLevels], names: Sequence[str]) -> Table:
    """Neighbouring scores that print alike share a row."""
    runs: list[tuple[list[float], list[Cell]]] = []
    for row in rows:
        if isinstance(row.probabilities, Unavailable):
            cells = [percent(row.probabilities)] * len(names)
        else:  # no score makes a level certain, whatever the model's limits say
            cells = [percent(min(max(p, 1e-9), 1 - 1e-9), 0) for p in row.probabilities]
        if runs and list(map(str, runs[-1][1])) == list(map(str, cells)):
            runs[-1][0].append(row.raw)
        else:
            runs.append(([row.raw], cells))
    return table(
        "true-levels",
        "Probability of truly belonging in each level, by raw score",
        ["Raw score", *names],
        ([score_range(raw[0], raw[-1]), *cells] for raw, cells in runs),
        say("true_levels_note"),
    )


def projections_table(say: Prose, projections: Sequence[Projection], cut: int | None) -> Table:
    return table(
        "classification-lengths",
        "Forecast for other test lengths" + (", over all levels" if cut is None else ""),
        ["Items", "Cuts", "At or above", "Consistency", "Kappa", "Accuracy"],
        (
            [
                count(each.items),
                ", ".join(str(each.cuts[place]) for place in places),
                ", ".join(str(percent(each.share_at_or_above[place])) for place in places),
                *(shown(each.result.at(cut), i) for i in ("consistency", "kappa", "accuracy")),
            ]
            for each in projections
            for places in [range(len(each.cuts)) if cut is None else [cut]]
        ),
        say("projections_note"),
    )


def agreement_table(
    id: str, caption: str, agreement: ObservedAgreement, confidence: float, note: str
) -> Table:
    rows = []
    for label, cut in decisions([f"{row.level} cut" for row in agreement.cuts]):
        row = agreement.at(cut)
        for index, show in ("consistency", percent), ("kappa", coefficient):
            observed = getattr(row.observed, index)
            rows.append(
                [
                    Cell(label),
                    Cell(LABELS[index]),
                    show(observed),
                    limits(observed, index),
                    show(getattr(row.modelled, index)),
                    percent(getattr(row, f"{index}_bias")),
                ]
            )
    heads = ["Observed", f"{stated_percent(confidence)} interval", "Modelled", "Relative bias"]
    return table(id, caption, ["Decision", "Index", *heads], rows, note)
