"""The parts of the error: strata, composites and the terms of generalized alpha and beta."""

from collections.abc import Iterator

from formwise.report._blocks import Block, Cell, Paragraph, Table
from formwise.report._format import (
    coefficient,
    count,
    interval,
    listing,
    number,
    percent,
    score,
    score_name,
    sem,
    sem_digits,
    table,
)
from formwise.report._prose import Prose
from formwise.report._section import Context
from formwise.schemas._results.base import Est, Estimate, Number, Unavailable
from formwise.schemas._results.precision import (
    Composite,
    CompositePart,
    ErrorStratum,
    Generalized,
    OverallError,
    Precision,
)


def lone_items(precision: Precision) -> list[str]:
    return [stratum.items[0] for stratum in precision.strata if len(stratum.items) == 1]


def _points(stratum: ErrorStratum) -> str:
    low, high = stratum.points[0], stratum.points[-1]
    if high - low > 1 and stratum.points == [low + step for step in range(len(stratum.points))]:
        return f"{score(low)} to {score(high)}"
    return listing(map(score, stratum.points))


def strata_table(precision: Precision, say: Prose) -> Table:
    first = 0 if any(stratum.section for stratum in precision.strata) else 1
    rows: list[list[Cell | str]] = [
        [
            stratum.section or "No section",
            _points(stratum),
            score(stratum.weight),
            count(len(stratum.items)),
            number(stratum.error_variance, 3),
            percent(stratum.error_share),
        ]
        for stratum in precision.strata
    ]
    return table(
        "error-strata",
        "Where the raw score's error comes from",
        ["Section", "Item scores", "Weight", "Items", "Error variance", "Share of error"][first:],
        (row[first:] for row in rows),
        say("lone_note", items=lone_items(precision)),
    )


def composite_blocks(precision: Precision, say: Prose) -> Iterator[Block]:
    for place, (name, composite) in enumerate(precision.composites.items(), 1):
        if isinstance(composite, Unavailable):
            yield Paragraph(say("no_composite", name=name, reason=composite.unavailable))
            continue
        rows: list[list[Cell | str]] = [
            [part.section, score(part.weight), *_figures(part)] for part in composite.parts
        ]
        rows.append(["Composite", "", *_figures(composite)])
        yield table(
            f"composite-{place}",
            f"The composite “{name}” and its scaled sections",
            ["Score", "Weight", "Mean", "SEM", "Reliability"],
            rows,
            say("composite_note"),
        )


def _figures(own: Composite | CompositePart) -> list[Cell]:
    return [number(own.mean), sem(own.sem), coefficient(own.reliability)]


def generalized_tables(
    context: Context, precision: Precision, details: Generalized, say: Prose
) -> Iterator[Table]:
    assert context.results.reliability is not None
    terms: list[list[Cell | str]] = []
    estimates: list[list[Cell | str]] = []
    for name, own in details.scales.items():
        label = score_name(name)
        error = precision.scales.get(name, precision.level)
        assert error is not None
        variances = own.score_variance, own.person_term, own.item_term, own.total_term
        terms.append(
            [label, *(number(value, 2 * sem_digits(error.sem) - 1) for value in variances)]
        )
        found = context.results.reliability.scales[name]
        for method, value, mean, its_sem in [
            ("Alpha", found.generalized_alpha, own.alpha_bootstrap_mean, own.alpha_sem),
            ("Beta", found.generalized_beta, own.beta_bootstrap_mean, own.beta_sem),
            ("Alpha of 2013 (superseded)", own.superseded_alpha, None, None),
        ]:
            if value is not None:
                cells = _estimate(value, error, its_sem, mean)
                estimates.append([label, method, *cells[: None if details.replicates else 2]])
    yield table(
        "generalized-terms",
        "Variance terms of generalized alpha and beta",
        ["Score", "Score variance", "Person term", "Item term", "Total term"],
        terms,
        say("terms_note"),
    )
    headings = ["Score", "Coefficient", "Estimate", "SEM", "Bootstrap mean", "SE", "Interval"]
    yield table(
        "generalized-bootstrap",
        "Generalized alpha and beta with their SEMs",
        headings[: None if details.replicates else 4],
        estimates,
        say("bootstrap_note", details=details, confidence=context.settings.confidence),
    )


def _estimate(
    value: Estimate, error: OverallError, its_sem: Number | None, mean: Number | None
) -> list[Cell]:
    se = value.se if isinstance(value, Est) else value
    return [
        coefficient(value),
        sem(its_sem, error.sem),
        coefficient(mean),
        number(se, 4),
        interval(value),
    ]
