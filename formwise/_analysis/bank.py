"""Items with two-parameter logistic parameters, and the records of tests made from them."""

from dataclasses import asdict, dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from formwise.errors import InputError, Problem
from formwise.readers._checks import Problems, check_cells, require_columns
from formwise.readers._table import TextTable
from formwise.schemas._results.design import DesignItem, MinimaxCut, Selection
from formwise.schemas._tables import Cells, number
from formwise.stats import item_selection
from formwise.stats._weighted_scores import STEEPEST
from formwise.stats.irt_minimax import (
    CutRisk,
    Losses,
    Method,
    cut_risk,
    minimax_cut,
    scoring_weights,
)
from formwise.stats.item_selection import Criterion, Rule


def usable_slope(slope: float) -> bool:
    return 0 < slope <= STEEPEST


@dataclass(frozen=True)
class Bank:
    names: tuple[str, ...]
    a: NDArray[np.float64]
    b: NDArray[np.float64]

    @classmethod
    def read(cls, table: TextTable) -> Self:
        require_columns(table, ("item", "a", "b"))
        if not len(table):
            remedy = "Give a row for each item, with columns item, a and b."
            raise InputError(Problem(file=table.name, message="There are no items.", remedy=remedy))
        rules = {
            "item": Cells("the item's name", required=True),
            "a": Cells(
                f"a slope above 0 and at most {STEEPEST:g}",
                lambda text: usable_slope(float(number(text) or 0)),
                required=True,
                remedy="Correct the slope, or take the item out of the bank.",
            ),
            "b": Cells("a difficulty", lambda text: number(text) is not None, required=True),
        }
        problems = Problems()
        with problems.gathering():
            check_cells(table, rules)
        repeated = np.asarray(table["item"].duplicated(keep=False)) & (table["item"].codes >= 0)
        if repeated.any():
            message, remedy = "An item is listed more than once.", "Keep one row for each item."
            problems.append(table.problem(repeated, "item", message, remedy))
        problems.raise_any()
        a, b = (np.array([float(number(text) or 0) for text in table.texts(c)]) for c in "ab")
        return cls(tuple(table.texts("item")), a, b)

    def __len__(self) -> int:
        return len(self.names)

    def take(self, places: tuple[int, ...]) -> "Bank":
        rows = list(places)
        return Bank(tuple(self.names[row] for row in rows), self.a[rows], self.b[rows])

    @property
    def maximum_score(self) -> float:
        return round(float(scoring_weights(self.a).sum()), 2)  # a sum of whole hundredths

    def describe(self, losses: Losses) -> list[DesignItem]:
        weights, risks = scoring_weights(self.a), item_selection.item_risks(self.a, self.b, losses)
        information = item_selection.item_information(self.a, self.b, ability=losses.centre)
        return [
            DesignItem(
                item=name,
                a=self.a[row],
                b=self.b[row],
                weight=weights[row],
                item_risk=risks[row],
                information=information[row],
            )
            for row, name in enumerate(self.names)
        ]

    def minimax(
        self, losses: Losses, method: Method = "exact", weighted: bool = True
    ) -> MinimaxCut:
        return _record(minimax_cut(self.a, self.b, losses, method=method, weighted=weighted))

    def at_cut(self, losses: Losses, cut: float, weighted: bool = True) -> MinimaxCut:
        return _record(cut_risk(self.a, self.b, losses, passing_score=cut, weighted=weighted))

    def select(
        self, losses: Losses, length: int, rule: Rule, method: Criterion = "exact"
    ) -> Selection:
        found = item_selection.select_items(
            self.a, self.b, losses, length=length, rule=rule, method=method
        )
        return self._selection(found, losses, rule)

    def shortest(self, losses: Losses, target: float, method: Criterion = "exact") -> Selection:
        found = item_selection.shortest_test(self.a, self.b, losses, target=target, method=method)
        return self._selection(found, losses, "search")

    def _selection(self, found: item_selection.Selection, losses: Losses, rule: Rule) -> Selection:
        test = self.take(found.items)
        return Selection(
            rule=rule,
            items=list(test.names),
            exact=test.minimax(losses),
            normal=test.minimax(losses, "normal"),
            proven=found.proven,
        )


def _record(found: CutRisk) -> MinimaxCut:
    return MinimaxCut(**asdict(found))
