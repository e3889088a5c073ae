"""The score table: conversions, frequencies, SEMs and true-score intervals at each raw score."""

from collections.abc import Iterator, Sequence

from formwise.report._blocks import Cell, Table
from formwise.report._format import (
    count,
    interval,
    listing,
    percent,
    score,
    score_name,
    sem,
    sem_digits,
    stated_percent,
    table,
    toned,
)
from formwise.report._prose import Prose
from formwise.report._section import Context
from formwise.schemas._results.base import Unavailable
from formwise.schemas._results.precision import Precision

Columns = list[tuple[str, Sequence[Cell | str]]]

_MOST_ROWS = 300
_MOST_COLUMNS = 11


def score_tables(context: Context, precision: Precision, say: Prose) -> Iterator[Table]:
    """One table, or several with the same rows where one would be too wide for the page."""
    raw = context.results.distribution.raw
    cuts = {cut.raw for cut in precision.cuts}
    stride = 1 if len(raw) <= _MOST_ROWS else -(-3 * len(raw) // _MOST_ROWS)
    rows = [at for at, x in enumerate(raw) if at % stride == 0 or x in cuts or x == raw[-1]]
    level = stated_percent(context.settings.confidence)
    parts = [
        (
            "scale scores, frequency" if len(precision.scales) > 1 else "frequency",
            _frequencies(context, rows),
            "",
        ),
        ("conditional SEM", _sems(precision, rows), say("table_note", precision=precision)),
        (
            f"{level} true-score interval",
            _intervals(precision, rows),
            say("interval_note", precision=precision, level=level),
        ),
    ]
    pages = [parts[:1]]
    for part in parts[1:]:
        if 1 + sum(len(columns) for _, columns, _ in [*pages[-1], part]) > _MOST_COLUMNS:
            pages.append([])
        pages[-1].append(part)

    for number, page in enumerate(pages, 1):
        caption = listing(word for title, _, _ in page for word in title.split(", "))
        columns = [("Raw score", [score(raw[at]) for at in rows])]
        shown = [*columns, *(column for _, own, _ in page for column in own)]
        yield table(
            "score-table" if number == 1 else f"score-table-{number}",
            f"{caption[0].upper()}{caption[1:]} {'at every' if stride == 1 else 'by'} raw score",
            (name for name, _ in shown),
            (
                [toned(cell, "strong") for cell in row] if raw[at] in cuts else row
                for at, *row in zip(rows, *(cells for _, cells in shown), strict=True)
            ),
            say("rows_note", cuts=cuts, stride=stride, scores=len(raw)),
            *(note for _, _, note in page),
        )


def _frequencies(context: Context, rows: Sequence[int]) -> Columns:
    distribution, levels = context.results.distribution, context.results.levels
    columns: Columns = [
        (score_name(name), [score(values[at]) for at in rows])
        for name, values in distribution.scales.items()
    ]
    if levels and distribution.level:
        columns.append(("Level", [levels.levels[distribution.level[at]].name for at in rows]))
    columns.append(("Examinees", [count(distribution.count[at]) for at in rows]))
    columns.append(("At or below", [percent(distribution.cumulative_share[at]) for at in rows]))
    return columns


def _sems(precision: Precision, rows: Sequence[int]) -> Columns:
    columns: Columns = [
        (score_name(name, "SEM"), [sem(own.conditional_sem[at], own.sem) for at in rows])
        for name, own in precision.scales.items()
    ]
    if classical := precision.dichotomous:
        # On one stratum the raw SEM is Lord's already.
        lord = None if precision.model == "binomial" else classical.lord
        for name, values in ("Lord", lord), ("Keats", classical.keats), ("Feldt", classical.feldt):
            if isinstance(values, list):
                raw = precision.scales["raw"]
                columns.append((f"{name} SEM", [sem(values[at], raw.sem) for at in rows]))
    return columns


def _intervals(precision: Precision, rows: Sequence[int]) -> Columns:
    columns: Columns = []
    for name, own in precision.scales.items():
        limits = own.true_score_intervals
        cells = [
            interval(
                limits if isinstance(limits, Unavailable) else limits[at], sem_digits(own.sem) - 1
            )
            for at in rows
        ]
        columns.append((score_name(name, "interval"), cells))
    return columns
