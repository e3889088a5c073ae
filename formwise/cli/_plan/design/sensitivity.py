"""``formwise plan sensitivity``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from formwise.cli._answer import AsJson, answer, calculating
from formwise.errors import InputError, Problem

if TYPE_CHECKING:
    from formwise.readers._table import TextTable
    from formwise.stats.sensitivity import Contrast

_MOST_SCORES = 2000  # paired scores fill a square table


def sensitivity(
    scores: Annotated[
        Path,
        typer.Argument(
            help="Two groups: columns score, uninstructed and instructed, holding counts. "
            "Two occasions: columns before and after, holding scores, and optionally count."
        ),
    ],
    bands: Annotated[
        int, typer.Option(min=2, max=100, help="Most bands of scores in the monotone test.")
    ] = 10,
    permutations: Annotated[
        int, typer.Option(min=99, max=100_000, help="Relabellings behind each p-value.")
    ] = 1999,
    seed: Annotated[int, typer.Option(min=0, help="Seed of the relabellings.")] = 1,
    as_json: AsJson = False,
) -> None:
    """How well scores tell instructed from uninstructed examinees."""
    with calculating():
        import numpy as np

        from formwise._analysis.sensitivity import sensitivity_record
        from formwise.readers import read_table
        from formwise.report._prose import Prose
        from formwise.report._sections.sensitivity import cut_table, rises_with_score, summary_table
        from formwise.schemas._settings.design import Sensitivity

        table = read_table(scores, str(scores))
        paired = "before" in table or "after" in table
        study = sensitivity_record(
            _pairs(table) if paired else _groups(table),
            ("before", "after") if paired else ("uninstructed", "instructed"),
            Sensitivity(bands=bands, permutations=permutations),
            np.random.default_rng(seed),
        )
        say = Prose("sensitivity")
        rises = rises_with_score(study, 0.05)
        overview = say("overview", s=study, taught=True, rises=rises, groups=not paired)
        answer(
            {"passing_score": study.p_max.best_cuts[0]} | study.model_dump(exclude_none=True),
            [overview, summary_table(study, say), cut_table(study, say)],
            as_json=as_json,
        )


def _groups(table: "TextTable") -> "Contrast":
    import numpy as np

    from formwise.stats.sensitivity import group_contrast

    scores, *counts = _numbers(table, ["score"], ["uninstructed", "instructed"])
    values, places, repeats = np.unique(scores, return_inverse=True, return_counts=True)
    if (repeats > 1).any():
        message, remedy = "A score is listed more than once.", "Keep one row for each score."
        raise InputError(table.problem(repeats[places] > 1, "score", message, remedy))
    return group_contrast(*(np.bincount(places, column) for column in counts), scores=values)


def _pairs(table: "TextTable") -> "Contrast":
    import numpy as np

    from formwise._analysis.sensitivity import contrast_of_pairs

    before, after, *count = _numbers(table, ["before", "after"], ["count"] * ("count" in table))
    values, places = np.unique([*before, *after], return_inverse=True)
    if len(values) > _MOST_SCORES:
        message = f"There are {len(values):,} different scores, and the limit is {_MOST_SCORES:,}."
        raise InputError(Problem(file=table.name, message=message, remedy="Round the scores."))
    counts = np.array(count[0], int) if count else None
    return contrast_of_pairs(places[: len(table)], places[len(table) :], values, counts)


def _numbers(table: "TextTable", scores: list[str], counts: list[str]) -> list[list[float]]:
    from formwise.readers._checks import check_cells, require_columns
    from formwise.schemas._tables import Cells, number

    def whole(text: str) -> bool:
        value = number(text)
        return value is not None and value.denominator == 1 and 0 <= value < 10**8

    require_columns(table, scores + counts)
    if not len(table):
        raise InputError(Problem(file=table.name, message="There are no rows.", remedy="Add them."))
    score = Cells("a score", lambda text: number(text) is not None, required=True)
    count = Cells("a number of examinees", whole, required=True)
    check_cells(table, dict.fromkeys(scores, score) | dict.fromkeys(counts, count), private=True)
    columns = []
    for name in scores + counts:
        values = {text: float(number(text) or 0) for text in table[name].categories}
        columns.append([values[text] for text in table.texts(name)])
    return columns
