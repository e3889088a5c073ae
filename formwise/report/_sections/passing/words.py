"""How the passing-score tables name methods, cuts and ratios."""

import math
from collections.abc import Iterable

from formwise.report import _format as fmt
from formwise.report._blocks import Cell, Table
from formwise.schemas._results.base import Unavailable
from formwise.schemas._results.passing import CrossTable, PassingScore

METHODS = {
    "operational": "Cut in use",
    "minimax": "Minimax",
    "empirical_bayes": "Empirical Bayes",
    "bayesian": "Bayesian",
    "normal": "Bivariate normal",
    "referral": "Referral task",
    "least_risk": "Least risk",
    "contrasting_groups": "Contrasting groups",
    "nedelsky": "Nedelsky",
    "angoff": "Angoff",
    "budget": "Budget ceiling",
}


def cut(found: PassingScore | Unavailable) -> Cell:
    if isinstance(found, Unavailable):
        return fmt.score(found)
    if found.passes:
        return Cell(f"{found.passes.capitalize()} passes", kind="number")
    return fmt.score(found.passing_score)


def cut_column(cuts: list[float]) -> list[Cell]:
    """Every cut in turn, from passing everyone to passing nobody."""
    first, last = (Cell(f"{who} passes", kind="number") for who in ("Everyone", "Nobody"))
    return [first, *map(fmt.score, cuts[1:-1]), last]


def ratio(value: float | Unavailable) -> Cell:
    """A loss ratio, to three figures within the range that anyone would choose."""
    if isinstance(value, Unavailable):
        return fmt.number(value)
    if not 0.001 <= value <= 1000:
        return Cell("<0.001" if value < 1 else ">1,000", value, "number", 3)
    return fmt.number(value, min(3, max(0, 2 - math.floor(math.log10(value)))))


def row(cells: Iterable[Cell | str], marked: bool) -> list[Cell | str]:
    return [fmt.toned(cell, "strong") if marked else cell for cell in cells]


def agreement_table(id: str, caption: str, tables: Iterable[CrossTable]) -> Table:
    return fmt.table(
        id,
        caption,
        (
            "First",
            "Second",
            "Pass both",
            "Pass first only",
            "Pass second only",
            "Fail both",
            "Alike",
        ),
        (
            [
                t.first,
                t.second,
                *map(fmt.count, (t.pass_pass, t.pass_fail, t.fail_pass, t.fail_fail)),
                fmt.percent(t.agreement),
            ]
            for t in tables
        ),
    )
